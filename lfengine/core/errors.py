"""The two ways in which a well-formed point can have no answer."""


class NoSolution(Exception):
    """The equation has no bound state with the parameters asked for."""


class Unsupported(Exception):
    """The point, or the quantity, lies outside the domain of the method."""
