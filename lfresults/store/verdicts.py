"""The statuses in a store: how many of each, and the points that are not ok."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lfresults.progress import Progress, by_status
from lfresults.status import Status, tally
from lfresults.store.catalog import CONTINUED, Catalog, Position, chunk_key, join


def count_batch(catalog: Catalog, status: str, position: Position) -> Counter[str]:
    stamp = catalog.medium.stamp(chunk_key(status, position))
    kept = _counts(catalog.root, status)
    if not stamp or kept.get(position, (None,))[0] != stamp:
        counts = tally(catalog.values(status, position))
        del counts["pending"]  # the padding of a chunk at the edge
        kept[position] = stamp, counts
    return kept[position][1]


@lru_cache(maxsize=16)
def _counts(root: Path, status: str) -> dict[Position, tuple[Any, Counter[str]]]:
    """Kept with each chunk's stamp, so that a page of problems decodes only its own chunks."""
    return {}


def stored_progress(catalog: Catalog) -> Progress:
    groups = {}
    for group in catalog.result_groups:
        status = join(group, "status")
        counts = sum(
            (count_batch(catalog, status, at) for at in catalog.finished(status)), Counter[str]()
        )
        groups[group] = by_status(counts, int(np.prod(catalog.tiling(status).shape)))
    return Progress(groups[""], groups.get(CONTINUED), reused=catalog.attributes.get("reused", 0))


def problems(path: Path, offset: int = 0, limit: int | None = None) -> dict[str, Any]:
    """{"total": n, "problems": [{"group", "point", "status", "reason"}, …]} for one page.

    Lists the finished points that are not ok: those of the root group (`group` is None), then
    those of `continued`.
    """
    catalog = Catalog(path)
    found: list[dict[str, Any]] = []
    total = 0
    for group in catalog.result_groups:
        status = join(group, "status")
        for position in catalog.finished(status):
            counts = count_batch(catalog, status, position)
            bad, first = counts.total() - counts["ok"], max(0, offset - total)
            room = bad if limit is None else limit - len(found)
            if first < bad and room:
                found += _entries(catalog, group, position, slice(first, first + room))
            total += bad
    return {"total": total, "problems": found}


def _entries(catalog: Catalog, group: str, at: Position, page: slice) -> Iterator[dict[str, Any]]:
    status = join(group, "status")
    statuses, reasons = (catalog.values(join(group, name), at) for name in ("status", "reason"))
    dims, chunk = catalog.dims(status), catalog.tiling(status).chunk
    names = [*catalog.arrays[status]["attributes"].get("coordinates", "").split(), *dims]
    columns = {name: catalog.values(join(group, name)) for name in names}
    for inside in map(tuple, np.argwhere(statuses > Status.OK)[page]):
        index = {d: k * step + i for d, k, step, i in zip(dims, at, chunk, inside, strict=True)}
        point = {
            name: values[tuple(index[dim] for dim in catalog.dims(join(group, name)))].item()
            for name, values in columns.items()
            if set(catalog.dims(join(group, name))) <= set(dims)
        }
        verdict = {"status": Status(statuses[inside]).word, "reason": reasons[inside]}
        yield {"group": group or None, "point": point, **verdict}
