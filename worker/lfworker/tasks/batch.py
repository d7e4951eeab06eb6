"""One slice of work on a batch. A task may run twice or too late, and must do no harm then."""

import json
import socket
import threading
import time
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import lfengine
from lfresults.errors import ScanError, describe_disk_error
from lfresults.store.catalog import Catalog
from lfresults.store.verdicts import count_batch
from lfworker.planning.plan import Batch, Plan
from lfworker.store import journal
from lfworker.store.audit import stored_plan
from lfworker.store.creation import PACKAGE_VERSION
from lfworker.store.lease import Lease
from lfworker.store.reuse import Sources
from lfworker.store.table import Table
from lfworker.tasks.guard import Guard
from lfworker.tasks.outcome import Outcome
from lfworker.tasks.points import set_up_point, solve_support
from lfworker.tasks.reducer import Reducer
from lfworker.tasks.runs import SetUp, computed
from lfworker.tasks.tuning import tune_process
from lfworker.tasks.watchdog import Stopped, until_stopped

VERSION = f"{PACKAGE_VERSION} (numerics {lfengine.NUMERICS_VERSION})"

# After this long a task saves its rows and makes way, which bounds both a kill's cost and the
# wait of another scan. It is well above what the planner aims at for a whole batch.
SLICE_SECONDS = 3.0
# A death must point at one culprit, so even a worker with many threads runs one batch at a time.
_one_at_a_time = threading.Lock()

Result = dict[str, Any]


def run_batch(version: str, order: dict[str, Any], *needs: Result) -> Result:
    """On a Dask worker. Arguments and result are plain data, so any version can decode them.

    `needs` only ties a reducer task to its solve tasks; their values travel through the store.
    """
    who = f"a worker on {socket.gethostname()}"
    if version != VERSION:
        cure = "install the same version everywhere and resume"
        return {"error": f"{who} runs lfscan {VERSION}, but the scan needs {version}; {cure}"}
    if not all("counts" in need for need in needs):
        return {}
    try:
        with _one_at_a_time:
            tune_process()
            return work_on(order, who, guarded=True)
    except Stopped:
        return {"error": "the scan was stopped"}


def work_on(order: dict[str, Any], who: str = "this lfscan", guarded: bool = False) -> Result:
    """{"counts": the batch's statuses, "reused": …}; {} if there is more to do; or {"error": …}."""
    lease = Lease(Path(order["store"]), order["lease"])
    try:
        return _Work(lease, order, who, guarded).run()
    except (ScanError, OSError) as error:
        if not lease.is_held():
            return {
                "error": f"{who} cannot see the store {lease.root}; every worker must have that "
                "folder at the same path, with the right to write. Cure this and resume"
            }
        return {"error": describe_disk_error(error) if isinstance(error, OSError) else str(error)}


class _Work:
    def __init__(self, lease: Lease, order: dict[str, Any], who: str, guarded: bool) -> None:
        self._lease, self._order, self._guarded = lease, order, guarded
        self._plan, self._sources = _prepare(lease, order["earlier"], who)
        self._batch = batch = Batch(*order["batch"])
        self._stage, self._tiling = self._plan.stages[batch.stage], self._plan.tilings[batch.stage]
        self._status = self._stage.path("status"), self._tiling.position(batch.number)

    def run(self) -> Result:
        lease, batch, catalog = self._lease, self._batch, Catalog(self._lease.root)
        if self._order["retry"] or not catalog.is_finished(*self._status):
            table = self._table()
            self._compute(table)
            if len(table.pending):
                journal.save_rows(lease, batch, table)
                return {}
            if not self._stage.group and not self._order["retry"] and table.reused.any():
                journal.note_reuse(lease, batch, int(table.reused.sum()))
            table.write(lease, catalog, batch.number)
            journal.drop_rows(lease.root, batch)
        counts = count_batch(Catalog(lease.root), *self._status)
        return {"counts": dict(counts), "reused": journal.reuse_of(lease.root, batch)}

    def _table(self) -> Table:
        table = Table(self._stage, int(np.prod(self._tiling.block_shape(self._batch.number))))
        if not journal.load_rows(self._lease.root, self._batch, table):
            # A batch that is tried again keeps all of its own but the failures.
            own = Sources(self._plan, {str(self._lease.root): {}} if self._order["retry"] else {})
            for sources in (own, self._sources):
                sources.fill(table, *self._batch)
        return table

    def _compute(self, table: Table) -> None:
        if not len(table.pending):
            return
        if not self._guarded:
            self._fill(table, None)
            return
        name, seconds = "-".join(map(str, self._batch)), self._order["point_seconds"]
        with Guard(self._lease.folder, name, seconds) as guard:
            until_stopped(self._lease, partial(self._fill, table, guard))

    def _fill(self, table: Table, guard: Guard | None) -> None:
        model = self._plan.request.tables
        points = (Outcome(table, row, model.result_methods) for row in table.pending.tolist())
        deadline, outcomes = time.monotonic() + SLICE_SECONDS, []
        # Users' code may keep a point's values in a global, so its points must not overlap.
        for outcome in computed(points, self._set_up(), guard, singly=bool(model.version)):
            outcomes.append(outcome)
            if time.monotonic() > deadline:
                break
        for outcome in outcomes:
            outcome.settle()

    def _set_up(self) -> SetUp:
        stage, request = self._stage, self._plan.request
        indices = list(self._tiling.indices(self._batch.number))
        whole: Callable[[tuple[int, ...], Outcome], None]
        if self._batch.stage > 0:
            reducer = Reducer(self._lease.root, self._plan)
            whole = reducer.continued_point if stage.kind == "continued" else reducer.physical_point
        elif stage.kind == "support":
            whole = partial(solve_support, request, stage)
        else:
            return lambda outcome: set_up_point(request, stage, indices[outcome.row], outcome)
        return lambda outcome: partial(whole, indices[outcome.row], outcome)


@lru_cache(maxsize=16)
def _prepare(lease: Lease, earlier: str, who: str) -> tuple[Plan, Sources]:
    plan = stored_plan(Catalog(lease.root), who)
    return plan, Sources(plan, json.loads(earlier))
