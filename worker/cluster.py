"""A Dask client that comes back after any loss, and the embedded cluster of processes."""

import asyncio
import contextlib
import logging
import tempfile
from collections.abc import AsyncIterator, Callable
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, Nanny, Scheduler
from distributed.system import MEMORY_LIMIT

from worker.errors import ScanError

logger = logging.getLogger(__name__)

_LOOPBACK = "127.0.0.1"
_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30
_POLL_SECONDS = 0.5
_EMBEDDED_SETTINGS = {
    # Sampling stacks costs the solver a few per cent, and there is no dashboard to show them.
    "distributed.worker.profile.enabled": False,
    # Results are on disk, so there is nothing to spill, and a paused worker would never recover.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
}


def default_workers() -> int:
    return CPU_COUNT


class Connection:
    """Lives in one event loop; other threads may read `workers`, `trouble` and `waiting`."""

    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        if workers is not None and scheduler is not None:
            raise ScanError("give a number of workers or a scheduler's address, not both")
        if workers is not None and workers < 0:
            raise ScanError("the number of workers cannot be negative")
        self._address = scheduler
        self._size = default_workers() if workers is None else workers
        self._client: Client | None = None
        self._connected = asyncio.Event()
        self.workers = 0
        self.trouble: str | None = None
        self.has_connected = False
        self.on_change: Callable[[], None] = lambda: None

    @property
    def waiting(self) -> str | None:
        """Why no task can run."""
        if self._client is None:
            return self.trouble or "connecting to the scheduler"
        if self.workers:
            return None
        is_starting = self._address is None and self._size
        return "the workers are starting" if is_starting else "no workers have joined the scheduler"

    async def client(self) -> Client:
        while self._client is None:
            await self._connected.wait()
        return self._client

    async def maintain(self) -> None:
        """Stay connected until cancelled."""
        while True:
            try:
                async with self._scheduler() as address:
                    await self._watch(address)
            except Exception as error:
                where = f"the scheduler at {self._address}" if self._address else "the cluster"
                trouble = f"cannot reach {where} ({_root_cause(error)})"
                if self.trouble is None and self.has_connected:
                    logger.warning("%s; trying again", trouble)
                self.trouble = trouble
            await asyncio.sleep(_POLL_SECONDS)

    def _scheduler(self) -> contextlib.AbstractAsyncContextManager[str]:
        return contextlib.nullcontext(self._address) if self._address else _embedded(self._size)

    async def _watch(self, address: str) -> None:
        # TLS, if any, comes from Dask's own configuration.
        client = Client(address, asynchronous=True, set_as_default=False, timeout=_CONNECT_SECONDS)
        try:
            await client
            self._client, self.trouble, self.has_connected = client, None, True
            self._connected.set()
            while client.status == "running":
                self.workers = len(await asyncio.wait_for(client.nthreads(), _ANSWER_SECONDS))
                self.on_change()
                await asyncio.sleep(_POLL_SECONDS if self.workers else _POLL_SECONDS / 5)
            raise ConnectionError("the connection was lost")
        finally:
            self._client, self.workers = None, 0
            self._connected.clear()
            with contextlib.suppress(Exception):
                await client.close(timeout=2)  # which cancels its futures


@contextlib.asynccontextmanager
async def _embedded(size: int) -> AsyncIterator[str]:
    with dask.config.set(_EMBEDDED_SETTINGS), tempfile.TemporaryDirectory("-lfscan") as scratch:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        async with Scheduler(
            host=_LOOPBACK, port=0, dashboard=False, dashboard_address=f"{_LOOPBACK}:0"
        ) as scheduler:
            options = {"memory_limit": MEMORY_LIMIT // max(1, size), "local_directory": scratch}
            nannies = [
                asyncio.create_task(_keep_worker(scheduler.address, options)) for _ in range(size)
            ]
            try:
                yield scheduler.address
            finally:
                for nanny in nannies:
                    nanny.cancel()
                await asyncio.gather(*nannies, return_exceptions=True)


async def _keep_worker(address: str, options: dict[str, Any]) -> None:
    """A nanny restarts a worker that dies, but gives up on one that dies while starting."""
    while True:
        nanny = Nanny(
            address,
            host=_LOOPBACK,
            nthreads=1,
            dashboard=False,
            dashboard_address=f"{_LOOPBACK}:0",
            preload=["worker.tasks", *dask.config.get("distributed.worker.preload")],
            silence_logs=logging.CRITICAL,
            **options,
        )
        try:
            await nanny
            await nanny.finished()
        except Exception as error:
            logger.warning("a worker failed to start (%s); trying again", _root_cause(error))
        finally:
            await _stop(nanny)
        await asyncio.sleep(_POLL_SECONDS)


async def _stop(nanny: Nanny) -> None:
    # A worker holds nothing of value, and a polite request would wait for the point in hand.
    with contextlib.suppress(Exception):
        await asyncio.wait_for(nanny.close(timeout=0.2), _CONNECT_SECONDS)


def _root_cause(error: BaseException) -> str:
    while error.__cause__ is not None:
        error = error.__cause__
    return str(error).rpartition(">: ")[2] or type(error).__name__
