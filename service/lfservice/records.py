"""A scan's record in the registry: made from its request, or made again from its store."""

import json
import logging
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

import lfengine
from lfresults.errors import ScanError
from lfresults.progress import Progress, by_status
from lfresults.store.catalog import Catalog, join
from lfresults.store.media import METADATA
from lfresults.tables import POINT
from lfservice.registry import Record, Registry
from lfworker.request.schema import ScanRequest
from lfworker.store.audit import count_stages
from lfworker.store.files import replace_files

logger = logging.getLogger(__name__)

# The attribute by which a store remembers that its scan was not to go on.
_STOPPED = "stopped"
_MOST_VALUES_KEPT = 64


def new_record(request: ScanRequest, progress: Progress) -> Record:
    shape = {"observables": request.quantities, "dimensions": request.dimensions}
    summary = shape | counts(progress) | _reach(request)
    scan_id, document = secrets.token_hex(6), json.dumps(request.document())
    return Record(
        scan_id, request.identity(), request.name, "accepted", now(), None, None, summary, document
    )


def counts(progress: Progress) -> dict[str, Any]:
    return {"points": progress.points, "continued": progress.continued, "reused": progress.reused}


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def may_share(
    records: list[Record], request: ScanRequest
) -> Iterator[tuple[Record, dict[str, list[float]]]]:
    """The scans that can hold values of this one, told from their records alone.

    With each come the values in common, of those parameters where that narrows it down.
    """
    family, wanted = request.family(), set(request.quantities)
    ours = _axes(request)
    known = {name: set(values.tolist()) for name, values in ours.items()}
    for record in records:
        summary = record.summary
        if summary.get("family") == family and wanted & set(summary["observables"]):
            shared = {name: known[name].intersection(v) for name, v in summary["values"].items()}
            if all(shared.values()) and all(
                ours[name][0] <= high and low <= ours[name][-1]
                for name, (low, high) in summary["spans"].items()
            ):
                yield record, {k: sorted(v) for k, v in shared.items() if v != known[k]}


def note_stop(root: Path, status: str | None) -> None:
    """No job may be writing."""
    with suppress(OSError, ScanError):
        document = Catalog(root).document
        attributes = {k: v for k, v in document["attributes"].items() if k != _STOPPED}
        attributes |= {_STOPPED: status} if status and not attributes["complete"] else {}
        if attributes != document["attributes"]:
            content = json.dumps(document | {"attributes": attributes}, indent=1).encode()
            replace_files(root, root, {METADATA: content})


def adopt_stores(folder: Path, registry: Registry) -> None:
    """List every store that the registry does not know."""
    found = []
    for root in folder.glob("*.zarr"):
        try:
            found += [] if registry.get(root.stem) else [_stored_record(root)]
        except (ScanError, OSError, KeyError, ValueError) as error:
            logger.warning("cannot list %s: %s", root, error)
    for record in sorted(found, key=lambda record: record.created):
        is_copy = registry.find(record.identity) is not None
        registry.update(replace(record, identity=record.identity + record.id * is_copy))
    if found:
        logger.info("%d scans were not in the registry, and are listed again", len(found))


def _stored_record(root: Path) -> Record:
    catalog = Catalog(root)
    attributes, request = catalog.attributes, json.loads(catalog.attributes["request"])
    paths = [join(group, "status") for group in catalog.result_groups]
    totals = (int(np.prod(catalog.tiling(path).shape)) for path in paths)
    points, *continued = map(by_status, count_stages(root, paths), totals)
    progress = Progress(points, next(iter(continued), None), reused=attributes.get("reused", 0))
    dimensions = dict(zip(catalog.dims("status"), catalog.tiling("status").shape, strict=True))
    summary = {"observables": request["observables"], "dimensions": dimensions} | counts(progress)
    with suppress(ValueError):  # its model may be a plugin that is not loaded
        summary |= _reach(ScanRequest.model_validate(request)) | {
            "family": attributes.get("family")
        }
    can_go_on = attributes["numerics_version"] == lfengine.NUMERICS_VERSION
    status: Any = attributes.get(_STOPPED, "accepted" if can_go_on else "cancelled")
    status = "successful" if attributes["complete"] else status
    created, finished = (_time_of(root / key) for key in (f"status/{METADATA}", METADATA))
    error = "the cause was lost with the registry; resume the scan" if status == "failed" else None
    names = root.stem, attributes["identity"], attributes["name"]
    ending = None if status == "accepted" else finished, error
    return Record(*names, status, created, *ending, summary, attributes["request"])


def _reach(request: ScanRequest) -> dict[str, Any]:
    """Each parameter's values, or for many of them their span."""
    axes = _axes(request)
    return {
        "family": request.family(),
        "values": {k: v.tolist() for k, v in axes.items() if v.size <= _MOST_VALUES_KEPT},
        "spans": {k: v[[0, -1]].tolist() for k, v in axes.items() if v.size > _MOST_VALUES_KEPT},
    }


def _axes(request: ScanRequest) -> dict[str, np.ndarray]:
    return {
        k: np.unique(v) for k, v in (request.coordinates | request.listed).items() if k != POINT
    }


def _time_of(file: Path) -> str:
    return datetime.fromtimestamp(file.stat().st_mtime, UTC).isoformat(timespec="seconds")
