"""The continuation in √t for a scan, which solves the support points itself and stores them.

`arguments` are the keywords of `solve` at the target.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lfengine.contour import continuation
from lfengine.contour.continuation import SUPPORT_COUNT as SUPPORT_COUNT
from lfengine.contour.continuation import default_may_do_better as default_may_do_better
from lfengine.core.estimate import Estimate
from lfengine.core.tables import Grid
from lfengine.models import model_named
from lfengine.scalar.model import LADDER
from lfengine.state import BoundState, solve

# The mean over all SUPPORT_COUNT places, on the default grid. Most of them need no solution.
SUPPORT_SECONDS = 0.01


def needs_support(model: str, method: str, observable: str, physical: bool) -> bool:
    """Whether the observable has to be continued from support points."""
    row = model_named(model).observables.get(observable)
    return physical and method == "contour" and row is not None and row.light_front


def support_points(arguments: Mapping[str, Any]) -> np.ndarray:
    """SUPPORT_COUNT values of √t, NaN for those that the tolerance does not need."""
    solver = _solver(solve(**arguments))
    return continuation.support_points(solver.point, solver.problem.tolerance)


def support_arguments(arguments: Mapping[str, Any], sqrt_t: complex) -> dict[str, Any]:
    """The keywords of `solve` at one support point."""
    kept = {k: v for k, v in arguments.items() if k not in LADDER.kinematic_keywords}
    return kept | {"sqrt_t": sqrt_t}


def carrier_shape(name: str, grid: Grid) -> tuple[int, ...]:
    return continuation.carrier_shape(LADDER.observables[name], grid)


def carrier(state: BoundState, name: str, grid: Grid) -> Estimate:
    """The complex data of a support point that are continued for this observable."""
    return continuation.carrier(_solver(state).estimate, LADDER.observables[name], grid)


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
    """The observable at a real mass, from its carriers stacked along the first axis."""
    method = (arguments or {}).get("method", "auto")
    label = "spm" if method == "auto" else f"{method}+spm"
    observable = LADDER.observables[name]
    found = continuation.continue_to(
        observable, grid, sqrt_t, values, errors, mass, tolerance, label
    )
    if arguments:
        target = support_arguments(arguments, 0.5j * mass)
        target.update(method="auto", tolerance=None)
        usable = np.isfinite(np.reshape(errors, (np.size(sqrt_t), -1))).all(axis=1)
        _solver(solve(**target)).support.require_same_state(np.ravel(sqrt_t)[usable])
    return found


def second_opinion(model: str, name: str, estimate: Estimate) -> str:
    """The method that can check a continued estimate, or an empty string."""
    methods = (route.method for route in model_named(model).observables[name].routes)
    return next((method for method in methods if not estimate.method.startswith(method)), "")


def _solver(state: BoundState) -> Any:
    return state._solver
