"""Continuation in √t to a physical mass, where no contour reaches the light front.

An observable is computed at complex support points, in a form that is analytic in t: its carrier.
The SPM then continues each entry of the carrier to √t = iM/2, many times over from different
numbers of points. See `lfengine.contour.ensemble` for the statistics.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from math import atan, log, tan
from typing import Any

import numpy as np

from lfengine.contour import chebyshev
from lfengine.contour.ensemble import (
    FEWEST_POINTS,
    MOST_POINTS,
    continue_ensemble,
    remoteness,
    usable_points,
)
from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate, judged
from lfengine.core.tables import Observable
from lfengine.interaction.point import Point
from lfengine.scalar.parameters import SPM_TOLERANCE

SUPPORT_COUNT = MOST_POINTS

_IN_CHEBYSHEV_MOMENTS = ("pda", "distribution")
_STEPS = 24
# This tolerance, or a tighter one, takes every support point.
_ALL_POINTS = 1e-4

Axes = Mapping[str, Any]
# The observable of that name at one point, on flat axes.
Evaluate = Callable[..., Estimate]
# One observable, on flat axes.
Curve = Callable[..., Estimate]


class Support:
    """The support points of a real mass. `solve_at(√t, tolerance)` gives one's observables."""

    def __init__(
        self,
        point: Point,
        tolerance: float | None,
        solve_at: Callable[[complex, float | None], Evaluate],
    ) -> None:
        self._point, self._tolerance, self._solve_at = point, tolerance, cache(solve_at)
        self._mass = 2 * point.sqrt_t.imag

    def continued(self, observable: Observable, result: Callable[[Curve], Estimate]) -> Estimate:
        """What `result` makes of the continued observable, by the first try that suffices."""
        point, tolerance = self._point, self._tolerance

        def through(line: np.ndarray, solved_to: float | None) -> Estimate:
            return result(partial(self._from, line[np.isfinite(line)], solved_to, observable))

        def suffices(found: Estimate) -> bool:
            return judged(found, tolerance or SPM_TOLERANCE).ok

        if np.isnan(few := support_points(point, tolerance)).any():
            with suppress(Unsupported):
                if suffices(found := through(few, tolerance)):
                    return found
        found = through(support_points(point, _ALL_POINTS), tolerance)
        if not suffices(found) and default_may_do_better(tolerance):
            with suppress(Unsupported):
                if suffices(plain := through(support_points(point, None), None)):
                    return plain
        return found

    def _from(
        self, sqrt_t: np.ndarray, solved_to: float | None, observable: Observable, **axes: Any
    ) -> Estimate:
        """Not yet judged."""
        shape = (len(sqrt_t), *carrier_shape(observable, axes))
        values, errors = np.full(shape, np.nan, complex), np.full(shape, np.nan)
        for row, position in enumerate(sqrt_t.tolist()):
            try:
                found = carrier(self._solve_at(position, solved_to), observable, axes)
            except (NoSolution, Unsupported):
                continue
            values[row], errors[row] = found.value, found.error
        self.require_same_state(sqrt_t[np.isfinite(errors).reshape(len(sqrt_t), -1).all(axis=1)])
        return continue_to(observable, axes, sqrt_t, values, errors, self._mass, np.inf)

    def require_same_state(self, sqrt_t: np.ndarray) -> None:
        """States are numbered by couplings, which can cross on the way to the target."""
        if self._point.is_dominant or self._point.gamma or len(sqrt_t) < FEWEST_POINTS:
            return
        sqrt_t = sqrt_t[:: 1 + (len(sqrt_t) - 1) // SUPPORT_COUNT]
        *support, direct = (
            self._solve_at(s, self._tolerance)("coupling") for s in (*sqrt_t, self._point.sqrt_t)
        )
        values, errors = (
            np.array([[c.value] for c in support]),
            np.array([[c.error] for c in support]),
        )
        found = continue_ensemble(sqrt_t, values, errors, self._mass, np.empty((1, 0)))
        size = abs(direct.value)
        if not abs(found.mean[0] - direct.value) <= min(
            1e-3 * size, 2 * found.error[0] + 1e-5 * size
        ):
            raise Unsupported(
                f"state {self._point.state} at the support points does not continue to the state "
                f"of that number at M = {self._mass:g}; levels may cross in between"
            )


def support_points(point: Point, tolerance: float | None) -> np.ndarray:
    """Complex √t on a line that leads away from the target, inside arg √t < arg(iu).

    Those that the tolerance does not need are NaN.
    """
    mass = 2 * point.sqrt_t.imag
    height = max(mass / 2, 0.05)
    nearest = max(0.1, height * tan(atan(point.propagator.skew) / 2 + 0.15))
    line = nearest + np.linspace(0, 0.5, SUPPORT_COUNT) + 1j * height
    stride = _stride(tolerance or SPM_TOLERANCE, float(remoteness(line[0], mass)))
    return np.where(np.arange(SUPPORT_COUNT) % stride, complex(np.nan, np.nan), line)


def default_may_do_better(tolerance: float | None) -> bool:
    """Under such a tolerance the projection can change its method from one point to the next.

    The SPM magnifies that step, so rougher values that are smooth in t may continue better.
    """
    return tolerance is not None and _ALL_POINTS < tolerance < SPM_TOLERANCE


def _stride(tolerance: float, gain: float) -> int:
    """From the number of terms that reach the tolerance, if each gains that factor."""
    terms = log(tolerance) / log(gain)
    return 1 if terms > 3 or tolerance <= _ALL_POINTS else 2 if terms > 2 else 4


def carrier_shape(observable: Observable, grid: Axes) -> tuple[int, ...]:
    if observable.name in _IN_CHEBYSHEV_MOMENTS:
        return (_STEPS - 1 + len(grid["alpha"]),)
    return observable.shape(grid)


def carrier(evaluate: Evaluate, observable: Observable, grid: Axes) -> Estimate:
    """The complex data of one point that are continued for this observable.

    For φ and u they are the first Chebyshev moments, followed by what that series leaves over at
    each α of the grid. So a kink or a narrow peak suffers no truncation.
    """
    found = evaluate(observable.name, **{axis: np.asarray(grid[axis]) for axis in observable.axes})
    value, error = np.asarray(found.value, complex), np.asarray(found.error)
    if observable.name in _IN_CHEBYSHEV_MOMENTS:
        sampled = evaluate(observable.name, alpha=chebyshev.nodes(_STEPS))
        analysis = chebyshev.analysis(_STEPS)
        with np.errstate(invalid="ignore"):
            moments = analysis @ sampled.value
            value = np.append(moments, value - _synthesis(grid) @ moments)
            error = np.append(np.sqrt(analysis**2 @ sampled.error**2), error)
    return Estimate(value, error, found.method, found.reason)


def continue_to(
    observable: Observable,
    grid: Axes,
    sqrt_t: Any,
    values: Any,
    errors: Any,
    mass: float,
    tolerance: float | None = None,
    method: str = "contour+spm",
) -> Estimate:
    """The observable at a real mass, from its carriers stacked along the first axis.

    Rows that hold a NaN are skipped. `extras["sigma"]` is the spread over the numbers of points.
    """
    _require_bound_state(mass)
    sqrt_t, shape = np.ravel(sqrt_t).astype(complex), observable.shape(grid)
    values, errors = (np.reshape(array, (len(sqrt_t), -1)) for array in (values, errors))
    usable = usable_points(sqrt_t, values, errors)
    if len(usable) < FEWEST_POINTS:
        raise Unsupported(
            f"too few support points: {len(usable)} of {len(sqrt_t)} are usable, "
            f"and the continuation needs {FEWEST_POINTS}"
        )
    series = (
        _synthesis(grid)
        if observable.name in _IN_CHEBYSHEV_MOMENTS
        else np.empty((values.shape[1], 0))
    )
    found = continue_ensemble(sqrt_t[usable], values[usable], errors[usable], mass, series)
    # Zeros by symmetry stay exact, although the series and its remainder cancel only to round-off.
    inexact = (errors[usable] + abs(values[usable]) * (series.size == 0))[:, series.shape[1] :]
    mean, sigma, error = ((part * inexact.any(axis=0)).reshape(shape)[()] for part in found)
    estimate = Estimate(mean, error, method, extras={"sigma": sigma})
    return judged(estimate, SPM_TOLERANCE if tolerance is None else tolerance)


def _synthesis(grid: Axes) -> np.ndarray:
    return chebyshev.synthesis(np.asarray(grid["alpha"], float), _STEPS - 1)


def _require_bound_state(mass: float) -> None:
    if not 0 <= mass < 2:
        raise Unsupported(
            f"the continuation only reaches masses below the threshold, 0 ≤ M < 2, not M = {mass:g}"
        )
