"""A Dask cluster on loopback: a scheduler in this process, and one process for each worker."""

import asyncio
import contextlib
import logging
import tempfile
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Nanny, Scheduler
from distributed.system import MEMORY_LIMIT

# Unless told otherwise, Dask listens on every interface.
_LOOPBACK: dict[str, Any] = {
    "host": "127.0.0.1",
    "dashboard": False,
    "dashboard_address": "127.0.0.1:0",
}
_RESTART_SECONDS = 0.5
_STOP_SECONDS = 10
_SETTINGS = {
    # The feeder already holds tasks back; a second queue would only delay small scans.
    "distributed.scheduler.worker-saturation": float("inf"),
    # Watching itself costs each process a few per cent, and there is no dashboard to show it.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.worker.memory.monitor-interval": "500ms",
    # Results are on disk, so there is nothing to spill, and a paused worker would never recover.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
}


def default_workers() -> int:
    return CPU_COUNT


@contextlib.asynccontextmanager
async def embedded_cluster(
    size: int, on_failed_start: Callable[[Exception], None]
) -> AsyncIterator[str]:
    """Yields the scheduler's address while the workers are still starting."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    logging.getLogger("distributed.nanny.memory").setLevel(logging.WARNING)
    with dask.config.set(_SETTINGS), tempfile.TemporaryDirectory("-lfscan") as scratch:
        async with Scheduler(port=0, **_LOOPBACK) as scheduler:
            make_nanny = partial(
                Nanny,
                scheduler.address,
                nthreads=1,
                memory_limit=MEMORY_LIMIT // size,
                local_directory=scratch,
                preload=["worker.tasks", *dask.config.get("distributed.worker.preload")],
                silence_logs=logging.CRITICAL,
                **_LOOPBACK,
            )
            keepers = [asyncio.create_task(_keep(make_nanny, on_failed_start)) for _ in range(size)]
            try:
                yield scheduler.address
            finally:
                for keeper in keepers:
                    keeper.cancel()
                await asyncio.gather(*keepers, return_exceptions=True)


async def _keep(
    make_nanny: Callable[[], Nanny], on_failed_start: Callable[[Exception], None]
) -> None:
    """A nanny restarts a worker that dies, but gives up on one that dies while starting."""
    while True:
        nanny = make_nanny()
        try:
            await nanny
            await nanny.finished()
        except Exception as error:
            on_failed_start(error)
        finally:
            # A worker holds nothing of value, so there is no need to wait for the point in hand.
            with contextlib.suppress(Exception):
                await asyncio.wait_for(nanny.close(timeout=0.2), _STOP_SECONDS)
        await asyncio.sleep(_RESTART_SECONDS)
