"""Continuation in √t to a physical mass, where no contour reaches the light front.

An observable is computed at complex support points, in a form that is analytic in t: its carrier.
The SPM then continues each entry of the carrier to √t = iM/2, many times over from different
numbers of points. See `lfengine.ensemble` for the statistics.
"""

from collections.abc import Mapping
from functools import lru_cache
from math import atan, tan
from typing import Any

import numpy as np

import lfengine
from lfengine import chebyshev
from lfengine.ensemble import FEWEST_POINTS, MOST_POINTS, continue_ensemble, usable_points
from lfengine.errors import NoSolution, Unsupported
from lfengine.estimate import Estimate, judged
from lfengine.observables import OBSERVABLES, Grid
from lfengine.parameters import SPM_TOLERANCE
from lfengine.problem import KINEMATIC_KEYWORDS

SUPPORT_COUNT = MOST_POINTS

_IN_CHEBYSHEV_MOMENTS = ("pda", "distribution")
_STEPS = 24

_Frozen = tuple[tuple[str, Any], ...]


def needs_support(model: str, method: str, observable: str, physical: bool) -> bool:
    """Whether the observable has to be continued from support points."""
    entry = OBSERVABLES[observable]
    return physical and method == "contour" and entry.light_front and model in entry.models


def support_points(arguments: Mapping[str, Any]) -> np.ndarray:
    """Complex √t on a line that leads away from the target, inside arg √t < arg(iu)."""
    mass = _target_mass(arguments)
    _require_bound_state(mass)
    height = max(mass / 2, 0.05)
    nearest = max(0.1, height * tan(atan(arguments.get("delta", 0.0)) / 2 + 0.15))
    return nearest + np.linspace(0, 0.5, SUPPORT_COUNT) + 1j * height


def support_arguments(arguments: Mapping[str, Any], sqrt_t: complex) -> dict[str, Any]:
    """The keywords of `lfengine.solve` at one support point."""
    return {k: v for k, v in arguments.items() if k not in KINEMATIC_KEYWORDS} | {"sqrt_t": sqrt_t}


def carrier_shape(name: str, grid: Grid) -> tuple[int, ...]:
    if name in _IN_CHEBYSHEV_MOMENTS:
        return (_STEPS - 1 + len(grid["alpha"]),)
    return OBSERVABLES[name].shape(grid)


def carrier(state: Any, name: str, grid: Grid) -> Estimate:
    """The complex data of a `BoundState` that are continued for this observable.

    For φ and u they are the first Chebyshev moments, followed by what that series leaves over at
    each α of the grid. So a kink or a narrow peak suffers no truncation.
    """
    found = OBSERVABLES[name].evaluate(state, grid)
    value, error = np.asarray(found.value, complex), np.asarray(found.error)
    if name in _IN_CHEBYSHEV_MOMENTS:
        sampled = OBSERVABLES[name].evaluate(state, {"alpha": chebyshev.nodes(_STEPS).tolist()})
        analysis = chebyshev.analysis(_STEPS)
        with np.errstate(invalid="ignore"):
            moments = analysis @ sampled.value
            value = np.append(moments, value - _synthesis(grid) @ moments)
            error = np.append(np.sqrt(analysis**2 @ sampled.error**2), error)
    return Estimate(value, error, found.method, found.reason)


def continue_to(
    name: str,
    grid: Grid,
    sqrt_t: Any,
    values: Any,
    errors: Any,
    mass: float,
    tolerance: float | None = None,
    *,
    arguments: Mapping[str, Any] | None = None,
) -> Estimate:
    """The observable at a real mass, from its carriers stacked along the first axis.

    Rows that hold a NaN are skipped. `extras["sigma"]` is the spread over the numbers of points.
    """
    _require_bound_state(mass)
    arguments = arguments or {}
    sqrt_t, shape = np.ravel(sqrt_t).astype(complex), OBSERVABLES[name].shape(grid)
    values, errors = (np.reshape(array, (len(sqrt_t), -1)) for array in (values, errors))
    usable = usable_points(sqrt_t, values, errors)
    if len(usable) < FEWEST_POINTS:
        raise Unsupported(
            f"too few support points: {len(usable)} of {len(sqrt_t)} are usable, "
            f"and the continuation needs {FEWEST_POINTS}"
        )
    if arguments.get("state"):
        spread = usable[:: 1 + (len(usable) - 1) // SUPPORT_COUNT]
        _require_same_state(_frozen(arguments), tuple(sqrt_t[spread]), mass)
    series = _synthesis(grid) if name in _IN_CHEBYSHEV_MOMENTS else np.empty((values.shape[1], 0))
    found = continue_ensemble(sqrt_t[usable], values[usable], errors[usable], mass, series)
    mean, sigma, error = (part.reshape(shape)[()] for part in found)
    estimate = Estimate(mean, error, _method(arguments), extras={"sigma": sigma})
    return judged(estimate, SPM_TOLERANCE if tolerance is None else tolerance)


def continue_in_process(
    arguments: Mapping[str, Any], name: str, grid: Grid, tolerance: float | None
) -> Estimate:
    """Solve at the support points of `lfengine.solve(**arguments)` and continue from them."""
    mass, sqrt_t, states = _support(_frozen(arguments))
    shape = (SUPPORT_COUNT, *carrier_shape(name, grid))
    values, errors = np.full(shape, np.nan, complex), np.full(shape, np.nan)
    for row, state in enumerate(states):
        try:
            found = carrier(state, name, grid)
        except (NoSolution, Unsupported):
            continue
        values[row], errors[row] = found.value, found.error
    return continue_to(name, grid, sqrt_t, values, errors, mass, tolerance, arguments=arguments)


@lru_cache(maxsize=2)
def _support(items: _Frozen) -> tuple[float, np.ndarray, list[Any]]:
    arguments = dict(items)
    sqrt_t = support_points(arguments)
    states = [lfengine.solve(**support_arguments(arguments, complex(s))) for s in sqrt_t]
    return _target_mass(arguments), sqrt_t, states


@lru_cache(maxsize=8)
def _require_same_state(items: _Frozen, sqrt_t: tuple[complex, ...], mass: float) -> None:
    """Excited states are numbered by their couplings, which can cross on the way to the target."""
    arguments = dict(items) | {"method": "auto", "tolerance": None, "verify": False}
    *support, direct = (
        lfengine.solve(**support_arguments(arguments, s)).coupling for s in (*sqrt_t, 0.5j * mass)
    )
    values, errors = np.array([[c.value] for c in support]), np.array([[c.error] for c in support])
    found = continue_ensemble(np.array(sqrt_t), values, errors, mass, np.empty((1, 0)))
    size = abs(direct.value)
    if not abs(found.mean[0] - direct.value) <= min(1e-3 * size, 2 * found.error[0] + 1e-5 * size):
        raise Unsupported(
            f"state {arguments['state']} at the support points does not continue to the state of "
            f"that number at M = {mass:g}; levels may cross in between"
        )


def _frozen(arguments: Mapping[str, Any]) -> _Frozen:
    return tuple(sorted(arguments.items()))


def _synthesis(grid: Grid) -> np.ndarray:
    return chebyshev.synthesis(np.asarray(grid["alpha"], float), _STEPS - 1)


def _target_mass(arguments: Mapping[str, Any]) -> float:
    return float(np.real(lfengine.solve(**arguments).mass.value))


def _require_bound_state(mass: float) -> None:
    if not 0 <= mass < 2:
        raise Unsupported(
            f"the continuation only reaches masses below the threshold, 0 ≤ M < 2, not M = {mass:g}"
        )


def _method(arguments: Mapping[str, Any]) -> str:
    method = arguments.get("method", "auto")
    return "spm" if method == "auto" else f"{method}+spm"
