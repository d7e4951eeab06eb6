"""The reducer: continue in √t, by SPM, what the solve tasks have stored."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import lfengine
from lfengine import Unsupported, continuation
from lfengine.estimate import Estimate
from lfengine.observables import OBSERVABLES
from lfengine.verification import second_opinion, verified
from worker.errors import DamagedStore
from worker.layout import SUPPORT, join, reduced_quantities
from worker.outcome import Outcome
from worker.plan import Plan, solve_arguments
from worker.points import record_observables
from worker.schema import SQRT_T
from worker.status import Status
from worker.store.reading import open_arrays


@dataclass(frozen=True)
class _Support:
    """The solved points behind one target, along the first axis; bad ones are NaN."""

    sqrt_t: np.ndarray
    carriers: dict[str, tuple[np.ndarray, np.ndarray]]
    commonest_fault: str


class Reducer:
    def __init__(self, root: Path, plan: Plan) -> None:
        self._request = plan.request
        self._source, self._target = plan.stages
        self._names = reduced_quantities(plan.request)
        self._arrays: Any = open_arrays(root)
        self._shared = len(set(self._source.dims) & set(self._target.dims))
        self._latest: tuple[tuple[int, ...], _Support] | None = None

    def continued_point(self, index: tuple[int, ...]) -> Outcome:
        """One mass of `continuation:`, from the scan's own values of √t."""
        outcome, point = Outcome(self._target), self._target.point(index)
        self._record(outcome, index, point["mass"])
        return outcome

    def physical_point(self, index: tuple[int, ...]) -> Outcome:
        """One point of a scan at physical mass, from the support points planned for it."""
        outcome, request = Outcome(self._target), self._request
        arguments = solve_arguments(request, self._target.point(index))
        state = outcome.attempt(partial(lfengine.solve, **arguments))
        if state is None:
            return outcome
        direct = (name for name in request.quantities if name not in self._names)
        record_observables(outcome, request, state, direct)

        def reachable_mass() -> float:
            continuation.support_points(arguments)  # raises the reason if there are none
            return float(OBSERVABLES["mass"].evaluate(state, request.grid_axes).value)

        mass = outcome.attempt(reachable_mass, ", ".join(self._names))
        if mass is not None:
            self._record(outcome, index, mass)
        return outcome

    def _record(self, outcome: Outcome, index: tuple[int, ...], mass: float) -> None:
        # Read outside `record`: a damaged store fails the scan, not the point.
        support = self._support(index[: self._shared])
        arguments = solve_arguments(self._request, self._target.point(index))
        for name in self._names:
            compute = partial(self._continue, name, support, mass, arguments)
            outcome.record(self._target.path(name), compute)

    def _continue(
        self, name: str, support: _Support, mass: float, arguments: dict[str, Any]
    ) -> Estimate:
        grid, tolerance = self._request.grid_axes, self._request.tolerance
        values, errors = support.carriers[name]
        try:
            estimate = continuation.continue_to(
                name, grid, support.sqrt_t, values, errors, mass, tolerance, arguments=arguments
            )
        except Unsupported as error:
            raise Unsupported(f"{error}{support.commonest_fault}") from None
        return self._verified(name, estimate, arguments) if self._request.verify else estimate

    def _verified(self, name: str, estimate: Estimate, arguments: dict[str, Any]) -> Estimate:
        """Compare with a solve at the target mass itself."""
        request = self._request
        method = second_opinion(request.model, name, estimate)
        if not method:
            return estimate
        other = dict(arguments)
        other.update(method="auto" if request.method == "auto" else method, verify=False)
        evaluate = OBSERVABLES[name].evaluate
        return verified(estimate, lambda: evaluate(lfengine.solve(**other), request.grid_axes))

    def _support(self, outer: tuple[int, ...]) -> _Support:
        if self._latest is None or self._latest[0] != outer:
            self._latest = outer, self._load(outer)
        return self._latest[1]

    def _load(self, outer: tuple[int, ...]) -> _Support:
        source = self._source
        statuses = self._read(source.path("status"), outer)
        if (statuses == Status.PENDING).any():
            raise DamagedStore("support points vanished before the reducer ran; resume the scan")
        carriers = {
            name: (self._read(path, outer), self._read(f"{path}_error", outer))
            for name in self._names
            for path in [join(SUPPORT, name)]
        }
        reasons = self._read(source.path("reason"), outer)[statuses > Status.IMPRECISE]
        return _Support(self._positions(outer), carriers, _commonest(reasons, len(statuses)))

    def _positions(self, outer: tuple[int, ...]) -> np.ndarray:
        if self._source.group == SUPPORT:
            return self._read(join(SUPPORT, "sqrt_t"), outer)
        real, imaginary = (self._source.coordinates[name] for name in SQRT_T)
        return np.add.outer(real, 1j * imaginary).ravel()

    def _read(self, path: str, outer: tuple[int, ...]) -> np.ndarray:
        values = np.asarray(self._arrays[path][(*outer, ...)])
        return values.reshape(-1, *self._source.by_path[path].own_shape)


def _commonest(reasons: np.ndarray, total: int) -> str:
    if not reasons.size:
        return ""
    [(reason, _)] = Counter(map(str, reasons)).most_common(1)
    return f" ({reasons.size} of {total} support points are bad, for example: {reason})"
