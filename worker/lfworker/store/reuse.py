"""Take over what earlier scans hold of a batch, bit for bit and item by item.

A source may be damaged, deleted or replaced at any moment. Every chunk is checked, and what cannot
be read is left to be computed.
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lfengine.core.estimate import is_about_tolerance
from lfengine.core.model import SQRT_T
from lfengine.scalar.parameters import SPM_TOLERANCE
from lfresults.errors import ScanError
from lfresults.status import Status
from lfresults.store.catalog import Catalog, Position
from lfresults.tables import POINT
from lfworker.planning.layout import Item, Stage
from lfworker.planning.plan import Plan
from lfworker.store.matching import Locator
from lfworker.store.table import Table, reason_for

# Stores by path, the likeliest first. With each, where that is known without opening it, the only
# values of a parameter that it shares with the new scan.
Earlier = Mapping[str, Mapping[str, Sequence[float]]]
Columns = dict[str, np.ndarray]

_SAMPLED_POINTS = 1000


class Lacking(NamedTuple):
    share: float
    batches: list[int]


class Sources:
    """The stores that a scan may take from, each opened only once it can be of use."""

    def __init__(self, plan: Plan, earlier: Earlier) -> None:
        self._plan, self._earlier, self._family = plan, earlier, plan.request.family()
        self._source = cache(self._open)

    def fill(self, table: Table, stage: int, batch: int) -> None:
        if not self._earlier:
            return
        block = self._plan.tilings[stage].block(batch)
        columns = table.stage.columns(np.mgrid[block] if block else [])
        for source in self._useful(stage, columns, lambda: table.pending):
            with suppress(ScanError, OSError):
                source.fill(table, columns)

    def lacking(self, stage: int) -> Lacking:
        """A guess, from the coordinates of a sample alone, at what needs computing."""
        layout, draw = self._plan.stages[stage], np.random.default_rng(0).integers
        sample = [draw(length, size=_SAMPLED_POINTS) for length in layout.shape]
        columns = layout.columns(sample)
        lacking = np.ones(_SAMPLED_POINTS if layout.shape else 1, bool)
        for source in self._useful(stage, columns, lambda: np.flatnonzero(lacking)):
            with suppress(ScanError, OSError):
                lacking[source.rows_in_full(columns)] = False
        indices = zip(*(index[lacking].tolist() for index in sample), strict=True)
        batches = set(map(self._plan.tilings[stage].batch_of, indices))
        return Lacking(float(lacking.mean()), sorted(batches))

    def _useful(
        self, stage: int, columns: Columns, pending: Callable[[], np.ndarray]
    ) -> Iterator["_Source"]:
        @cache
        def among(name: str, values: tuple[float, ...]) -> np.ndarray:
            return np.isin(columns[name], values)

        rows = pending()
        for path, shared in self._earlier.items():
            possible = rows
            for name in shared.keys() & columns.keys():
                possible = possible[among(name, tuple(shared[name]))[possible]]
            if len(possible) and (source := self._source(path, stage)) is not None:
                yield source
                rows = pending()

    def _open(self, path: str, stage: int) -> "_Source | None":
        with suppress(ScanError, OSError):
            catalog = Catalog(Path(path))
            layout = self._plan.stages[stage]
            if (
                catalog.attributes.get("family") == self._family
                and layout.path("status") in catalog.arrays
                and (locator := Locator(catalog, layout.group)).meets(layout.coordinates)
            ):
                return _Source(catalog, locator, self._plan, layout)
        return None


class _Source:
    def __init__(self, catalog: Catalog, locator: Locator, plan: Plan, stage: Stage) -> None:
        self._catalog, self._locator = catalog, locator
        self._request, self._stage = plan.request, stage
        self._asked: dict[str, Any] = json.loads(catalog.attributes["request"])

    def rows_in_full(self, columns: Columns) -> np.ndarray:
        """Those for which it has a place for every item."""
        rows, _ = self._locator.locate(columns)
        return rows if len(self._items) == len(self._stage.items) else rows[:0]

    def fill(self, table: Table, columns: Columns) -> None:
        for position, rows, inside in (
            self._by_chunk(columns) if self._items or not self._stage.items else ()
        ):
            with suppress(ScanError):
                self._take(table, position, rows, inside)

    @cached_property
    def _items(self) -> list[tuple[int, Item]]:
        """Those that it holds with every array, and on the same grid."""
        if self._stage.kind == "continued" and not self._has_same_sqrt_t():
            return []
        return [
            (number, item)
            for number, item in enumerate(self._stage.items)
            if all(array.path in self._catalog.arrays for array in item.arrays)
            and all(map(self._has_same_axis, self._request.tables.observables[item.name].axes))
        ]

    def _has_same_axis(self, name: str) -> bool:
        return np.array_equal(self._catalog.values(name), self._request.grid_axes[name])

    def _has_same_sqrt_t(self) -> bool:
        """A continued value depends on all the points that it was continued from."""
        ours = self._request.coordinates | self._request.listed
        return all(
            np.array_equal(self._catalog.values(name), ours[name])
            and (self._catalog.dims(name) == (POINT,)) == (name in self._request.listed)
            for name in SQRT_T
        )

    def _by_chunk(self, columns: Columns) -> Iterator[tuple[Position, np.ndarray, Any]]:
        """Each of its batches, the rows of ours that it holds, and their index in its chunks."""
        rows, index = self._locator.locate(columns)
        tiling = self._catalog.tiling(self._stage.path("status"))
        positions, inside = np.divmod(index, np.array(tiling.chunk, int)[:, None])
        numbers = np.broadcast_to(tiling.number(list(positions)), rows.shape)
        for number in np.unique(numbers):
            part = numbers == number
            yield tiling.position(number), rows[part], tuple(inside[:, part]) or np.newaxis

    def _take(self, table: Table, position: Position, rows: np.ndarray, inside: Any) -> None:
        stage = self._stage
        read = cache(lambda path: self._catalog.values(path, position)[inside])
        statuses = read(stage.path("status"))
        if not stage.items:
            fine = rows[statuses == Status.OK]
            table.verdicts[fine], table.reused[fine] = Status.OK, True
        for number, item in self._items:
            verdicts, reasons, is_whole = self._verdicts(item, read)
            taken = (verdicts != Status.PENDING) & (table.verdicts[rows, number] == Status.PENDING)
            if not taken.any():
                continue
            paths = [array.path for array in item.arrays] + [stage.path("sqrt_t")] * (
                stage.kind == "support"
            )
            # All is read before anything is kept, so that damage leaves no item half taken.
            for path, values in [(path, read(path)) for path in paths]:
                table.columns[path][rows[taken]] = values[taken]
            for column, chosen in ((number, taken), (-1, taken & is_whole)):
                table.verdicts[rows[chosen], column] = verdicts[chosen]
                table.reasons[rows[chosen], column] = reasons[chosen]
            table.reused[rows[taken]] |= not item.is_carrier

    def _verdicts(self, item: Item, read: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What the item's statuses and reasons are under our request; pending where in doubt."""
        verdicts = read(
            self._stage.path("status") if item.is_carrier else f"{item.path}_status"
        ).copy()
        reasons, is_whole = np.full(len(verdicts), "", object), np.zeros(len(verdicts), bool)
        for row in np.flatnonzero(verdicts > Status.OK):
            text = read(self._stage.path("reason"))[row]
            reasons[row], is_whole[row] = reason_for(item, text, self._request.tables.observables)
        verdicts[verdicts == Status.FAILED] = Status.PENDING
        if self._is_asked_alike(item):
            if item.is_carrier:
                verdicts[(verdicts > Status.OK) & (reasons == "")] = Status.OK
            return verdicts, reasons, is_whole
        sound = (verdicts == Status.OK) | (verdicts == Status.IMPRECISE)
        if not item.is_carrier:
            # A value that failed its tolerance has not been held against the other method.
            too_rough = np.array([*map(is_about_tolerance, reasons)]) & (not self._request.verify)
            sound &= (verdicts == Status.OK) | too_rough
            sound &= self._meets_tolerance(item, read)
        elif (
            self._tolerances(item, self._asked.get("tolerance"))[1]
            > self._tolerances(item, self._request.tolerance)[0]
        ):
            sound[:] = False
        return (
            np.where(sound, Status.OK, Status.PENDING),
            np.full(len(sound), "", object),
            sound & False,
        )

    def _is_asked_alike(self, item: Item) -> bool:
        """Whether computing it again would give the very same."""
        theirs, ours = self._asked.get("tolerance"), self._request.tolerance
        same = (
            theirs == ours
            or len({*self._tolerances(item, theirs), *self._tolerances(item, ours)}) == 1
        )
        return same and self._asked["verify"] == self._request.verify

    def _meets_tolerance(self, item: Item, read: Any) -> np.ndarray:
        values, errors = (abs(read(path)) for path in (item.path, f"{item.path}_error"))
        size, error = (part.reshape(len(part), -1).max(axis=1) for part in (values, errors))
        return np.asarray(error <= self._tolerances(item, self._request.tolerance)[0] * size)

    def _tolerances(self, item: Item, asked: float | None) -> tuple[float, float]:
        """The strictest and the loosest that a request may hold the item to."""
        if asked is not None:
            return asked, asked
        request = self._request
        routes = request.tables.observables[item.name].routes_for(
            request.method, request.kinematics != SQRT_T
        )
        defaults = [route.tolerance for route in routes] or [0.0]
        # The reducer judges by the SPM's own default.
        defaults += [SPM_TOLERANCE] if self._stage.kind == "continued" else []
        return min(defaults), max(defaults)
