"""The solve stages: the engine's answer at one point of a scan, or at one support point."""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np

import lfengine
from lfengine import continuation
from lfengine.observables import OBSERVABLES
from worker.layout import SUPPORT, Stage, join, reduced_quantities
from worker.outcome import Outcome
from worker.plan import solve_arguments
from worker.schema import ScanRequest


def solve_point(request: ScanRequest, stage: Stage, index: tuple[int, ...]) -> Outcome:
    outcome = Outcome(stage)
    state = outcome.attempt(partial(lfengine.solve, **solve_arguments(request, stage.point(index))))
    if state is None:
        return outcome
    record_observables(outcome, request, state, request.quantities)
    if request.continuation:
        # What the reducer needs has no say in the status of the point itself.
        carriers = Outcome(stage)
        _record_carriers(carriers, request, state)
        outcome.adopt_values(carriers)
    return outcome


def solve_support(request: ScanRequest, stage: Stage, index: tuple[int, ...]) -> Outcome:
    outcome = Outcome(stage)
    arguments = solve_arguments(request, stage.point(index))
    positions = outcome.attempt(partial(_support_points, **arguments))
    if positions is None:
        return outcome
    sqrt_t = complex(positions[index[-1]])
    outcome.put(stage.path("sqrt_t"), sqrt_t)
    at_support = continuation.support_arguments(arguments, sqrt_t)
    at_support["verify"] = False  # the reducer's result is verified instead
    state = outcome.attempt(partial(lfengine.solve, **at_support))
    if state is not None:
        _record_carriers(outcome, request, state)
    return outcome


def record_observables(
    outcome: Outcome, request: ScanRequest, state: Any, names: Iterable[str]
) -> None:
    for name in names:
        outcome.record(name, partial(OBSERVABLES[name].evaluate, state, request.grid_axes))


def _record_carriers(outcome: Outcome, request: ScanRequest, state: Any) -> None:
    for name in reduced_quantities(request):
        carrier = partial(continuation.carrier, state, name, request.grid_axes)
        outcome.record(join(SUPPORT, name), carrier)


@lru_cache(maxsize=4)
def _support_points(**arguments: Any) -> np.ndarray:
    """Cached, because for a given coupling it takes a search for the mass."""
    return continuation.support_points(arguments)
