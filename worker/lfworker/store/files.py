"""Writes that survive a power cut."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

# Lustre, FUSE and others answer so for what they cannot do.
UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOLCK)
_DOOMED = ".removing-"


def write_synced(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        _sync(file.fileno())


def sync_folders(folders: Iterable[Path]) -> None:
    if os.name != "posix":
        return
    for folder in set(folders):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise


def replace_files(root: Path, scratch: Path, files: dict[str, bytes]) -> None:
    """Put whole files in place. No folder is made, so a deleted store stays deleted."""
    for key, content in files.items():
        draft = scratch / f"{secrets.token_hex(8)}.partial"
        write_synced(draft, content)
        draft.replace(root / key)
    sync_folders((root / key).parent for key in files)


def remove_folder(folder: Path) -> None:
    """Rename first: the folder vanishes at once, even for a worker that is writing into it.

    On NFS an open file cannot be removed. What stays behind is swept up by `sweep`.
    """
    doomed = folder.with_name(f"{_DOOMED}{secrets.token_hex(8)}")
    try:
        folder.rename(doomed)
    except FileNotFoundError:
        return
    except OSError:  # a full disk may have no room for the new name
        doomed = folder
    for _ in range(2):  # a write may have been under way during the renaming
        shutil.rmtree(doomed, ignore_errors=True)


def sweep(parent: Path) -> None:
    for doomed in parent.glob(f"{_DOOMED}*"):
        shutil.rmtree(doomed, ignore_errors=True)
