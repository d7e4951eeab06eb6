"""Free a worker from a scan that has been stopped, even in the middle of a long point."""

import ctypes
import multiprocessing
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from lfworker.store.lease import Lease

_CHECK_SECONDS = 0.25
_GRACE_SECONDS = 3.0


class Stopped(BaseException):
    """Not an `Exception`, so that neither the engine nor a user's model takes it for a failure."""


@contextmanager
def watching(lease: Lease) -> Iterator[None]:
    """Raises `Stopped` in this thread once the lease is gone."""
    ended, ending, thread = threading.Event(), threading.Lock(), threading.get_ident()

    def watch() -> None:
        while lease.is_held():
            if ended.wait(_CHECK_SECONDS):
                return
        with ending:
            if not ended.is_set():
                _raise_in(thread, Stopped)
        # Compiled code does not see the exception. A worker with a nanny can afford to die.
        if not ended.wait(_GRACE_SECONDS) and multiprocessing.parent_process():
            os._exit(1)

    threading.Thread(target=watch, name="lfscan-watchdog", daemon=True).start()
    try:
        yield
    finally:
        with ending:
            ended.set()


def _raise_in(thread: int, exception: type[BaseException]) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))
