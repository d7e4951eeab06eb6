"""Run one scan without a server, through the same planner, tasks and store."""

import concurrent.futures
import contextlib
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

from lfresults.errors import ScanError, describe_disk_error
from lfresults.progress import Progress
from lfresults.store.catalog import Catalog
from lfworker.execution.job import SMALL_SECONDS, Job
from lfworker.execution.output import claimed, drafts
from lfworker.request.limits import Limits
from lfworker.request.schema import ScanRequest
from lfworker.store.creation import is_vacant
from lfworker.store.reuse import Earlier
from lfworker.tasks.batch import work_on

_REPORT_SECONDS = 0.1

Report = Callable[[Progress], None]


def run_scan(
    request: ScanRequest,
    out: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    reuse: Sequence[Path] = (),
    overwrite: bool = False,
    on_progress: Report | None = None,
) -> Progress:
    """Compute what `out` lacks of this scan, its failed points included, and return the counts.

    `on_progress` is called in this thread, several times a second.
    """
    report, root = on_progress or (lambda progress: None), Path(out).expanduser().resolve()
    earlier = earlier_stores(reuse, root)
    try:
        with claimed(root, request, overwrite, grows=str(root) in earlier) as folder:
            job = Job(
                folder,
                request,
                Limits.from_environment(),
                lambda: {path: {} for path in earlier if path != str(folder)},
                retry_failed=True,
            )
            with contextlib.closing(job):
                job.open()
                report(job.progress())
                if _is_small(job, scheduler):
                    _compute_here(job, report)
                if next(job.missing(), None) is None:
                    job.complete()
                else:
                    _compute_on_cluster(job, workers, scheduler, report)
    except OSError as error:
        raise ScanError(f"{out}: {describe_disk_error(error)}") from error
    report(job.progress())
    return job.progress()


def earlier_stores(reuse: Sequence[Path], root: Path | None) -> Earlier:
    """A path that holds no store is a mistake, unless it is the output, which may be new."""
    sources = list(dict.fromkeys(Path(path).expanduser().resolve() for path in reuse))
    for source in sources:
        if not (source == root and is_vacant(source)):
            Catalog(source)
    return {str(path): {} for path in sources + (drafts(root) if root in sources else [])}


def _is_small(job: Job, scheduler: str | None) -> bool:
    """Users' code gets a worker, where it can do no harm. A preload is meant for workers too."""
    needs_workers = job.plan.request.tables.version or os.environ.get(
        "DASK_DISTRIBUTED__WORKER__PRELOAD"
    )
    return not (scheduler or needs_workers) and job.work_left < SMALL_SECONDS


def _compute_here(job: Job, report: Report) -> None:
    """Until it is done, or turns out larger than forecast."""
    deadline = time.monotonic() + SMALL_SECONDS
    with threadpool_limits(1):
        for batch in job.missing():
            result = work_on(job.order(batch))
            if "error" in result:
                raise ScanError(result["error"])
            if result:
                job.record(batch, result)
                report(job.progress())
            if not result or time.monotonic() > deadline:
                return


def _compute_on_cluster(
    job: Job, workers: int | None, scheduler: str | None, report: Report
) -> None:
    from dask.system import CPU_COUNT  # Dask takes longer to import than a small scan to run.

    from lfworker.execution.feeder import Feeder

    if workers is None and scheduler is None:
        workers = min(CPU_COUNT, sum(map(len, job.plan.tilings)))
    with Feeder(workers, scheduler) as feeder:
        run = feeder.start(job)
        try:
            while not concurrent.futures.wait([run], _REPORT_SECONDS).done:
                if cause := feeder.connection.false_start:
                    raise ScanError(cause)
                report(feeder.progress(job))
            run.result()
        finally:
            run.cancel()
