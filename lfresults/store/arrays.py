"""Any part of a stored array, put together from its chunks."""

import itertools
from collections import OrderedDict
from typing import Any

import numpy as np

from lfresults.store.catalog import Catalog, Position

# A reader that goes through an array in blocks comes back to the chunks that it has just used.
_KEPT_BYTES = 16_000_000


class StoredArray:
    def __init__(self, catalog: Catalog, path: str) -> None:
        self._catalog, self._path = catalog, path
        self._tiling, self.dtype = catalog.tiling(path), catalog.dtype(path)
        self.shape = self._tiling.shape
        self._kept: OrderedDict[Position, np.ndarray] = OrderedDict()
        self._room = max(1, _KEPT_BYTES // (self._tiling.batch_points * self.dtype.itemsize))

    def __getitem__(self, key: tuple[Any, ...]) -> np.ndarray:
        """One number, slice or array of indices for each leading dimension, as an outer index."""
        key = (*key, *[slice(None)] * (len(self.shape) - len(key)))
        wanted = [
            np.arange(*k.indices(n)) if isinstance(k, slice) else np.asarray(k) % n
            for k, n in zip(key, self.shape, strict=True)
        ]
        result = np.empty([index.size for index in wanted], self.dtype)
        axes = map(_by_chunk, wanted, self._tiling.chunk)
        for parts in itertools.product(*axes):
            position, inside, places = zip(*parts, strict=True) if parts else ((), (), ())
            result[_outer(places)] = self._chunk(position)[_outer(inside)]
        return result.reshape([index.size for index in wanted if index.ndim])

    def _chunk(self, position: Position) -> np.ndarray:
        if (chunk := self._kept.get(position)) is None:
            chunk = self._kept[position] = self._catalog.values(self._path, position)
            if len(self._kept) > self._room:
                self._kept.popitem(last=False)
        return chunk


def _by_chunk(index: np.ndarray, step: int) -> list[tuple[int, np.ndarray, np.ndarray]]:
    """For each chunk along one axis: its number, the indices in it, and their places."""
    chunks, inside = np.divmod(index.ravel(), step)
    order = np.argsort(chunks, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(chunks[order])) + 1) if index.size else []
    return [(int(chunks[places[0]]), _as_run(inside[places]), _as_run(places)) for places in groups]


def _as_run(index: np.ndarray) -> Any:
    """A slice where possible, which is copied far faster."""
    return slice(index[0], index[-1] + 1) if (np.diff(index) == 1).all() else index


def _outer(index: tuple[Any, ...]) -> tuple[Any, ...]:
    if all(isinstance(part, slice) for part in index):
        return (*index, ...)
    return np.ix_(*(np.r_[part] for part in index))
