"""Write a user's file completely or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lfscan.errors import BadArgument, LfscanError

FORMATS = {
    ".csv": "csv",
    ".dat": "dat",
    ".json": "json",
    ".npy": "npy",
    ".nc": "netcdf",
    ".tex": "tex",
}


def check_target(path: Path, overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise LfscanError(f"cannot write {path}: there is no folder {path.parent}")
    if os.path.lexists(path) and not overwrite:
        cure = "choose another name, or give --overwrite (in Python, overwrite=True)"
        raise LfscanError(f"{path} exists; {cure}")


def sibling(path: Path) -> Path:
    """An unused name on the same file system, from which a rename is atomic."""
    return path.with_name(f".lfscan-{secrets.token_hex(6)}.partial")


@contextmanager
def whole_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete."""
    check_target(path, overwrite)
    if path.exists() and not path.is_file():
        raise LfscanError(f"{path} is not a regular file; give a file name")
    target = path.resolve()
    draft = sibling(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def format_of(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        suffixes = ", ".join(FORMATS)
        raise BadArgument(f"{path} names no format; end it in one of {suffixes}, or give a format")
    return FORMATS[path.suffix.lower()]
