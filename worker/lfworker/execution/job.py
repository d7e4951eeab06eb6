"""One run of a scan: what is missing, what has been done since, and how long the rest will take."""

import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from lfresults.errors import ScanError
from lfresults.progress import Progress, by_status
from lfresults.store.catalog import CONTINUED, Catalog
from lfworker.planning.layout import stages
from lfworker.planning.plan import Batch, Plan, make_plan, mean_point_seconds
from lfworker.request.limits import Limits
from lfworker.request.schema import ScanRequest
from lfworker.store import journal
from lfworker.store.audit import Findings, audit, count_stages, set_attributes, stored_plan
from lfworker.store.creation import create_store, is_vacant
from lfworker.store.lease import Lease, revoke_leases
from lfworker.store.reuse import Earlier, Sources

# About what it takes to start a cluster. So little work needs neither one nor a better forecast.
SMALL_SECONDS = 2.0
# What a point costs to copy, beside what it costs to compute.
_COPYING_SHARE = 0.01
# So few new batches go first, or they would end the scan alone while other workers idle.
_FEW_BATCHES = 16


class Job:
    """Methods that touch the disk block, and may be called from any thread."""

    plan: Plan
    lease: Lease

    def __init__(
        self,
        root: Path,
        request: ScanRequest,
        limits: Limits,
        earlier: Callable[[], Earlier] = dict,
        retry_failed: bool = False,
    ) -> None:
        self.root = root.absolute()
        self.is_open = False
        self.submitted = 0
        self._request, self._limits, self._stages = request, limits, stages(request)
        self._find_earlier, self._retry_failed = earlier, retry_failed
        self._earlier = "{}"
        self._first: list[Batch] = []
        self._found = Findings([Counter() for _ in self._stages])
        self._reused: dict[Batch | None, int] = {}
        self._disk = threading.Lock()
        self._is_closed = False
        self._began: float | None = None
        self._costs: list[float] = []
        self._work_done = 0.0

    def open(self) -> None:
        """Take over the store, and learn from it what is still missing."""
        with self._disk:
            if self._is_closed:
                raise ScanError("the scan was stopped")
            if is_vacant(self.root):
                create_store(self.root, make_plan(self._request))
            catalog = Catalog(self.root)
            self.plan = stored_plan(catalog)
            self.lease = Lease.take(self.root)
            journal.open_journal(self.lease)
        self._found = audit(self.lease, self.plan, self._retry_failed)
        done = {*self._found.finished, *self._found.retry}
        # A store that has been complete has summed up its journal.
        self._reused = {batch: journal.reuse_of(self.root, batch) for batch in done}
        self._reused[None] = catalog.attributes["reused"]
        self._costs = [mean_point_seconds(self._request, stage) for stage in self._stages]
        if earlier := self._find_earlier():
            self._expect_reuse(earlier)
        self.is_open = True

    def _expect_reuse(self, earlier: Earlier) -> None:
        # As text, since Dask looks through every container that a task is given.
        self._earlier = json.dumps(earlier)
        if self.work_left >= SMALL_SECONDS:
            lacks = list(map(Sources(self.plan, earlier).lacking, range(len(self._stages))))
            self._costs = [
                cost * max(lack.share, _COPYING_SHARE)
                for cost, lack in zip(self._costs, lacks, strict=True)
            ]
            if len(lacks[0].batches) <= _FEW_BATCHES:
                self._first = [Batch(0, number) for number in lacks[0].batches]

    def complete(self) -> None:
        if [counts.total() for counts in self._found.counts] != [s.points for s in self._stages]:
            raise ScanError("some batches did not report back; resume the scan")
        with self._disk:
            set_attributes(self.lease, complete=1, reused=self.reused)
            journal.close_journal(self.root, complete=True)

    def close(self) -> None:
        """From here on no task of this run can write."""
        with self._disk:
            self._is_closed = True
            revoke_leases(self.root)
            journal.close_journal(self.root, complete=False)

    def recount(self) -> None:
        """Count from the disk, which may hold batches whose tasks never reported back."""
        self._found.counts = count_stages(
            self.root, [stage.path("status") for stage in self._stages]
        )

    def missing(self) -> Iterator[Batch]:
        rest = (batch for batch in self.plan.batches() if batch not in self._first)
        return (batch for batch in chain(self._first, rest) if batch not in self._found.finished)

    def order(self, batch: Batch) -> dict[str, Any]:
        """What a worker is told; it reads the rest from the store."""
        self._began = self._began or time.monotonic()
        self.submitted += 1
        return {
            "store": str(self.root),
            "lease": self.lease.token,
            "batch": list(batch),
            "point_seconds": self._limits.point_seconds,
            "earlier": self._earlier,
            "retry": batch in self._found.retry,
        }

    def record(self, batch: Batch, result: Mapping[str, Any]) -> None:
        # New objects, so that a thread reading the old ones is not disturbed.
        counts = self._found.counts
        counts[batch.stage] = counts[batch.stage] + Counter(result["counts"])
        self._found.finished.add(batch)
        if result["reused"]:
            self._reused = self._reused | {batch: result["reused"]}
        self._work_done += sum(result["counts"].values()) * self._costs[batch.stage]

    @property
    def reused(self) -> int:
        return self._reused.get(None) or sum(self._reused.values())

    @property
    def work_left(self) -> float:
        """The forecast in seconds on one worker."""
        return sum(
            (stage.points - counts.total()) * cost
            for stage, counts, cost in zip(
                self._stages, self._found.counts, self._costs, strict=True
            )
        )

    def progress(self, workers: int = 0, waiting: str | None = None) -> Progress:
        groups = {
            stage.group: by_status(counts, stage.points)
            for stage, counts in zip(self._stages, self._found.counts, strict=True)
        }
        seconds = None if waiting or not self.is_open else self._seconds_left(workers)
        return Progress(groups[""], groups.get(CONTINUED), workers, seconds, waiting, self.reused)

    def _seconds_left(self, workers: int) -> float:
        if self._began is None or not self._work_done:
            return self.work_left / max(1, workers)
        return self.work_left * (time.monotonic() - self._began) / self._work_done
