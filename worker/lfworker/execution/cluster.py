"""A Dask client that comes back after any loss."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client, Security

from lfresults.errors import ScanError
from lfworker.execution.embedded import embedded_cluster

logger = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 30
_POLL_SECONDS = 0.5
_FALSE_STARTS = 3
# Twice the longest interval between the heartbeats of a large cluster.
_SILENT_SECONDS = 10


class Connection:
    """Lives in one event loop; other threads may read `workers` and the properties."""

    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        if workers is not None and scheduler is not None:
            raise ScanError("give a number of workers or a scheduler's address, not both")
        if workers is not None and workers < 1:
            raise ScanError("a cluster needs at least one worker")
        self.workers = 0
        # The key of each task that is on a silent worker, and that worker's address.
        self.stuck: dict[Any, str] = {}
        self._heartbeats: dict[str, tuple[float, float]] = {}
        self._silent: list[str] = []
        self.on_change: Callable[[], None] = lambda: None
        self._address = scheduler
        self._size = workers or CPU_COUNT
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
        if holdups := list(self.stuck.values()) if self.answering else self._silent:
            return f"the worker at {holdups[0]} has not answered for over {_SILENT_SECONDS} s"
        if self.workers:
            return None
        if self._address:
            return "no workers have joined the scheduler"
        return self.false_start or "the workers are starting"

    @property
    def addresses(self) -> set[str]:
        return set(self._heartbeats)

    @property
    def answering(self) -> list[str] | None:
        """The workers to keep to, if there are both silent ones and others."""
        return (self._silent and sorted(self.addresses - set(self._silent))) or None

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
        while not _is_cancelled():
            try:
                async with self._scheduler() as (address, security):
                    await self._watch(address, security)
            except Exception as error:
                where = f"the scheduler at {self._address}" if self._address else "the cluster"
                is_news = self._trouble is None
                self._trouble = f"cannot reach {where} ({_root_cause(error)})"
                if is_news:
                    logger.info("%s; trying again", self._trouble)
            await asyncio.sleep(_POLL_SECONDS)

    def _scheduler(self) -> contextlib.AbstractAsyncContextManager[tuple[str, Security | None]]:
        if self._address:
            return contextlib.nullcontext((self._address, None))
        return embedded_cluster(self._size, self._note_failed_start)

    def _note_failed_start(self, error: Exception) -> None:
        self._failed_starts += 1
        logger.warning("a worker failed to start: %s", _root_cause(error))

    async def _watch(self, address: str, security: Security | None) -> None:
        # For a cluster of the user's, TLS comes from Dask's own configuration.
        client = Client(
            address,
            timeout=_CONNECT_SECONDS,
            set_as_default=False,
            security=security,
            asynchronous=True,
        )
        try:
            await client
            self._client, self._trouble, self._has_connected = client, None, True
            self._connected.set()
            while client.status == "running" and not _is_cancelled():
                await asyncio.wait_for(self._look(client), _ANSWER_SECONDS)
                await asyncio.sleep(_POLL_SECONDS if self.workers else _POLL_SECONDS / 5)
            raise ConnectionError("the connection was lost")
        finally:
            self._client, self.workers, self.stuck, self._silent = None, 0, {}, []
            self._connected.clear()
            with contextlib.suppress(Exception):
                await client.close(timeout=2)  # which cancels its futures

    async def _look(self, client: Client) -> None:
        """Clocks may differ, so a worker is silent if its last heartbeat stays the same."""
        workers = (await client.scheduler.identity(n_workers=-1))["workers"]
        now, before = time.monotonic(), self._heartbeats
        beats = {address: worker["last_seen"] for address, worker in workers.items()}
        self._heartbeats = {
            address: before[address] if before.get(address, (None,))[0] == beat else (beat, now)
            for address, beat in beats.items()
        }
        self._silent = [a for a, (_, at) in self._heartbeats.items() if now - at > _SILENT_SECONDS]
        tasks = await client.processing(self._silent) if self._silent else {}
        self.stuck = {key: address for address, keys in tasks.items() for key in keys}
        self._count(len(workers))

    def _count(self, workers: int) -> None:
        if workers:
            self._failed_starts = 0
        if workers != self.workers:
            logger.info("workers: %d", workers)
            self.workers = workers
            self.on_change()


def _is_cancelled() -> bool:
    """A client that is reconnecting turns a cancellation into an error of its own."""
    task = asyncio.current_task()
    return task is not None and task.cancelling() > 0


def _root_cause(error: BaseException) -> str:
    while error.__cause__ is not None:
        error = error.__cause__
    return str(error).rpartition(">: ")[2] or type(error).__name__
