"""Hand one scan's missing batches to Dask, a few at a time."""

import asyncio
import concurrent.futures
import operator
import pkgutil
from dataclasses import dataclass
from typing import Any

from dask.task_spec import Task
from distributed import Client, Future, KilledWorker
from distributed.client import ClosedClientError

from lfresults.errors import ScanError
from lfworker.execution.cluster import Connection
from lfworker.execution.job import Job
from lfworker.execution.window import Window
from lfworker.planning.plan import Batch
from lfworker.tasks.batch import VERSION, Result, run_batch
from lfworker.tasks.guard import STRIKES

_LOSSES = (asyncio.CancelledError, concurrent.futures.CancelledError, ClosedClientError, OSError)
_LOSSES_ALLOWED = 20
_RETRY_SECONDS = 0.2
_LOOK_SECONDS = 1.0
_TASKS_OF_A_SMALL_SCAN = 8
# Looked up on the worker. One that lacks lfscan then reports it, where unpickling would kill it.
_RUN_BATCH = Task(None, pkgutil.resolve_name, f"{run_batch.__module__}:{run_batch.__name__}")


@dataclass
class _Setbacks:
    """What has befallen one batch. Nothing that would repeat for ever is tried for ever."""

    deaths: int = 0
    losses: int = 0
    was_moved: bool = False


class Graph:
    """The part of a scan's task graph that Dask knows of; the finished part is in the store."""

    def __init__(self, job: Job, connection: Connection, window: Window) -> None:
        self._job = job
        self._connection = connection
        self._window = window
        self._running: dict[Batch, asyncio.Task[None]] = {}
        self._futures: dict[Batch, Future] = {}

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as group:
                for batch in self._job.missing():
                    while len(self._running) >= max(1, self._window.size):
                        tasks = self._running.values()
                        await asyncio.wait(
                            tasks, timeout=_RETRY_SECONDS, return_when="FIRST_COMPLETED"
                        )
                    self._running[batch] = group.create_task(self._finish(batch))
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None

    async def _finish(self, batch: Batch) -> None:
        needs = [need for need in self._job.plan.needs(batch) if need in self._running]
        # Every death strikes a point off, unless it happens outside the engine.
        deaths_allowed = STRIKES * (self._job.plan.tilings[batch.stage].batch_points + 10)
        setbacks = _Setbacks()
        while True:
            async with self._window.place(at_once=not self._job.submitted):
                result = await self._attempt(batch, needs, setbacks)
            if "error" in result:
                raise ScanError(result["error"])
            if "counts" in result:
                break
            if setbacks.deaths > deaths_allowed:
                raise ScanError("workers keep dying between points; see their logs, then resume")
            await asyncio.sleep(_RETRY_SECONDS if result else 0)
            if tasks := [self._running[need] for need in needs if need in self._running]:
                await asyncio.wait(tasks)
        self._job.record(batch, result)
        del self._running[batch]

    async def _attempt(self, batch: Batch, needs: list[Batch], setbacks: _Setbacks) -> Result:
        """The task's result, or {"lost": …} if it gave none and is worth another try."""
        client = await self._connection.client()
        inputs = [self._futures.get(need) for need in needs if need in self._running]
        if not all(future is not None and future.client is client for future in inputs):
            return {}
        try:
            workers = self._connection.answering
            future = self._futures[batch] = self._submit(client, batch, inputs, workers)
            return await self._outcome(future, bool(inputs), workers, setbacks)
        except KilledWorker as death:
            setbacks.deaths += death.task == self._futures[batch].key
            return {"lost": True}
        except (Exception, asyncio.CancelledError) as error:
            if self._running[batch].cancelling():  # by a user, not from inside a closing client
                raise asyncio.CancelledError from None
            if client.status != "running":
                return {"lost": True}
            setbacks.losses += 1
            if isinstance(error, _LOSSES) and setbacks.losses <= _LOSSES_ALLOWED:
                return {"lost": True}
            raise ScanError(
                f"the cluster could not run a task ({type(error).__name__}: {error}); "
                f"every worker needs lfscan {VERSION}. Cure this and resume"
            ) from error
        finally:
            if batch in self._futures:
                self._futures.pop(batch).release()

    def _submit(
        self, client: Client, batch: Batch, inputs: list[Any], workers: list[str] | None
    ) -> Future:
        job = self._job
        order = job.order(batch)
        return client.submit(
            operator.call,
            _RUN_BATCH,
            VERSION,
            order,
            *inputs,
            key=(("solve", "reduce")[batch.stage], job.lease.token, job.submitted),
            priority=int(job.submitted <= _TASKS_OF_A_SMALL_SCAN),
            fifo_timeout="0 ms",  # or a busy worker takes the latest of its tasks first
            workers=workers,
        )

    async def _outcome(
        self, future: Future, has_inputs: bool, workers: list[str] | None, setbacks: _Setbacks
    ) -> Result:
        """A task on a silent worker is given to another one as well.

        Only once, since its own point may be what silences them.
        """
        connection, waiting = self._connection, _fetch(future)
        while not (await asyncio.wait([waiting], timeout=_LOOK_SECONDS))[0]:
            if future.key in connection.stuck and connection.answering and not setbacks.was_moved:
                setbacks.was_moved = True
                return {"lost": True}
            is_stranded = workers is not None and not set(workers) & connection.addresses
            # Its inputs, or its own result, may have to come from the silent worker.
            needs_transfer = has_inputs or future.done()
            if is_stranded or (needs_transfer and connection.answering):
                return {"lost": True}
        return dict(waiting.result())


def _fetch(future: Future) -> asyncio.Future[Result]:
    """Never cancel this; releasing the future ends it.

    A client shares one request among its fetches. If that is cancelled before it starts, the
    client keeps it, and can fetch no result ever again.
    """
    fetching = asyncio.ensure_future(future)
    fetching.add_done_callback(lambda done: done.cancelled() or done.exception())
    return fetching
