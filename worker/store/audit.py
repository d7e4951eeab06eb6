"""Find out from the files alone which batches are finished, and clear away damaged ones."""

import json
from collections import Counter
from pathlib import Path

import lfengine
from worker.errors import DamagedStore, ScanError
from worker.layout import stages
from worker.plan import Batch, Plan
from worker.schema import ScanRequest
from worker.status import tally
from worker.store.catalog import METADATA, Catalog, chunk_key
from worker.store.chunks import decode_flags, is_intact
from worker.store.creation import empty_store
from worker.store.files import sync_folders
from worker.store.lease import Lease


def stored_plan(catalog: Catalog) -> Plan:
    """The plan that the store was laid out for, whatever the planner would choose today."""
    attributes = catalog.attributes
    if attributes["numerics_version"] != lfengine.NUMERICS_VERSION:
        raise ScanError(
            f"this scan was begun by lfscan {attributes['lfscan_version']}, whose numerics differ "
            "from this version's. Its results stay readable; start a new scan to compute more"
        )
    try:
        request = ScanRequest.model_validate(json.loads(attributes["request"]))
        is_sound = request.identity() == attributes["identity"]
    except ValueError:
        is_sound = False
    if not is_sound:
        raise DamagedStore("the request in the store was altered; delete the scan and repeat it")
    parts = stages(request)
    return Plan(request, parts, tuple(catalog.tiling(stage.path("status")) for stage in parts))


def audit(lease: Lease, plan: Plan) -> tuple[set[Batch], list[Counter[str]]]:
    """The finished batches, and the statuses in them by stage. Damaged ones become pending."""
    catalog = Catalog(lease.root)
    _restore_layout(lease, plan)
    finished: set[Batch] = set()
    counts: list[Counter[str]] = [Counter() for _ in plan.stages]
    damaged: list[Path] = []
    for number, stage in enumerate(plan.stages):
        for batch, status in _written(lease.root, plan, number):
            position = plan.tilings[number].position(batch.number)
            keys = [catalog.batch_key(array.path, position) for array in stage.arrays]
            if all(_is_sound(lease.root / key) for key in keys):
                finished.add(batch)
                counts[number] += count_batch(status)
            else:
                damaged.append(status)
    if len(finished) < sum(map(len, plan.tilings)):
        mark_complete(lease, False)
    for status in damaged:
        status.unlink()
    sync_folders(status.parent for status in damaged)
    return finished, counts


def count_batch(status_chunk: Path) -> Counter[str]:
    content = status_chunk.read_bytes()
    if not is_intact(content):
        raise DamagedStore(f"{status_chunk} fails its checksum; resume the scan")
    counts = tally(decode_flags(content))
    del counts["pending"]  # the padding of a chunk at the edge
    return counts


def count_stage(status_folder: Path) -> Counter[str]:
    """A quick count that trusts the status chunks, and skips those that are damaged."""
    return sum(map(count_batch, filter(_is_sound, status_folder.glob("c*"))), Counter())


def mark_complete(lease: Lease, complete: bool) -> None:
    """In a complete store a missing status chunk is damage, not a pending batch."""
    document = Catalog(lease.root).document
    if document["attributes"]["complete"] != complete:
        document["attributes"]["complete"] = int(complete)
        lease.write({METADATA: json.dumps(document, indent=1).encode()})


def _written(root: Path, plan: Plan, stage: int) -> list[tuple[Batch, Path]]:
    path, tiling = plan.stages[stage].path("status"), plan.tilings[stage]
    present = {f"{path}/{file.name}" for file in (root / path).iterdir()}
    keys = ((n, chunk_key(path, tiling.position(n))) for n in range(len(tiling)))
    return [(Batch(stage, number), root / key) for number, key in keys if key in present]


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
