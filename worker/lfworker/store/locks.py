"""One writer for a folder, also on filesystems that cannot lock."""

import contextlib
import os
import socket
from collections.abc import Iterator
from pathlib import Path

import psutil

from lfresults.errors import ScanError
from lfworker.store.files import UNSUPPORTED


class Busy(ScanError):
    """The text ends a sentence about who holds the lock."""


@contextlib.contextmanager
def locked(file: Path) -> Iterator[None]:
    """By the system's lock, which ends with its process; failing that, by a file that names us."""
    with file.open("ab") as handle:
        if _system_lock(handle.fileno()):
            yield
            return
    claim = file.with_name(f"{file.name}.owner")
    _claim(claim)
    try:
        yield
    finally:
        claim.unlink(missing_ok=True)


def _system_lock(descriptor: int) -> bool:
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        return False
    except OSError as error:
        if error.errno in UNSUPPORTED:
            return False
        raise Busy("") from None
    return True


def _claim(claim: Path) -> None:
    host = socket.gethostname()
    for _ in range(2):
        with contextlib.suppress(FileExistsError), claim.open("x") as file:
            file.write(f"{os.getpid()} {host}")
            return
        with contextlib.suppress(FileNotFoundError):
            process, _, owner = claim.read_text(errors="replace").partition(" ")
            if owner != host or not process.isdecimal() or psutil.pid_exists(int(process)):
                break
            claim.unlink()
    raise Busy(
        f" (process {process or '?'} on {owner or 'an unknown host'}). This filesystem cannot tell "
        f"whether it still runs; if it does not, delete {claim}"
    )
