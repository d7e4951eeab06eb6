"""Write one batch: all its values first, and its status once they are safe on disk."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import zarr
from zarr.storage import MemoryStore, StorePath

from worker.store.catalog import Catalog
from worker.store.lease import Lease


class StageWriter:
    """Zarr encodes the chunks in memory; its own file writes are neither synced nor fenced."""

    def __init__(self, lease: Lease, catalog: Catalog, paths: Sequence[str]) -> None:
        self._lease = lease
        self._encoded: dict[str, Any] = {}
        store = MemoryStore(self._encoded)
        self._arrays = {
            path: zarr.Array.from_dict(StorePath(store, path), catalog.arrays[path]).with_config(
                {"write_empty_chunks": True}
            )
            for path in paths
        }
        self._codes = {
            path: {word: code for code, word in enumerate(meanings.split())}
            for path in paths
            if (meanings := catalog.arrays[path]["attributes"].get("flag_meanings"))
        }

    def write(self, block: tuple[slice, ...], rows: Sequence[Mapping[str, Any]]) -> None:
        """Each row maps array paths to one point's values; flags are given as words."""
        *values, status = (self._encode(path, block, rows) for path in self._arrays)
        self._lease.write(dict(values))
        self._lease.write(dict([status]))

    def _encode(
        self, path: str, block: tuple[slice, ...], rows: Sequence[Mapping[str, Any]]
    ) -> tuple[str, bytes]:
        array, codes = self._arrays[path], self._codes.get(path)
        own_shape = array.shape[len(block) :]
        data = np.full((len(rows), *own_shape), array.fill_value, array.dtype)
        for number, row in enumerate(rows):
            if path in row:
                data[number] = codes[row[path]] if codes else row[path]
        shape = (*(part.stop - part.start for part in block), *own_shape)
        selection: Any = (*block, ...)
        array[selection] = data.reshape(shape)
        key, buffer = self._encoded.popitem()
        return key, buffer.to_bytes()
