"""Write one batch: all its values first, and its status once they are safe on disk."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from worker.layout import Array, Stage
from worker.store.catalog import Catalog
from worker.store.chunks import encode
from worker.store.lease import Lease

Rows = Sequence[Mapping[str, Any]]


def write_batch(lease: Lease, catalog: Catalog, stage: Stage, batch: int, rows: Rows) -> None:
    """Each row maps array paths to one point's values; flags are given as words."""
    tiling = catalog.tiling(stage.path("status"))
    shape = tuple(part.stop - part.start for part in tiling.block(batch))
    inside: Any = (*map(slice, shape), ...)
    chunks = []
    for array in stage.arrays:
        # A chunk at the edge of the scan is padded to the full size.
        dtype = object if array.dtype == "T" else array.dtype
        chunk = np.full(tiling.chunk + array.own_shape, array.fill, dtype)
        column = _column(array, catalog.arrays[array.path]["attributes"], rows)
        chunk[inside] = np.array(column, dtype).reshape(shape + array.own_shape)
        chunks.append((catalog.batch_key(array.path, tiling.position(batch)), encode(chunk)))
    lease.write(dict(chunks[:-1]))
    lease.write(dict(chunks[-1:]))


def _column(array: Array, attributes: Mapping[str, Any], rows: Rows) -> list[Any]:
    if words := attributes.get("flag_meanings", "").split():
        codes = {word: code for code, word in enumerate(words)}
        return [codes[row[array.path]] if array.path in row else array.fill for row in rows]
    missing = np.full(array.own_shape, array.fill) if array.own_shape else array.fill
    return [row.get(array.path, missing) for row in rows]
