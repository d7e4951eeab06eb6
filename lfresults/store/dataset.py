"""A store as an xarray Dataset, the same that `xarray.open_zarr` gives of a sound one."""

from copy import deepcopy
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from lfresults.errors import ScanError
from lfresults.store.arrays import StoredArray
from lfresults.store.catalog import Catalog


class _Lazy(BackendArray):
    """As xarray's guide to writing a backend has it."""

    def __init__(self, array: StoredArray) -> None:
        self._array, self.shape, self.dtype = array, array.shape, array.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        support, read = indexing.IndexingSupport.OUTER, self._array.__getitem__
        return np.asarray(indexing.explicit_indexing_adapter(key, self.shape, support, read))


def open_results(path: str | PathLike[str], group: str | None = None) -> xr.Dataset:
    """Open a folder or a zip lazily. Reading a missing or corrupt chunk raises `DamagedStore`."""
    return dataset(Catalog(Path(path).expanduser().absolute()), group or "")


def dataset(catalog: Catalog, group: str = "") -> xr.Dataset:
    groups = [path for path in catalog.nodes if path not in catalog.arrays]
    if group and group not in groups:
        others = f"; it has {', '.join(groups)}" if groups else ""
        raise ScanError(f"this scan has no group {group[:50]!r}{others}")
    variables, coordinates = {}, set()
    for path, node in catalog.arrays.items():
        if path.rpartition("/")[0] == group:
            attrs = deepcopy(node["attributes"])
            attrs.pop("missing_value", None)
            coordinates.update(attrs.pop("coordinates", "").split())
            values = indexing.LazilyIndexedArray(_Lazy(StoredArray(catalog, path)))
            variables[path.rpartition("/")[2]] = xr.Variable(catalog.dims(path), values, attrs)
    attributes = catalog.nodes[group]["attributes"] if group else catalog.attributes
    return xr.Dataset(variables, attrs=dict(attributes)).set_coords(coordinates)
