"""Run one scan without a server, through the same planner, graph and store."""

import concurrent.futures
import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

import lfengine
from worker.embedded import default_workers
from worker.errors import DamagedStore, ScanError, describe_disk_error
from worker.feeder import Feeder
from worker.job import Job
from worker.limits import Limits
from worker.plan import make_plan, mean_point_seconds
from worker.progress import Progress
from worker.schema import ScanRequest
from worker.store.catalog import METADATA, Catalog
from worker.store.creation import create_store
from worker.store.files import remove_folder

__all__ = ["Progress", "ScanError", "dry_run", "run_scan"]

_REPORT_SECONDS = 0.1
_LOCK = ".lock"


def dry_run(request: ScanRequest) -> dict[str, Any]:
    """Points, tasks, bytes before compression, and rough seconds on one worker."""
    plan = make_plan(request)
    return {
        "points": request.points,
        "support_points": sum(stage.points for stage in plan.stages if stage.kind == "support"),
        "dimensions": request.dimensions,
        "observables": list(request.quantities),
        "tasks": sum(map(len, plan.tilings)),
        "bytes": sum(stage.points * stage.point_bytes for stage in plan.stages),
        "seconds": sum(stage.points * mean_point_seconds(request, stage) for stage in plan.stages),
    }


def run_scan(
    request: ScanRequest,
    out: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
) -> Progress:
    """Compute what `out` lacks of this scan, and return the final counts.

    `on_progress` is called in this thread, several times a second. A script that calls this
    needs an `if __name__ == "__main__"` guard, because workers are spawned processes.
    """
    report = on_progress or (lambda progress: None)
    job = Job(Path(out).resolve(), request, Limits.from_environment())
    try:
        with _claimed(job.root, request, overwrite), contextlib.closing(job):
            job.open()
            if next(job.missing(), None) is None:
                job.complete()
            else:
                if workers is None and scheduler is None:
                    workers = min(default_workers(), sum(map(len, job.plan.tilings)))
                _compute(job, Feeder(workers, scheduler), report)
    except OSError as error:
        raise ScanError(f"{out}: {describe_disk_error(error)}") from error
    report(job.progress())
    return job.progress()


def _compute(job: Job, feeder: Feeder, report: Callable[[Progress], None]) -> None:
    with feeder:
        run = feeder.start(job)
        try:
            while not concurrent.futures.wait([run], _REPORT_SECONDS).done:
                if cause := feeder.connection.false_start:
                    raise ScanError(cause)
                report(feeder.progress(job))
            run.result()
        finally:
            run.cancel()


@contextlib.contextmanager
def _claimed(root: Path, request: ScanRequest, overwrite: bool) -> Iterator[None]:
    """Make `root` this scan's store, and keep other runs out of it."""
    if root.is_dir() and not any(root.iterdir()):
        root.rmdir()
    if root.exists() and overwrite:
        _check_is_store(root)
        with _locked(root):
            remove_folder(root)
    if not root.exists():
        root.parent.mkdir(parents=True, exist_ok=True)
        create_store(root, make_plan(request))
    _check_same_scan(root, request)
    with _locked(root):
        yield


@contextlib.contextmanager
def _locked(root: Path) -> Iterator[None]:
    try:
        lock = FileLock(root / _LOCK).acquire(blocking=False)
    except Timeout:
        raise ScanError(f"another `lfscan run` is writing to {root}") from None
    with lock:
        yield


def _check_is_store(root: Path) -> None:
    """Even when told to overwrite, never delete what lfscan did not write."""
    try:
        Catalog(root)
    except DamagedStore:
        if not (root / "status" / METADATA).exists():
            raise
    except ScanError as error:
        raise ScanError(f"{error}. It is left as it is; choose another output path") from None


def _check_same_scan(root: Path, request: ScanRequest) -> None:
    _check_is_store(root)
    attributes = Catalog(root).attributes
    numerics = attributes["numerics_version"]
    cure = "choose another output path, or replace it with --overwrite"
    if attributes["identity"] != request.identity(numerics):
        raise ScanError(f"{root} holds a different scan; {cure}")
    if numerics != lfengine.NUMERICS_VERSION:
        raise ScanError(f"{root} was computed with the numerics of another version; {cure}")
