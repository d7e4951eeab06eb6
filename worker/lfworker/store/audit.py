"""Find out from the files alone which batches are finished, and clear away damaged ones."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import lfengine
from lfengine.models import model_named
from lfresults.errors import DamagedStore, ScanError
from lfresults.store.catalog import Catalog, chunk_key
from lfresults.store.chunks import is_intact
from lfresults.store.media import METADATA
from lfresults.store.verdicts import count_batch
from lfworker.planning.layout import stages
from lfworker.planning.plan import Batch, Plan
from lfworker.request.schema import ScanRequest
from lfworker.store.creation import empty_store
from lfworker.store.files import sync_folders
from lfworker.store.lease import Lease


@dataclass
class Findings:
    """`retry` are the batches that hold failed points, where those were asked to be tried again."""

    counts: list[Counter[str]]
    finished: set[Batch] = field(default_factory=set)
    retry: set[Batch] = field(default_factory=set)


def stored_plan(catalog: Catalog, who: str = "this lfscan") -> Plan:
    """The plan that the store was laid out for, whatever the planner would choose today."""
    attributes = catalog.attributes
    if attributes["numerics_version"] != lfengine.NUMERICS_VERSION:
        raise ScanError(
            f"this scan was begun by lfscan {attributes['lfscan_version']}, whose numerics differ "
            "from this version's. Its results stay readable; start a new scan to compute more"
        )
    try:
        request = ScanRequest.model_validate(json.loads(attributes["request"]))
        _check_model(request.model, attributes.get("model_version", ""), who)
        is_sound = request.identity() == attributes["identity"]
    except (ValueError, StopIteration):
        is_sound = False
    if not is_sound:
        raise DamagedStore("the request in the store was altered; delete the scan and repeat it")
    parts = stages(request)
    return Plan(request, parts, tuple(catalog.tiling(stage.path("status")) for stage in parts))


def _check_model(name: str, version: str, who: str) -> None:
    cure = (
        "Load the same plugin file everywhere (--plugin, lfengine.load_plugin, or `dask worker "
        "--preload`), or install its package, and resume"
    )
    try:
        found = model_named(name).version
    except ValueError as error:
        raise ScanError(f"{who} lacks the model {name} ({error}). {cure}") from None
    if found != version:
        raise ScanError(
            f"{who} has version {found} of the model {name}, but the scan needs {version}. {cure}"
        )


def audit(lease: Lease, plan: Plan, retry_failed: bool) -> Findings:
    """Damaged batches become pending, and so do those that were reduced from failed points."""
    _restore_layout(lease, plan)
    catalog = Catalog(lease.root)
    found = Findings([Counter() for _ in plan.stages])
    undone: list[Path] = []
    for number, (stage, tiling) in enumerate(zip(plan.stages, plan.tilings, strict=True)):
        status = stage.path("status")
        for position in catalog.written(status):
            if not lease.is_held():
                raise ScanError("the scan was stopped")
            batch = Batch(number, tiling.number(position))
            files = (lease.root / catalog.batch_key(array.path, position) for array in stage.arrays)
            if (found.retry and found.retry & set(plan.needs(batch))) or not all(
                map(_is_sound, files)
            ):
                undone.append(lease.root / chunk_key(status, position))
            elif (counts := count_batch(catalog, status, position))["failed"] and retry_failed:
                found.retry.add(batch)
            else:
                found.finished.add(batch)
                found.counts[number] += counts
    if len(found.finished) < sum(map(len, plan.tilings)):
        set_attributes(lease, complete=0)
    for file in undone:
        file.unlink()
    sync_folders(file.parent for file in undone)
    return found


def count_stages(root: Path, statuses: list[str]) -> list[Counter[str]]:
    """A quick count that trusts the status chunks, and skips whatever is damaged."""
    counts: list[Counter[str]] = [Counter() for _ in statuses]
    with suppress(ScanError):
        catalog = Catalog(root)
        for total, status in zip(counts, statuses, strict=True):
            for position in catalog.written(status):
                with suppress(DamagedStore):
                    total += count_batch(catalog, status, position)
    return counts


def set_attributes(lease: Lease, **changes: int) -> None:
    """In a `complete` store a missing status chunk is damage, not a pending batch."""
    document = Catalog(lease.root).document
    changed = document | {"attributes": document["attributes"] | changes}
    if changed["attributes"] != document["attributes"]:
        lease.write({METADATA: json.dumps(changed, indent=1).encode()})


def _is_sound(file: Path) -> bool:
    try:
        content = file.read_bytes()
        return bool(json.loads(content)) if file.name == METADATA else is_intact(content)
    except (FileNotFoundError, ValueError):
        return False


def _restore_layout(lease: Lease, plan: Plan) -> None:
    """Write again the coordinates and array metadata that are lost or corrupt."""
    catalog = Catalog(lease.root)
    keys = [f"{path}/{METADATA}" for path in catalog.nodes]
    keys += [catalog.batch_key(p, ()) for p in catalog.arrays if not catalog.status_array(p)]
    lost = [key for key in keys if not _is_sound(lease.root / key)]
    if lost:
        files = empty_store(plan)
        for key in lost:
            (lease.root / key).parent.mkdir(parents=True, exist_ok=True)
        lease.write({key: files[key] for key in lost})
