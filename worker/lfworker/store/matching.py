"""Where a store holds the points of another scan, found from its coordinates alone."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from lfresults.store.catalog import Catalog, join
from lfresults.tables import POINT


class Locator:
    """For one group of a store. Parameters must agree to the last bit."""

    def __init__(self, catalog: Catalog, group: str) -> None:
        self._catalog, self._group = catalog, group
        self._dims = catalog.dims(join(group, "status"))
        self._known: dict[str, np.ndarray] = {}

    def locate(self, columns: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the columns that are found, and their indices by dimension and row."""
        size = len(next(iter(columns.values())))
        found, index = np.ones(size, bool), {}
        listed = [name for name in columns if self._catalog.dims(self._path(name)) == (POINT,)]
        for name, wanted in columns.items():
            if name not in listed:
                axis = np.atleast_1d(self.coordinate(name))
                index[name] = np.searchsorted(axis, wanted).clip(max=len(axis) - 1)
                found &= axis[index[name]] == wanted
            if not found.any():
                return np.empty(0, int), np.empty((len(self._dims), 0), int)
        if listed:
            places = self._places
            keys = zip(*(columns[name].tolist() for name in sorted(listed)), strict=True)
            index[POINT] = np.array([places.get(key, -1) for key in keys])
            found &= index[POINT] >= 0
        rows = np.flatnonzero(found)
        return rows, np.array([index[dim][rows] for dim in self._dims], int).reshape(-1, len(rows))

    def meets(self, axes: Mapping[str, np.ndarray]) -> bool:
        """Whether it has a value of each axis; if not, no batch needs to look here."""
        names = axes.keys() - {POINT}
        return all(np.isin(axes[name], self.coordinate(name)).any() for name in names)

    def coordinate(self, name: str) -> np.ndarray:
        if name not in self._known:
            self._known[name] = self._catalog.values(self._path(name))
        return self._known[name]

    @cached_property
    def _places(self) -> dict[tuple[float, ...], int]:
        status = self._catalog.arrays[self._path("status")]
        names = sorted(status["attributes"]["coordinates"].split())
        columns = [self.coordinate(name).tolist() for name in names if self.coordinate(name).ndim]
        return {key: place for place, key in enumerate(zip(*columns, strict=True))}

    def _path(self, name: str) -> str:
        return join(self._group, name)
