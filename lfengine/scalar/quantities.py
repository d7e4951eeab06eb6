"""The observables that are a short step from one of the ladder's solutions."""

from collections.abc import Callable

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.core.tables import Route
from lfengine.euclidean import moments
from lfengine.scalar.ladder import Ladder
from lfengine.scalar.solver import ScalarSolver, as_it_is, by_projection


def by_either_equation(compute: Callable[[Ladder, str], Estimate]) -> tuple[Route, ...]:
    return tuple(Route(m, lambda ladder, m=m: compute(ladder, m)) for m in ("contour", "nakanishi"))


def coupling(ladder: Ladder, method: str) -> Estimate:
    if ladder.coupling is not None:
        ladder.root(method)
        return Estimate(ladder.coupling, 0.0, "given")
    return ladder.nakanishi.coupling() if method == "nakanishi" else ladder.waves.coupling


def mass(ladder: Ladder, method: str) -> Estimate:
    return given_mass(ladder) if ladder.coupling is None else ladder.root(method).mass


def given_mass(solver: ScalarSolver) -> Estimate:
    return Estimate(-2j * solver.point.sqrt_t, 0.0, "given")


def binding(solver: ScalarSolver, found: Estimate) -> Estimate:
    """From the mass, unless it was given itself."""
    value = solver.problem.values.get("binding", 2 - found.value)
    return Estimate(value, found.error, found.method)


def parity(ladder: Ladder) -> Estimate:
    return Estimate(ladder.waves.parity, 0.0, "contour")


def moments_of_waves(ladder: Ladder, order: np.ndarray) -> Estimate:
    return moments.moments(ladder.numbering, order, min(ladder.tolerance, 1e-6))


def on_nakanishi(name: str, derive: Callable[..., Estimate] = as_it_is) -> Route:
    def compute(ladder: Ladder, **axes: np.ndarray) -> Estimate:
        # The route is set up only if `derive` has no refusal of its own.
        return derive(ladder, lambda **at: getattr(ladder.nakanishi, name)(**at), **axes)

    return Route("nakanishi", compute)


def on_contour(name: str, derive: Callable[..., Estimate] = as_it_is) -> Route:
    return by_projection(name, lambda solver, **axes: getattr(solver.contour, name)(**axes), derive)


def on_light_front(name: str, derive: Callable[..., Estimate] = as_it_is) -> tuple[Route, ...]:
    """Both routes to that curve, or on to `derive(ladder, curve, **axes)`."""
    return on_nakanishi(name, derive), on_contour(name, derive)
