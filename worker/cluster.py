"""A Dask client that comes back after any loss."""

import asyncio
import contextlib
import logging
from collections.abc import Callable

from distributed import Client

from worker.embedded import default_workers, embedded_cluster
from worker.errors import ScanError

logger = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30
_POLL_SECONDS = 0.5
_FALSE_STARTS = 3


class Connection:
    """Lives in one event loop; other threads may read `workers` and the properties."""

    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        if workers is not None and scheduler is not None:
            raise ScanError("give a number of workers or a scheduler's address, not both")
        if workers is not None and workers < 1:
            raise ScanError("a cluster needs at least one worker")
        self.workers = 0
        self.on_change: Callable[[], None] = lambda: None
        self._address = scheduler
        self._size = workers or default_workers()
        self._client: Client | None = None
        self._connected = asyncio.Event()
        self._trouble: str | None = None
        self._has_connected = False
        self._failed_starts = 0

    @property
    def waiting(self) -> str | None:
        """Why no task can run."""
        if self._client is None:
            return self._trouble or "connecting to the scheduler"
        if self.workers:
            return None
        if self._address:
            return "no workers have joined the scheduler"
        return self.false_start or "the workers are starting"

    @property
    def false_start(self) -> str | None:
        """Trouble that waiting will not cure, such as a scheduler that has never answered."""
        if self._failed_starts >= _FALSE_STARTS * self._size:
            return "the worker processes fail to start; the log tells why"
        return None if self._has_connected else self._trouble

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
                is_news = self._trouble is None
                self._trouble = f"cannot reach {where} ({_root_cause(error)})"
                if is_news:
                    logger.info("%s; trying again", self._trouble)
            await asyncio.sleep(_POLL_SECONDS)

    def _scheduler(self) -> contextlib.AbstractAsyncContextManager[str]:
        if self._address:
            return contextlib.nullcontext(self._address)
        return embedded_cluster(self._size, self._note_failed_start)

    def _note_failed_start(self, error: Exception) -> None:
        self._failed_starts += 1
        logger.warning("a worker failed to start: %s", _root_cause(error))

    async def _watch(self, address: str) -> None:
        # TLS, if any, comes from Dask's own configuration.
        client = Client(address, asynchronous=True, set_as_default=False, timeout=_CONNECT_SECONDS)
        try:
            await client
            self._client, self._trouble, self._has_connected = client, None, True
            self._connected.set()
            while client.status == "running":
                self._count(len(await asyncio.wait_for(client.nthreads(), _ANSWER_SECONDS)))
                await asyncio.sleep(_POLL_SECONDS if self.workers else _POLL_SECONDS / 5)
            raise ConnectionError("the connection was lost")
        finally:
            self._client, self.workers = None, 0
            self._connected.clear()
            with contextlib.suppress(Exception):
                await client.close(timeout=2)  # which cancels its futures

    def _count(self, workers: int) -> None:
        if workers:
            self._failed_starts = 0
        if workers != self.workers:
            logger.info("workers: %d", workers)
            self.workers = workers
            self.on_change()


def _root_cause(error: BaseException) -> str:
    while error.__cause__ is not None:
        error = error.__cause__
    return str(error).rpartition(">: ")[2] or type(error).__name__
