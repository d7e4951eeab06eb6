"""Free a worker from a scan that has been stopped, even in the middle of a long point."""

import ctypes
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from functools import cache

from lfworker.store.lease import Lease

_CHECK_SECONDS = 0.25
_INTERRUPTS = 12


class Stopped(BaseException):
    """Not an `Exception`, so that neither the engine nor a user's model takes it for a failure."""


def until_stopped(lease: Lease, work: Callable[[], None]) -> None:
    """Calls `work`, and raises `Stopped` in it once the lease is gone.

    That can strike between any two lines. Only a bare lock in a `with` is sure to be released
    then; an `Event` or a context manager written in Python is not.
    """
    _hush_dropped_stops()
    working, raising, thread = threading.Lock(), threading.Lock(), threading.get_ident()

    def watch() -> None:
        interrupts = 0
        while not working.acquire(timeout=_CHECK_SECONDS):
            if lease.is_held():
                continue
            # Compiled code does not see the exception. A worker with a nanny can afford to die.
            if interrupts >= _INTERRUPTS and multiprocessing.parent_process():
                os._exit(1)
            interrupts += 1  # one that lands in a finalizer is dropped
            with raising:
                if working.locked():
                    _raise_in(thread, Stopped)

    try:
        with working:
            threading.Thread(target=watch, name="lfscan-watchdog", daemon=True).start()
            work()
    finally:
        with raising:  # an exception that is under way arrives here, and not in the next task
            pass


@cache
def _hush_dropped_stops() -> None:
    report = sys.unraisablehook
    sys.unraisablehook = lambda dropped: None if dropped.exc_type is Stopped else report(dropped)


def _raise_in(thread: int, exception: type[BaseException]) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))
