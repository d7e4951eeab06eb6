"""What the scalar models share: one point, its checks, and its way to the light front."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from lfengine.contour.continuation import Curve, Evaluate, Support
from lfengine.contour.observables import Projection
from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.problem import Problem
from lfengine.core.solver import Axes, Solver
from lfengine.core.tables import Observable, Route
from lfengine.interaction.point import Point
from lfengine.scalar.parameters import SPM_TOLERANCE

# Past these, round-off and not the grid sets the error, which no comparison of grids shows.
_LARGEST_MASS, _LARGEST_GAMMA, _LARGEST_DELTA, _LARGEST_EPSILON = 1e3, 1e12, 100.0, 1 - 1e-5
_LARGEST_SQRT_T = 100.0


class ScalarSolver(Solver):
    """`given` is the point as asked for. With a coupling given, its √t stands at 0."""

    def __init__(self, problem: Problem, given: Point) -> None:
        super().__init__(problem)
        _check_range(given)
        self.given = replace(given, sqrt_t=_sqrt_t(problem, given))

    @property
    def point(self) -> Point:
        return self.given

    @property
    def in_poles(self) -> Point:
        """The point with its kernel as a sum of poles, as the light front needs it."""
        return self.point

    @property
    def real_mass(self) -> bool:
        return self.given.is_physical

    @property
    def parity(self) -> int:
        """In α, or 0 for unequal masses."""
        return 0 if self.given.epsilon else 1

    @property
    def contour(self) -> Projection:
        raise NotImplementedError

    def at(self, **kinematics: Any) -> Self:
        """The same model at another `mass` or `sqrt_t`."""
        return type(self)(self.problem.at(**kinematics), self.given)

    @cached_property
    def support(self) -> Support:
        """The complex points from which the contour method reaches this real mass."""
        # A cycle through this solver would keep all their kernels in memory.
        kind, problem, given = type(self), self.problem, self.given

        def solve_at(sqrt_t: complex, tolerance: float | None) -> Evaluate:
            return kind(replace(problem.at(sqrt_t=sqrt_t), tolerance=tolerance), given).estimate

        return Support(self.point, problem.tolerance, solve_at)

    def compute(self, observable: Observable, route: Route, axes: Axes) -> Estimate:
        estimate = super().compute(observable, route, axes)
        if observable.name != "chebyshev_moments" or not self.parity:
            return estimate
        allowed = (-1) ** axes["order"] == self.parity
        value, error = (np.where(allowed, part, 0) for part in (estimate.value, estimate.error))
        return replace(estimate, value=value, error=error)


def as_it_is(solver: ScalarSolver, curve: Curve, **axes: np.ndarray) -> Estimate:
    return curve(**axes)


def by_projection(
    name: str, compute: Callable[..., Estimate], derive: Callable[..., Estimate] = as_it_is
) -> Route:
    """The route of `compute(solver, **axes)` at a complex √t, and continued to a real mass.

    It leads on to `derive(solver, curve, **axes)`, which may call that curve on axes of its own.
    """

    def projected(solver: ScalarSolver, **axes: np.ndarray) -> Estimate:
        result = partial(derive, solver, **axes)
        if not solver.real_mass:
            return result(partial(compute, solver))
        observable = solver.problem.model.observables[name]
        return solver.support.continued(observable, result)

    return Route("contour", projected, SPM_TOLERANCE, projected=True)


def _check_range(point: Point) -> None:
    poles = (*point.kernel.poles, *point.propagator.poles)
    for name, value, largest in (
        (
            "an exchanged or a propagator's mass",
            max(m.real for _, m in poles) ** 0.5,
            _LARGEST_MASS,
        ),
        ("gamma", point.gamma, _LARGEST_GAMMA),
        ("delta", max(point.kernel.skew, point.propagator.skew), _LARGEST_DELTA),
        ("|epsilon|", abs(point.epsilon), _LARGEST_EPSILON),
    ):
        if not value <= largest * (1 + 1e-15):
            raise Unsupported(f"{name} above {largest:g} is outside the engine's range")


def _sqrt_t(problem: Problem, point: Point) -> complex:
    values = problem.values
    if problem.is_complex:
        return _checked_sqrt_t(values["sqrt_t"])
    mass = 2 - values["binding"] if "binding" in values else values.get("mass", 0.0)
    if mass < 0:
        raise NoSolution(f"a binding of {values['binding']:g} exceeds the constituents' mass, 2")
    if mass >= 2:
        verdict = NoSolution if point.propagator.has_real_threshold else Unsupported
        raise verdict(f"M = {mass:g} is not below the threshold M = 2, so it is not bound")
    return complex(0, abs(mass) / 2)


def _checked_sqrt_t(sqrt_t: complex) -> complex:
    if sqrt_t.real < 0 or sqrt_t.imag < 0:
        raise Unsupported("√t must lie in the upper right quadrant; the others mirror it")
    if sqrt_t.real == 0 and sqrt_t.imag >= 1:
        raise Unsupported("√t lies on the cut above the threshold √t = i; give it a real part")
    if max(sqrt_t.real, sqrt_t.imag) > _LARGEST_SQRT_T:
        raise Unsupported(f"|√t| above {_LARGEST_SQRT_T:g} is outside the engine's range")
    # A negative zero would put √t on the wrong side of a cut.
    return complex(abs(sqrt_t.real), abs(sqrt_t.imag))
