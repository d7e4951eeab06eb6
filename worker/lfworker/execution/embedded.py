"""A Dask cluster on loopback: a scheduler in this process, and one process for each worker.

Other users of the machine can reach loopback too. So it takes credentials that only its own
processes know, and serves no web pages.
"""

import asyncio
import contextlib
import json
import logging
import sys
import tempfile
from collections.abc import AsyncIterator, Callable, Iterator
from functools import partial
from importlib.machinery import ModuleSpec
from typing import Any

import dask
from distributed import Nanny, Scheduler, Security
from distributed.system import MEMORY_LIMIT

from lfengine.models import plugins
from lfworker.execution import preload

# Unless told otherwise, Dask listens on every interface.
_LOOPBACK: dict[str, Any] = {
    "host": "127.0.0.1",
    "dashboard": False,
    "dashboard_address": "127.0.0.1:0",
}
_RESTART_SECONDS = 0.5
_STOP_SECONDS = 10
_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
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


class _Nanny(Nanny):
    async def kill(self, *args: Any, **kwargs: Any) -> None:
        # In Dask 2025.12 this can fail on a worker that died while starting; `close` then hangs.
        with contextlib.suppress(AssertionError, AttributeError):
            await super().kill(*args, **kwargs)


@contextlib.asynccontextmanager
async def embedded_cluster(
    size: int, on_failed_start: Callable[[Exception], None]
) -> AsyncIterator[tuple[str, Security]]:
    """Yields the scheduler's address and credentials while the workers are still starting."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    logging.getLogger("distributed.nanny.memory").setLevel(logging.WARNING)
    security = Security.temporary()
    private = {"protocol": "tls", "security": security, **_LOOPBACK}
    with (
        tempfile.TemporaryDirectory("-lfscan", ignore_cleanup_errors=True) as scratch,
        dask.config.set(_SETTINGS | {"temporary-directory": scratch}),
        _without_main(),
    ):
        async with Scheduler(port=0, **private) as scheduler:
            scheduler.http_server.stop()
            make_nanny = partial(
                _Nanny,
                scheduler.address,
                nthreads=1,
                # Few points need much, so one of them may take nearly all there is.
                memory_limit=MEMORY_LIMIT,
                env={preload.PLUGINS: json.dumps(plugins())},
                local_directory=scratch,
                preload=[preload.__name__, *dask.config.get("distributed.worker.preload")],
                silence_logs=logging.CRITICAL,
                **private,
            )
            keepers = [asyncio.create_task(_keep(make_nanny, on_failed_start)) for _ in range(size)]
            try:
                yield scheduler.address, security
            finally:
                for keeper in keepers:
                    keeper.cancel()
                await asyncio.gather(*keepers, return_exceptions=True)


@contextlib.contextmanager
def _without_main() -> Iterator[None]:
    """A spawned process runs the user's script again, unless that seems a package's command."""
    main = sys.modules["__main__"]
    before, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("lfscan.__main__", None)
    try:
        yield
    finally:
        main.__spec__ = before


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
