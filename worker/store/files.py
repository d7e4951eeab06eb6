"""Writes that survive a power cut."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path


def write_synced(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def sync_folders(folders: Iterable[Path]) -> None:
    if os.name != "posix":
        return
    for folder in set(folders):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def replace_files(root: Path, scratch: Path, files: dict[str, bytes]) -> None:
    """Put whole files in place. No folder is made, so a deleted store stays deleted."""
    for key, content in files.items():
        draft = scratch / f"{secrets.token_hex(8)}.partial"
        write_synced(draft, content)
        draft.replace(root / key)
    sync_folders((root / key).parent for key in files)


def remove_folder(folder: Path) -> None:
    """Rename first: the folder vanishes at once, even for a worker that is writing into it."""
    doomed = folder.with_name(f".removing-{secrets.token_hex(8)}")
    try:
        folder.rename(doomed)
    except FileNotFoundError:
        return
    except OSError:  # a full disk may have no room for the new name
        doomed = folder
    shutil.rmtree(doomed, ignore_errors=True)
    if doomed.exists():  # a write that was under way during the renaming
        shutil.rmtree(doomed)
