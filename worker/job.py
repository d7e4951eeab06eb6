"""One run of a scan: what is missing, what has been done since, and how long the rest will take."""

import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from worker.errors import ScanError
from worker.layout import CONTINUED, stages
from worker.limits import Limits
from worker.plan import Batch, Plan, make_plan, mean_point_seconds
from worker.progress import Progress, by_status
from worker.schema import ScanRequest
from worker.store.audit import audit, count_stage, mark_complete, stored_plan
from worker.store.catalog import Catalog
from worker.store.creation import create_store
from worker.store.lease import Lease, revoke_leases


class Job:
    """Methods that touch the disk block, and may be called from any thread."""

    plan: Plan
    lease: Lease

    def __init__(self, root: Path, request: ScanRequest, limits: Limits) -> None:
        self.root = root.absolute()
        self.is_open = False
        self.submitted = 0
        self._request = request
        self._limits = limits
        self._stages = stages(request)
        self._counts: list[Counter[str]] = [Counter() for _ in self._stages]
        self._finished: set[Batch] = set()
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
            if not self.root.exists():
                create_store(self.root, make_plan(self._request))
            self.plan = stored_plan(Catalog(self.root))
            self.lease = Lease.take(self.root)
            self._finished, self._counts = audit(self.lease, self.plan)
            self._costs = [mean_point_seconds(self._request, stage) for stage in self._stages]
            self.is_open = True

    def complete(self) -> None:
        if [counts.total() for counts in self._counts] != [s.points for s in self._stages]:
            raise ScanError("some batches did not report back; resume the scan")
        with self._disk:
            mark_complete(self.lease, True)

    def close(self) -> None:
        """From here on no task of this run can write."""
        with self._disk:
            self._is_closed = True
            revoke_leases(self.root)

    def recount(self) -> None:
        """Count from the disk, which may hold batches whose tasks never reported back."""
        self._counts = [count_stage(self.root / stage.path("status")) for stage in self._stages]

    def missing(self) -> Iterator[Batch]:
        return (batch for batch in self.plan.batches() if batch not in self._finished)

    def order(self, batch: Batch) -> dict[str, Any]:
        """What a worker is told; it reads the rest from the store."""
        self._began = self._began or time.monotonic()
        self.submitted += 1
        return {
            "store": str(self.root),
            "lease": self.lease.token,
            "batch": list(batch),
            "point_seconds": self._limits.point_seconds,
        }

    def record(self, batch: Batch, counts: Mapping[str, int]) -> None:
        # A new counter, so that a thread reading the old one is not disturbed.
        self._counts[batch.stage] = self._counts[batch.stage] + Counter(counts)
        self._work_done += sum(counts.values()) * self._costs[batch.stage]

    def progress(self, workers: int = 0, waiting: str | None = None) -> Progress:
        groups = {
            stage.group: by_status(counts, stage.points)
            for stage, counts in zip(self._stages, self._counts, strict=True)
        }
        seconds = None if waiting or not self.is_open else self._seconds_left(workers)
        return Progress(groups[""], groups.get(CONTINUED), workers, seconds, waiting)

    def _seconds_left(self, workers: int) -> float:
        work = sum(
            (stage.points - counts.total()) * cost
            for stage, counts, cost in zip(self._stages, self._counts, self._costs, strict=True)
        )
        if self._began is None or not self._work_done:
            return work / max(1, workers)
        return work * (time.monotonic() - self._began) / self._work_done
