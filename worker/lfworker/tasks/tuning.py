"""Settings of a worker process that the solver's speed depends on."""

import ctypes
import gc
import platform
from functools import cache

from threadpoolctl import threadpool_limits

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


@cache
def tune_process() -> None:
    threadpool_limits(1)
    # Dask times every garbage collection, and a full one would walk all the loaded modules.
    gc.freeze()
    gc.set_threshold(20_000)
    if platform.libc_ver()[0] == "glibc":
        # Dask's nanny makes malloc return freed memory at once. Every temporary matrix then
        # costs page faults, which doubles the time of a wave function.
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 64 << 20)
