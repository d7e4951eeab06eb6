"""Read a store so that damage is an error, and unfinished points are missing values."""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import zarr
from zarr.abc.store import ByteRequest
from zarr.core.buffer import Buffer, BufferPrototype, default_buffer_prototype
from zarr.storage import LocalStore

from worker.errors import ScanError
from worker.layout import CONTINUED
from worker.status import Status
from worker.store.catalog import Catalog

if TYPE_CHECKING:
    import xarray as xr


class _CheckedStore(LocalStore):
    def __init__(self, catalog: Catalog) -> None:
        super().__init__(catalog.root, read_only=True)
        self._catalog = catalog

    async def get(
        self,
        key: str,
        prototype: BufferPrototype | None = None,
        byte_range: ByteRequest | None = None,
    ) -> Buffer | None:
        # Zarr asks for byte ranges only of shards, and these stores have none.
        content = self._catalog.read(key)
        buffer = (prototype or default_buffer_prototype()).buffer
        return None if content is None else buffer.from_bytes(content)


def open_results(path: str | PathLike[str], group: str | None = None) -> xr.Dataset:
    """Open a store lazily. Reading a missing or corrupt chunk raises `DamagedStore`."""
    return _dataset(Catalog(Path(path).absolute()), group)


def open_arrays(path: Path) -> zarr.Group:
    return zarr.open_group(_CheckedStore(Catalog(path)), mode="r", zarr_format=3)


def problems(
    path: str | PathLike[str], offset: int = 0, limit: int | None = None
) -> dict[str, Any]:
    """{"total": n, "problems": [{"group", "point", "status", "reason"}, …]} for one page.

    Lists the finished points that are not ok: those of the root group (`group` is None), then
    those of `continued`.
    """
    catalog = Catalog(Path(path).absolute())
    found: list[dict[str, Any]] = []
    total = 0
    for group in (None, CONTINUED) if CONTINUED in catalog.nodes else (None,):
        data = _dataset(catalog, group)
        statuses = data["status"].values
        bad = np.flatnonzero(statuses > Status.OK)
        page = bad[max(0, offset - total) :][: None if limit is None else limit - len(found)]
        found += ({"group": group, **entry} for entry in _entries(data, statuses, page))
        total += len(bad)
    return {"total": total, "problems": found}


def _dataset(catalog: Catalog, group: str | None) -> xr.Dataset:
    import xarray as xr  # not at the top: workers load this module, and start faster without it

    groups = [path for path in catalog.nodes if path not in catalog.arrays]
    if group and group not in groups:
        others = f"; it has {', '.join(groups)}" if groups else ""
        raise ScanError(f"this scan has no group {group[:50]!r}{others}")
    store: Any = _CheckedStore(catalog)
    return xr.open_dataset(
        store, engine="zarr", group=group, consolidated=True, zarr_format=3, cache=False
    )


def _entries(data: xr.Dataset, statuses: np.ndarray, page: np.ndarray) -> Iterator[dict[str, Any]]:
    from xarray import Variable

    if not page.size:
        return
    dims = data["status"].dims
    index = np.unravel_index(page, statuses.shape) if dims else ()
    pairs = zip(dims, index, strict=True)
    points = data["reason"].isel({dim: Variable("problem", at) for dim, at in pairs})
    reasons = np.broadcast_to(points.values, page.shape)
    columns = {name: np.broadcast_to(c.values, page.shape) for name, c in points.coords.items()}
    for row, status in enumerate(statuses.ravel()[page]):
        point = {name: column[row].item() for name, column in columns.items()}
        yield {"point": point, "status": Status(status).word, "reason": str(reasons[row])}
