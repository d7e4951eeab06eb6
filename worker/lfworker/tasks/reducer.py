"""The reducer: continue in √t, by SPM, what the solve tasks have stored."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import lfengine
from lfengine import Estimate, Unsupported, continuation
from lfengine.core.model import SQRT_T
from lfengine.core.verification import verified
from lfresults.errors import DamagedStore
from lfresults.status import Status
from lfresults.store.arrays import StoredArray
from lfresults.store.catalog import SUPPORT, Catalog, join
from lfworker.planning.layout import Item, reduced_quantities
from lfworker.planning.plan import Plan, solve_arguments
from lfworker.tasks.outcome import Outcome
from lfworker.tasks.points import record_items, solved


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
        self._array = cache(partial(StoredArray, Catalog(root)))
        self._latest: tuple[tuple[Any, ...], _Support] | None = None

    def continued_point(self, index: tuple[int, ...], outcome: Outcome) -> None:
        """One mass of `continuation:`, from the scan's own values of √t."""
        self._record(outcome, outcome.missing, index, self._target.point(index)["mass"])

    def physical_point(self, index: tuple[int, ...], outcome: Outcome) -> None:
        """One point of a scan at physical mass, from the support points planned for it."""
        arguments = solve_arguments(self._request, self._target.point(index))
        if (state := solved(self._request, arguments, outcome)) is None:
            return
        reduced = [pair for pair in outcome.missing if pair[1].name in self._names]
        record_items(
            outcome, self._request, state, [p for p in outcome.missing if p not in reduced]
        )
        mass = outcome.attempt(lambda: float(state.mass), [number for number, _ in reduced])
        if mass is not None and reduced:
            self._record(outcome, reduced, index, mass, state)

    def _record(
        self,
        outcome: Outcome,
        items: list[tuple[int, Item]],
        index: tuple[int, ...],
        mass: float,
        state: Any = None,
    ) -> None:
        """`state` is the engine's at a physical point."""
        # Read outside `record`: a damaged store fails the scan, not the point.
        support = self._support(index)
        arguments = solve_arguments(self._request, self._target.point(index))
        has_more_tries = state is not None and (
            np.isnan(support.sqrt_t).any()
            or continuation.default_may_do_better(self._request.tolerance)
        )
        for number, item in items:
            compute = partial(self._continue, item.name, support, mass, arguments)
            if has_more_tries:
                compute = partial(self._or_by_the_engine, compute, item.name, state)
            outcome.record(number, item, compute)

    def _or_by_the_engine(self, planned: Callable[[], Estimate], name: str, state: Any) -> Estimate:
        """Where the points that were planned fall short, the engine tries others."""
        evaluate = self._request.tables.observables[name].evaluate
        anew = partial(evaluate, state, self._request.grid_axes)
        try:
            estimate = planned()
        except Unsupported:
            with suppress(Unsupported):
                return anew()
            raise
        return estimate if estimate.ok else anew()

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
        method = continuation.second_opinion(request.model, name, estimate)
        other = dict(arguments)
        other.update(
            method="auto" if request.method == "auto" or not method else method, verify=False
        )
        evaluate = request.tables.observables[name].evaluate
        return verified(estimate, lambda: evaluate(lfengine.solve(**other), request.grid_axes))

    def _support(self, index: tuple[int, ...]) -> _Support:
        at = dict(zip(self._target.dims, index, strict=True))
        key = tuple(at.get(dim, slice(None)) for dim in self._source.dims)
        if self._latest is None or self._latest[0] != key:
            self._latest = key, self._load(key)
        return self._latest[1]

    def _load(self, key: tuple[Any, ...]) -> _Support:
        source = self._source
        statuses = self._read(source.path("status"), key)
        if (statuses == Status.PENDING).any():
            raise DamagedStore("support points vanished before the reducer ran; resume the scan")
        carriers = {
            name: (self._read(path, key), self._read(f"{path}_error", key))
            for name in self._names
            for path in [join(SUPPORT, name)]
        }
        reasons = self._read(source.path("reason"), key)[statuses > Status.IMPRECISE]
        return _Support(self._positions(key), carriers, _commonest(reasons, len(statuses)))

    def _positions(self, key: tuple[Any, ...]) -> np.ndarray:
        if self._source.group == SUPPORT:
            return self._read(join(SUPPORT, "sqrt_t"), key)
        block = tuple(
            slice(0, length) if isinstance(at, slice) else slice(at, at + 1)
            for at, length in zip(key, self._source.shape, strict=True)
        )
        real, imaginary = map(self._source.columns(np.mgrid[block]).get, SQRT_T)
        return np.asarray(real + 1j * np.asarray(imaginary))

    def _read(self, path: str, key: tuple[Any, ...]) -> np.ndarray:
        return self._array(path)[key].reshape(-1, *self._source.by_path[path].own_shape)


def _commonest(reasons: np.ndarray, total: int) -> str:
    if not reasons.size:
        return ""
    [(reason, _)] = Counter(map(str, reasons)).most_common(1)
    return f" ({reasons.size} of {total} support points are bad, for example: {reason})"
