"""What a store keeps of batches under way: their rows so far, and how many points were reused."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import numpy as np

from lfresults.store.chunks import decode, encode, is_intact
from lfworker.planning.plan import Batch
from lfworker.store.files import remove_folder
from lfworker.store.lease import Lease
from lfworker.store.table import Table

_FOLDER = ".journal"


def open_journal(lease: Lease) -> None:
    (lease.root / _FOLDER).mkdir(exist_ok=True)


def close_journal(root: Path, complete: bool) -> None:
    if complete:
        remove_folder(root / _FOLDER)
    else:
        with suppress(OSError):
            (root / _FOLDER).rmdir()


def save_rows(lease: Lease, batch: Batch, table: Table) -> None:
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in _parts(table):
            archive.writestr(name, encode(array))
    lease.write({_key(batch, "rows"): content.getvalue()})


def load_rows(root: Path, batch: Batch, table: Table) -> bool:
    """Whether there were any. Damaged ones are just computed again."""
    try:
        with zipfile.ZipFile(BytesIO((root / _key(batch, "rows")).read_bytes())) as archive:
            chunks = [(array, archive.read(name)) for name, array in _parts(table)]
    except Exception:
        return False
    if not all(is_intact(chunk) for _, chunk in chunks):
        return False
    for array, chunk in chunks:
        array[...] = decode(chunk, array.dtype).reshape(array.shape)
    return True


def drop_rows(root: Path, batch: Batch) -> None:
    (root / _key(batch, "rows")).unlink(missing_ok=True)


def note_reuse(lease: Lease, batch: Batch, count: int) -> None:
    lease.write({_key(batch, "reused"): b"%d" % count})


def reuse_of(root: Path, batch: Batch) -> int:
    try:
        return int((root / _key(batch, "reused")).read_bytes())
    except (FileNotFoundError, ValueError):
        return 0


def _key(batch: Batch, kind: str) -> str:
    return f"{_FOLDER}/{batch.stage}-{batch.number}.{kind}"


def _parts(table: Table) -> Iterator[tuple[str, np.ndarray]]:
    yield from table.columns.items()
    yield from ((f".{name}", getattr(table, name)) for name in ("verdicts", "reasons", "reused"))
