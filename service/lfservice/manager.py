"""The life of a scan: submit, cancel, resume, delete, and carrying on after a restart."""

import contextlib
import json
import logging
import shutil
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from lfresults.errors import ScanError
from lfresults.progress import Progress
from lfresults.store.media import METADATA
from lfservice import records
from lfservice.models import Done, Scan, ScanStatus
from lfservice.problems import Problem
from lfservice.registry import Record, Registry
from lfworker.execution.feeder import Feeder
from lfworker.execution.job import Job
from lfworker.planning.plan import make_plan
from lfworker.request.limits import Limits, variable
from lfworker.request.schema import ScanRequest
from lfworker.store.creation import create_store
from lfworker.store.reuse import Earlier

logger = logging.getLogger(__name__)

_DELETING = ".deleting-"
_REMOVED = "its store was removed from the data folder; submit or resume it to compute it again"


class _Run(NamedTuple):
    job: Job
    future: Future[None]


class ScanManager:
    """A change of state takes its own scan's lock, and no other; reading takes none."""

    def __init__(self, folder: Path, registry: Registry, feeder: Feeder, limits: Limits) -> None:
        self.registry = registry
        self.limits = limits
        self._folder = folder
        self._feeder = feeder
        self._runs: dict[str, _Run] = {}
        # By identity, which a scan has before it has an id.
        self._locks: dict[str, threading.RLock] = defaultdict(threading.RLock)
        self._admitting = threading.Lock()
        # The feeder's thread must never wait for a lock.
        self._endings = ThreadPoolExecutor(4, "lfscan-endings")

    def recover(self) -> None:
        """Finish whatever the last server was doing when it stopped."""
        for draft in self._folder.glob(".creating-*"):  # a server of format 1 may have left one
            shutil.rmtree(draft, ignore_errors=True)
        for doomed in self._folder.glob(f"{_DELETING}*"):
            shutil.rmtree(doomed, ignore_errors=True)
            self.registry.remove(doomed.name.removeprefix(_DELETING))
        records.adopt_stores(self._folder, self.registry)
        for record in self.registry.records[::-1]:
            if record.status == "accepted":
                with self._locks[record.identity]:
                    self._go_on(record, retry_failed=False)

    def close(self) -> None:
        """Stop computing. Unfinished scans stay `accepted`, for the next server."""
        for scan_id in list(self._runs):
            with contextlib.suppress(Problem), self._changing(scan_id):
                self._halt(scan_id)
        self._endings.shutdown()

    @property
    def workers(self) -> int:
        return self._feeder.connection.workers

    def store(self, scan_id: str) -> Path:
        return self._folder / f"{scan_id}.zarr"

    def has_store(self, scan_id: str) -> bool:
        return self.registry.get(scan_id) is not None and (self.store(scan_id) / METADATA).exists()

    def earlier(self, request: ScanRequest, but: str = "") -> Earlier:
        """The stores that the request may take values from, newest first."""
        found = records.may_share(self.registry.records, request)
        return {str(self.store(r.id).absolute()): shared for r, shared in found if r.id != but}

    def get(self, scan_id: str) -> Scan:
        # In this order, a scan that ends meanwhile shows its final record.
        run = self._runs.get(scan_id)
        return self._view(self.record(scan_id), run)

    def page(self, offset: int, limit: int) -> list[Scan]:
        runs = dict(self._runs)
        return [self._view(r, runs.get(r.id)) for r in self.registry.records[offset:][:limit]]

    def record(self, scan_id: str) -> Record:
        if (record := self.registry.get(scan_id)) is None:
            raise Problem(404, "there is no such scan", field="id", cure="GET /v1/scans lists them")
        return record

    def submit(self, request: ScanRequest) -> tuple[Scan, bool]:
        """The scan, and whether it is new."""
        identity = request.identity()
        with self._locks[identity]:
            if known := self.registry.find(identity):
                return (self.get if self.has_store(known.id) else self.resume)(known.id), False
            record = records.new_record(request, Job(self._folder, request, self.limits).progress())
            with _disk_problems():
                with self._admitting:
                    self._check_room()
                    self.registry.add(record)
                self._create(record, request)
            self._start(record, request)
            return self.get(record.id), True

    def cancel(self, scan_id: str) -> Scan:
        with self._changing(scan_id):
            if scan_id in self._runs:
                self._end(scan_id, "cancelled")
            return self.get(scan_id)

    def resume(self, scan_id: str) -> Scan:
        """Check the store afresh, even if the scan is running, and compute what it lacks."""
        with self._changing(scan_id) as record:
            if scan_id not in self._runs:
                self._check_room()
            self._halt(scan_id)
            self._go_on(replace(record, status="accepted", finished=None, error=None), True)
            return self.get(scan_id)

    def delete(self, scan_id: str) -> None:
        with self._changing(scan_id), _disk_problems():
            self._halt(scan_id)
            # The files go first, since on a full disk the registry needs the room. The renamed
            # folder goes last: it tells the next server to finish an interrupted deletion.
            doomed = self._folder / f"{_DELETING}{scan_id}"
            with contextlib.suppress(FileNotFoundError):
                self.store(scan_id).rename(doomed)
            for part in doomed.glob("*/"):
                shutil.rmtree(part, ignore_errors=True)
            self.registry.remove(scan_id)
            shutil.rmtree(doomed, ignore_errors=True)

    @contextlib.contextmanager
    def _changing(self, scan_id: str) -> Iterator[Record]:
        with self._locks[self.record(scan_id).identity]:
            yield self.record(scan_id)

    def _check_room(self) -> None:
        unfinished = sum(record.status == "accepted" for record in self.registry.records)
        if unfinished >= self.limits.queued_scans:
            raise Problem(
                429,
                f"{unfinished} scans are unfinished, the limit ({variable('queued_scans')})",
                cure="wait for one to end, or cancel one",
            )

    def _create(self, record: Record, request: ScanRequest) -> None:
        try:
            create_store(self.store(record.id), make_plan(request))
        except BaseException:
            shutil.rmtree(self.store(record.id), ignore_errors=True)
            self.registry.remove(record.id)
            raise

    def _go_on(self, record: Record, retry_failed: bool) -> None:
        """The request was within the limits when it was accepted, so they are not asked again."""
        try:
            request = ScanRequest.model_validate(json.loads(record.request))
            if not self.has_store(record.id):
                shutil.rmtree(self.store(record.id), ignore_errors=True)
                if request.identity() != record.identity:
                    raise ValueError("its store is gone, and the numerics or the model differ now")
                create_store(self.store(record.id), make_plan(request))
            records.note_stop(self.store(record.id), None)
            self._start(record, request, retry_failed)
        except (ValueError, OSError) as error:
            cause = f"the scan cannot go on: {error}"
            record = replace(record, status="failed", finished=records.now(), error=cause)
        self.registry.update(record)

    def _start(self, record: Record, request: ScanRequest, retry_failed: bool = False) -> None:
        earlier = partial(self.earlier, request, but=record.id)
        job = Job(self.store(record.id), request, self.limits, earlier, retry_failed)
        job.recount()
        run = self._runs[record.id] = _Run(job, self._feeder.start(job))

        def ended(future: Future[None]) -> None:
            if not future.cancelled():
                self._endings.submit(self._conclude, record.id, run)

        run.future.add_done_callback(ended)

    def _conclude(self, scan_id: str, run: _Run) -> None:
        with contextlib.suppress(Problem), self._changing(scan_id):
            if self._runs.get(scan_id) is run:
                error = run.future.exception()
                self._end(scan_id, "failed" if error else "successful", error and str(error))

    def _end(self, scan_id: str, status: ScanStatus, error: Any = None) -> None:
        run, record = self._runs[scan_id], self.record(scan_id)
        _stop(run)
        if status != "successful":
            run.job.recount()
            records.note_stop(run.job.root, status)
        summary = record.summary | records.counts(run.job.progress())
        self.registry.update(
            replace(record, status=status, finished=records.now(), error=error, summary=summary)
        )
        del self._runs[scan_id]
        logger.info("scan %s: %s", scan_id, f"{status}: {error}" if error else status)

    def _halt(self, scan_id: str) -> None:
        if run := self._runs.pop(scan_id, None):
            _stop(run)

    def _view(self, record: Record, run: _Run | None) -> Scan:
        summary = record.summary
        known: dict[str, Any] = {**vars(record), **summary}
        progress = Progress(
            summary["points"], summary["continued"], reused=summary.get("reused", 0)
        )
        if run and record.status == "accepted":
            progress = self._feeder.progress(run.job)
            known["status"] = "running" if run.job.submitted else "accepted"
        elif record.status != "accepted" and not self.has_store(record.id):
            known |= {"status": "failed", "error": record.error or _REMOVED}
            progress = Progress(dict.fromkeys(progress.points, 0) | {"pending": progress.total})
        return Scan(
            **known | records.counts(progress),
            progress=Done(done=progress.done, total=progress.total),
            workers=self.workers,
            seconds_left=progress.seconds_left,
            waiting=progress.waiting,
        )


def _stop(run: _Run) -> None:
    run.future.cancel()
    try:
        run.job.close()
    except (OSError, ScanError) as error:
        logger.warning("cannot tidy %s: %s", run.job.root, error)


@contextlib.contextmanager
def _disk_problems() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or error
        cure = "free some space there, or delete a scan"
        raise Problem(507, f"cannot write to the data folder: {cause}", cure=cure) from error
