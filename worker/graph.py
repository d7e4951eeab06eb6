"""Hand one scan's missing batches to Dask, a window at a time."""

import asyncio
import concurrent.futures
import operator
import pkgutil
from collections import deque
from typing import Any

from dask.task_spec import Task
from distributed import Future, KilledWorker
from distributed.client import ClosedClientError

from worker.cluster import Connection
from worker.errors import ScanError
from worker.guard import STRIKES
from worker.job import Job
from worker.plan import Batch
from worker.tasks import VERSION, run_batch

_LOSSES = (concurrent.futures.CancelledError, ClosedClientError, OSError)
_RETRY_SECONDS = 0.2
_TASKS_OF_A_SMALL_SCAN = 8
# Looked up on the worker. One that lacks lfscan then reports it, where unpickling would kill it.
_RUN_BATCH = Task(None, pkgutil.resolve_name, f"{run_batch.__module__}:{run_batch.__name__}")


class Window:
    """Bounds the tasks in flight. Scans queue for one place at a time, and so take turns."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._taken = 0
        self._queue: deque[asyncio.Future[None]] = deque()
        connection.on_change = self._admit

    async def enter(self, is_first: bool) -> None:
        """A scan's first task does not queue, so a small scan waits for one batch at most."""
        if is_first and self._connection.workers:
            self._taken += 1
            return
        turn = asyncio.get_running_loop().create_future()
        self._queue.append(turn)
        self._admit()
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self.leave()
            raise

    def leave(self, _: object = None) -> None:
        self._taken -= 1
        self._admit()

    def _admit(self) -> None:
        # One task running and one ready on each worker.
        while self._queue and self._taken < 2 * self._connection.workers:
            turn = self._queue.popleft()
            if not turn.cancelled():
                self._taken += 1
                turn.set_result(None)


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
                for number, batch in enumerate(self._job.missing()):
                    await self._window.enter(is_first=number == 0)
                    self._running[batch] = group.create_task(self._finish(batch))
                    self._running[batch].add_done_callback(self._window.leave)
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None

    async def _finish(self, batch: Batch) -> None:
        needs = [need for need in self._job.plan.needs(batch) if need in self._running]
        # Every death strikes a point off, unless it happens outside the engine.
        deaths_allowed = STRIKES * (self._job.plan.tilings[batch.stage].batch_points + 10)
        while (result := await self._attempt(batch, needs)) is None or "died" in result:
            deaths_allowed -= result is not None
            if deaths_allowed < 0:
                raise ScanError("workers keep dying between points; see their logs, then resume")
            await asyncio.sleep(_RETRY_SECONDS)
            await self._wait_for(needs)
        if "error" in result:
            raise ScanError(result["error"])
        self._job.record(batch, result["counts"])
        del self._running[batch]

    async def _wait_for(self, needs: list[Batch]) -> None:
        if tasks := [self._running[need] for need in needs if need in self._running]:
            await asyncio.wait(tasks)

    async def _attempt(self, batch: Batch, needs: list[Batch]) -> dict[str, Any] | None:
        """The task's result, {"died": True} if it killed workers, None if Dask lost it."""
        client = await self._connection.client()
        needs = [need for need in needs if need in self._running]
        inputs = [self._futures.get(need) for need in needs]
        if not all(future is not None and future.client is client for future in inputs):
            return None
        job = self._job
        order = job.order(batch)
        try:
            self._futures[batch] = client.submit(
                operator.call,
                _RUN_BATCH,
                VERSION,
                order,
                *inputs,
                key=(("solve", "reduce")[batch.stage], job.lease.token, job.submitted),
                priority=int(job.submitted <= _TASKS_OF_A_SMALL_SCAN),
            )
            return await self._futures[batch]
        except KilledWorker as death:
            return {"died": True} if death.task == self._futures[batch].key else None
        except asyncio.CancelledError:
            if self._running[batch].cancelling():
                raise
            return None  # it came from inside a client that was closing, not from a user
        except Exception as error:
            if isinstance(error, _LOSSES) or client.status != "running":
                return None
            raise ScanError(
                f"the cluster could not run a task ({type(error).__name__}: {error}); "
                f"every worker needs lfscan {VERSION}. Cure this and resume"
            ) from error
        finally:
            if future := self._futures.pop(batch, None):
                future.release()
