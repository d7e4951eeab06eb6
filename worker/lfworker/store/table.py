"""One batch in memory: a row for each point, and a verdict on each of its items."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from lfresults.status import Status
from lfresults.store.catalog import Catalog
from lfresults.store.chunks import encode
from lfworker.planning.layout import Item, Stage
from lfworker.store.lease import Lease

_REASON_LENGTH = 1000


class Table:
    """`verdicts` and `reasons` are indexed by point and item. Values are added item by item.

    A stage with no item of its own has one verdict all the same: that on the point itself.
    """

    def __init__(self, stage: Stage, size: int) -> None:
        self.stage = stage
        self.columns = {
            array.path: np.full((size, *array.own_shape), array.fill, array.dtype)
            for array in stage.arrays
        }
        self.verdicts = np.zeros((size, len(stage.items) + 1), np.int8)
        self.reasons = np.full(self.verdicts.shape, "", object)
        self.reused = np.zeros(size, bool)

    @property
    def pending(self) -> np.ndarray:
        """The rows that lack a verdict."""
        verdicts = self.verdicts[:, :-1] if self.stage.items else self.verdicts
        return np.flatnonzero((verdicts == Status.PENDING).any(axis=1))

    def judge(self, row: int, items: Any, status: Status, reason: str = "") -> None:
        """On the items of that index, of which the last stands for the point as a whole."""
        self.verdicts[row, items] = status
        if status != Status.OK:
            text = (reason or status.word)[:_REASON_LENGTH].encode(errors="replace").decode()
            self.reasons[row, items] = text

    def write(self, lease: Lease, catalog: Catalog, batch: int) -> None:
        """All values first, and the status once they are safe on disk."""
        self._summarise()
        tiling = catalog.tiling(self.stage.path("status"))
        shape, chunks = tiling.block_shape(batch), []
        for array in self.stage.arrays:
            # A chunk at the edge of the scan is padded to the full size.
            chunk = np.full(tiling.chunk + array.own_shape, array.fill, array.dtype)
            inside: Any = (*map(slice, shape), ...)
            chunk[inside] = self.columns[array.path].reshape(shape + array.own_shape)
            chunks.append((catalog.batch_key(array.path, tiling.position(batch)), encode(chunk)))
        lease.write(dict(chunks[:-1]))
        lease.write(dict(chunks[-1:]))

    def _summarise(self) -> None:
        stage = self.stage
        for number, item in enumerate(stage.items):
            if not item.is_carrier:
                self.columns[f"{item.path}_status"][:] = self.verdicts[:, number]
        # What a reducer needs beside a scan's own results has no say in their status.
        counted = [
            k for k, item in enumerate(stage.items) if item.is_carrier == (stage.kind == "support")
        ]
        statuses = self.columns[stage.path("status")]
        statuses[:] = self.verdicts[:, [*counted, -1]].max(axis=1, initial=Status.OK)
        for row in np.flatnonzero(statuses > Status.OK):
            named = ((stage.items[k].name, self.reasons[row, k]) for k in counted)
            self.columns[stage.path("reason")][row] = self.reasons[row, -1] or joined(named)


def joined(reasons: Iterable[tuple[str, str]]) -> str:
    """`pda, lfwf: one reason; weight: another`."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons:
        if reason:
            names.setdefault(reason, []).append(name)
    return "; ".join(f"{', '.join(subjects)}: {reason}" for reason, subjects in names.items())


def reason_for(item: Item, text: str, names: Iterable[str]) -> tuple[str, bool]:
    """An item's part of a `joined` reason, or the whole if that is about the point, and which."""
    name = f"(?:{'|'.join(names)})"
    first, *parts = re.split(f"(?:^|; )({name}(?:, {name})*): ", text)
    for subjects, reason in zip(parts[::2], parts[1::2], strict=True):
        if item.name in subjects.split(", ") and not first:
            return reason, False
    return (text, True) if first else ("", False)
