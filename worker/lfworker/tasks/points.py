"""The solve stages: the engine's answer at one point of a scan, or at one support point."""

import json
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

import lfengine
from lfengine import continuation
from lfresults.status import Status
from lfworker.planning.layout import Item, Stage
from lfworker.planning.plan import solve_arguments
from lfworker.request.schema import ScanRequest
from lfworker.tasks.outcome import WHOLE_POINT, Outcome


def set_up_point(
    request: ScanRequest, stage: Stage, index: tuple[int, ...], outcome: Outcome
) -> Callable[[], None]:
    state = solved(request, solve_arguments(request, stage.point(index)), outcome)
    return partial(record_items, outcome, request, state, [] if state is None else outcome.missing)


def solve_support(
    request: ScanRequest, stage: Stage, index: tuple[int, ...], outcome: Outcome
) -> None:
    arguments = solve_arguments(request, stage.point(index))
    positions = outcome.attempt(
        partial(_support_points, json.dumps(arguments), request.tables.version)
    )
    if positions is None:
        return
    sqrt_t = complex(positions[index[-1]])
    if np.isnan(sqrt_t):
        outcome.flag([number for number, _ in outcome.missing], Status.OK)  # it is not needed
        return
    outcome.put(stage.path("sqrt_t"), sqrt_t)
    # The reducer's result is verified instead.
    at_support: Any = continuation.support_arguments(arguments, sqrt_t) | {"verify": False}
    if (state := outcome.attempt(partial(lfengine.solve, **at_support))) is not None:
        record_items(outcome, request, state, outcome.missing)


def solved(request: ScanRequest, arguments: dict[str, Any], outcome: Outcome) -> Any:
    """The state, or None. An observable that is also a parameter must be possible."""

    def checked() -> Any:
        state = lfengine.solve(**arguments)
        for name in request.quantities:
            if name in arguments:
                getattr(state, name)
        return state

    return outcome.attempt(checked, WHOLE_POINT)


def record_items(
    outcome: Outcome, request: ScanRequest, state: Any, items: list[tuple[int, Item]]
) -> None:
    for number, item in items:
        if item.is_carrier:
            compute = partial(continuation.carrier, state, item.name, request.grid_axes)
        else:
            compute = partial(
                request.tables.observables[item.name].evaluate, state, request.grid_axes
            )
        outcome.record(number, item, compute)


@lru_cache(maxsize=4)
def _support_points(arguments: str, model_version: str) -> np.ndarray:
    """Cached, because for a given coupling it takes a search for the mass."""
    return continuation.support_points(json.loads(arguments))
