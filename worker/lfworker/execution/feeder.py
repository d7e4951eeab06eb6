"""Run any number of scans on one cluster, from a thread of its own."""

import asyncio
import concurrent.futures
import logging
import multiprocessing.resource_tracker
import os
import signal
import threading

from lfresults.errors import ScanError, describe_disk_error
from lfresults.progress import Progress
from lfworker.execution.cluster import Connection
from lfworker.execution.graph import Graph
from lfworker.execution.job import Job
from lfworker.execution.window import Window

logger = logging.getLogger(__name__)

_CLOSE_SECONDS = 20


class Feeder:
    """With neither argument, it starts one worker process for each core."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        self.connection = Connection(workers, scheduler)
        self._window = Window(self.connection)
        self._stopping = asyncio.Event()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._work, name="lfscan-feeder", daemon=True)

    def __enter__(self) -> "Feeder":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        # The results are stored by now, so a cluster that never closes must not hold them back.
        self._thread.join(2 * _CLOSE_SECONDS)

    def start(self, job: Job) -> concurrent.futures.Future[None]:
        """The future ends with the scan, in a `ScanError` if that failed. It may be cancelled."""
        return asyncio.run_coroutine_threadsafe(self._run(job), self._loop)

    def progress(self, job: Job) -> Progress:
        waiting = self.connection.waiting if job.is_open else "checking the stored results"
        if not (waiting or job.submitted):
            waiting = "the workers are busy with other scans"
        return job.progress(self.connection.workers, waiting)

    def _work(self) -> None:
        _shield_children_from_ctrl_c()
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            asyncio.set_event_loop(self._loop)
            runner.run(self._serve())

    async def _serve(self) -> None:
        cluster = asyncio.create_task(self.connection.maintain())
        await self._stopping.wait()
        cluster.cancel()
        if not (await asyncio.wait([cluster], timeout=_CLOSE_SECONDS))[0]:
            logger.warning("the cluster did not close within %d s", _CLOSE_SECONDS)

    async def _run(self, job: Job) -> None:
        try:
            if not job.is_open:
                await asyncio.to_thread(job.open)
            await Graph(job, self.connection, self._window).run()
            await asyncio.to_thread(job.complete)
        except ScanError:
            raise
        except OSError as error:
            raise ScanError(describe_disk_error(error)) from error
        except Exception as error:
            logger.exception("the scan in %s failed", job.root)
            raise ScanError(f"internal error ({type(error).__name__}: {error})") from error


def _shield_children_from_ctrl_c() -> None:
    """Workers inherit this thread's signal mask. They are stopped by us, not by the terminal."""
    if os.name == "posix":
        multiprocessing.resource_tracker.ensure_running()  # its start would unblock the signal
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
