"""The life of a scan: submit, cancel, resume, delete, and carrying on after a restart."""

import contextlib
import logging
import secrets
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from service.models import Done, Scan, ScanStatus
from service.problems import Problem
from service.registry import Record, Registry
from worker.errors import ScanError
from worker.feeder import Feeder
from worker.job import Job
from worker.limits import Limits, variable
from worker.plan import make_plan
from worker.progress import Progress
from worker.schema import ScanRequest
from worker.store.creation import create_store

logger = logging.getLogger(__name__)

_DELETING = ".deleting-"


class _Run(NamedTuple):
    job: Job
    future: Future[None]


class ScanManager:
    """Changes of state take one lock; reading a scan's state takes none."""

    def __init__(self, folder: Path, registry: Registry, feeder: Feeder, limits: Limits) -> None:
        self.registry = registry
        self.limits = limits
        self._folder = folder
        self._feeder = feeder
        self._runs: dict[str, _Run] = {}
        self._changing = threading.RLock()
        # The feeder's thread must never wait for the lock.
        self._endings = ThreadPoolExecutor(1, "lfscan-endings")

    def recover(self) -> None:
        """Finish whatever the last server was doing when it stopped."""
        for draft in self._folder.glob(".creating-*"):
            shutil.rmtree(draft, ignore_errors=True)
        for doomed in self._folder.glob(f"{_DELETING}*"):
            shutil.rmtree(doomed)
            self.registry.remove(doomed.name.removeprefix(_DELETING))
        with self._changing:
            for record in self.registry.unfinished():
                self._start(record, self._request(record.id))

    def close(self) -> None:
        """Stop computing. Unfinished scans stay `accepted`, for the next server."""
        with self._changing:
            while self._runs:
                _halt(self._runs.popitem()[1])
        self._endings.shutdown()

    @property
    def workers(self) -> int:
        return self._feeder.connection.workers

    def store(self, scan_id: str) -> Path:
        return self._folder / f"{scan_id}.zarr"

    def get(self, scan_id: str) -> Scan:
        # In this order, a scan that ends meanwhile shows its final record.
        run = self._runs.get(scan_id)
        return self._view(self._record(scan_id), run)

    def page(self, offset: int, limit: int) -> list[Scan]:
        runs = dict(self._runs)
        return [self._view(r, runs.get(r.id)) for r in self.registry.page(offset, limit)]

    def submit(self, request: ScanRequest) -> tuple[Scan, bool]:
        """The scan, and whether it is new."""
        identity = request.identity()
        with self._changing:
            if known := self.registry.find(identity):
                return self.get(known.id), False
            self._check_room()
            record = _new_record(request, Job(self._folder, request, self.limits).progress())
            with _disk_problems():
                self._create(record, identity, request)
            self._start(record, request)
            return self.get(record.id), True

    def cancel(self, scan_id: str) -> Scan:
        with self._changing:
            if scan_id in self._runs:
                self._end(scan_id, "cancelled")
            return self.get(scan_id)

    def resume(self, scan_id: str) -> Scan:
        """Check the store afresh, even if the scan is running, and compute what it lacks."""
        with self._changing:
            record = replace(self._record(scan_id), status="accepted", finished=None, error=None)
            if scan_id in self._runs:
                _halt(self._runs[scan_id])
            else:
                self._check_room()
            self._start(record, self._request(scan_id))
            self.registry.update(record)
            return self.get(scan_id)

    def delete(self, scan_id: str) -> None:
        with self._changing, _disk_problems():
            self._record(scan_id)
            if run := self._runs.pop(scan_id, None):
                _halt(run)
            # The files go first, since on a full disk the registry needs the room. The renamed
            # folder goes last: it tells the next server to finish an interrupted deletion.
            doomed = self._folder / f"{_DELETING}{scan_id}"
            with contextlib.suppress(FileNotFoundError):
                self.store(scan_id).rename(doomed)
            for part in doomed.glob("*/"):
                shutil.rmtree(part, ignore_errors=True)
            self.registry.remove(scan_id)
            shutil.rmtree(doomed, ignore_errors=True)

    def _record(self, scan_id: str) -> Record:
        record = self.registry.get(scan_id) if scan_id.isascii() else None
        if record is None:
            raise Problem(404, "there is no such scan", field="id", cure="GET /v1/scans lists them")
        return record

    def _request(self, scan_id: str) -> ScanRequest:
        """It was within the limits when it was accepted, so they are not asked again."""
        return ScanRequest.model_validate(self.registry.request(scan_id))

    def _check_room(self) -> None:
        if len(self._runs) >= self.limits.queued_scans:
            raise Problem(
                429,
                f"{len(self._runs)} scans are unfinished, the limit ({variable('queued_scans')})",
                cure="wait for one to end, or cancel one",
            )

    def _create(self, record: Record, identity: str, request: ScanRequest) -> None:
        plan = make_plan(request)
        self.registry.add(record, identity, request.document())
        try:
            create_store(self.store(record.id), plan)
        except BaseException:
            self.registry.remove(record.id)
            raise

    def _start(self, record: Record, request: ScanRequest) -> None:
        job = Job(self.store(record.id), request, self.limits)
        job.recount()
        run = self._runs[record.id] = _Run(job, self._feeder.start(job))

        def ended(future: Future[None]) -> None:
            if not future.cancelled():
                self._endings.submit(self._conclude, record.id, run)

        run.future.add_done_callback(ended)

    def _conclude(self, scan_id: str, run: _Run) -> None:
        with self._changing:
            if self._runs.get(scan_id) is run:
                if error := run.future.exception():
                    self._end(scan_id, "failed", str(error))
                else:
                    self._end(scan_id, "successful")

    def _end(self, scan_id: str, status: ScanStatus, error: str | None = None) -> None:
        run, record = self._runs[scan_id], self._record(scan_id)
        _halt(run)
        if status != "successful":
            run.job.recount()
        summary = record.summary | _counts(run.job.progress())
        self.registry.update(
            replace(record, status=status, finished=_now(), error=error, summary=summary)
        )
        del self._runs[scan_id]
        logger.info("scan %s: %s", scan_id, f"{status}: {error}" if error else status)

    def _view(self, record: Record, run: _Run | None) -> Scan:
        summary, status = record.summary, record.status
        if run and status == "accepted":
            progress = self._feeder.progress(run.job)
            status = "running" if run.job.submitted else status
        else:
            progress = Progress(summary["points"], summary["continued"])
        known: dict[str, Any] = {**vars(record), **summary, **_counts(progress), "status": status}
        return Scan(
            **known,
            progress=Done(done=progress.done, total=progress.total),
            workers=self.workers,
            seconds_left=progress.seconds_left,
            waiting=progress.waiting,
        )


def _halt(run: _Run) -> None:
    run.future.cancel()
    try:
        run.job.close()
    except (OSError, ScanError) as error:
        logger.warning("cannot tidy %s: %s", run.job.root, error)


def _new_record(request: ScanRequest, progress: Progress) -> Record:
    summary = {"observables": request.quantities, "dimensions": request.dimensions}
    scan_id = secrets.token_hex(6)
    return Record(
        scan_id, request.name, "accepted", _now(), None, None, summary | _counts(progress)
    )


def _counts(progress: Progress) -> dict[str, Any]:
    return {"points": progress.points, "continued": progress.continued}


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@contextlib.contextmanager
def _disk_problems() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or error
        cure = "free some space there, or delete a scan"
        raise Problem(507, f"cannot write to the data folder: {cause}", cure=cure) from error
