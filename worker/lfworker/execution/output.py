"""The folder that a local run writes to, and how it takes the place of an earlier one.

A replacement is computed beside the old results, which go only once it is complete.
"""

import contextlib
import glob
from collections.abc import Iterator
from pathlib import Path

import lfengine
from lfresults.errors import DamagedStore, ScanError
from lfresults.store.catalog import Catalog
from lfresults.store.media import METADATA
from lfworker.request.schema import ScanRequest
from lfworker.store.creation import is_vacant
from lfworker.store.files import remove_folder, sweep, sync_folders
from lfworker.store.locks import Busy, locked

_LOCK = ".lock"


@contextlib.contextmanager
def claimed(root: Path, request: ScanRequest, overwrite: bool, grows: bool) -> Iterator[Path]:
    """Yields the folder to compute in, with other runs kept out. `grows` replaces another scan."""
    previous = root.with_name(f".{root.name}.previous")
    if previous.exists() and not root.exists():
        previous.rename(root)  # a run was killed between its two renames
    if not is_vacant(root):
        _check_is_store(root)
    root.mkdir(parents=True, exist_ok=True)
    with _locked(root):
        if is_vacant(root) or not (overwrite or (grows and _conflict(root, request))):
            if not is_vacant(root) and (conflict := _conflict(root, request)):
                raise ScanError(
                    f"{root} {conflict}; choose another output path, grow it with --reuse "
                    "and the same path, or replace it with --overwrite"
                )
            yield root
            return
        _check_is_replaceable(root)
        draft = root.with_name(f".{root.name}.next-{request.identity()[:12]}")
        draft.mkdir(exist_ok=True)
        yield draft
        remove_folder(previous)
        root.rename(previous)
        draft.rename(root)
        sync_folders([root.parent])
    # Only now, since NFS cannot remove the lock while it is open.
    for folder in (previous, *drafts(root)):
        remove_folder(folder)
    sweep(root.parent)


def drafts(root: Path) -> list[Path]:
    """The replacements that were begun and not finished."""
    return sorted(root.parent.glob(f".{glob.escape(root.name)}.next-*"))


@contextlib.contextmanager
def _locked(root: Path) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(locked(root / _LOCK))
        except Busy as holder:
            raise ScanError(f"another `lfscan run` is writing to {root}{holder}") from None
        yield


def _check_is_store(root: Path) -> None:
    """Even when told to overwrite, never delete what lfscan did not write."""
    try:
        if not root.is_dir():
            raise ScanError(f"{root} is not a store of lfscan results in a folder")
        Catalog(root)
    except DamagedStore:
        if not (root / "status" / METADATA).exists():
            raise
    except ScanError as error:
        raise ScanError(f"{error}. It is left as it is; choose another output path") from None


def _check_is_replaceable(root: Path) -> None:
    cure = "It is left as it is; choose another output path"
    if Path.cwd().resolve().is_relative_to(root):
        raise ScanError(f"{root} holds the working folder, so it cannot be replaced. {cure}")
    with contextlib.suppress(DamagedStore):
        ours = {METADATA, *Catalog(root).nodes}
        for entry in root.iterdir():
            if entry.name not in ours and not entry.name.startswith("."):
                raise ScanError(f"{root} also holds {entry.name}, which is not lfscan's. {cure}")


def _conflict(root: Path, request: ScanRequest) -> str:
    attributes = Catalog(root).attributes
    if attributes["numerics_version"] != lfengine.NUMERICS_VERSION:
        return "was computed with the numerics of another version"
    return "" if attributes["identity"] == request.identity() else "holds a different scan"
