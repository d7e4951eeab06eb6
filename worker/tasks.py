"""What runs on a Dask worker. A task may run twice or too late, and must do no harm then."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import lfengine
from worker.errors import ScanError, describe_disk_error
from worker.guard import Guard
from worker.outcome import Outcome
from worker.plan import Batch, Plan
from worker.points import solve_point, solve_support
from worker.reducer import Reducer
from worker.status import Status
from worker.store.audit import count_batch, stored_plan
from worker.store.catalog import Catalog, chunk_key
from worker.store.creation import PACKAGE_VERSION
from worker.store.lease import Lease
from worker.store.writing import write_batch
from worker.tuning import tune_process

VERSION = f"{PACKAGE_VERSION} (numerics {lfengine.NUMERICS_VERSION})"

_LEASE_CHECK_SECONDS = 0.2
# A death must point at one culprit, so even a worker with many threads runs one batch at a time.
_one_at_a_time = threading.Lock()


def run_batch(version: str, order: dict[str, Any], *needs: object) -> dict[str, Any]:
    """Return {"counts": statuses in the batch}, or {"error": why the scan cannot go on}.

    `needs` only ties a reducer task to its solve tasks; their values travel through the store.
    Arguments and result are plain data, so that any version of lfscan can decode them.
    """
    if version != VERSION:
        return {
            "error": f"a worker on {socket.gethostname()} runs lfscan {VERSION}, but the scan "
            f"needs {version}; install the same version everywhere and resume"
        }
    lease, batch = Lease(Path(order["store"]), order["lease"]), Batch(*order["batch"])
    try:
        with _one_at_a_time:
            return {"counts": _finish(lease, batch, order["point_seconds"])}
    except ScanError as error:
        return {"error": str(error) if lease.is_held() else _unseen(lease)}
    except OSError as error:
        return {"error": describe_disk_error(error) if lease.is_held() else _unseen(lease)}


def _unseen(lease: Lease) -> str:
    return (
        f"a worker on {socket.gethostname()} cannot see the store {lease.root}; every worker "
        "must have that folder at the same path, with the right to write. Cure this and resume"
    )


def _finish(lease: Lease, batch: Batch, point_seconds: float) -> dict[str, int]:
    plan, catalog = _prepare(lease)
    stage, tiling = plan.stages[batch.stage], plan.tilings[batch.stage]
    status = lease.root / chunk_key(stage.path("status"), tiling.position(batch.number))
    if not status.exists():
        with Guard(lease.folder, f"{batch.stage}-{batch.number}", point_seconds) as guard:
            outcomes = list(_outcomes(lease, plan, batch, guard))
        rows = [outcome.row() for outcome in outcomes]
        write_batch(lease, catalog, stage, batch.number, rows)
    return dict(count_batch(status))


@lru_cache(maxsize=16)
def _prepare(lease: Lease) -> tuple[Plan, Catalog]:
    tune_process()
    catalog = Catalog(lease.root)
    return stored_plan(catalog), catalog


def _outcomes(lease: Lease, plan: Plan, batch: Batch, guard: Guard) -> Iterator[Outcome]:
    compute = _point_function(lease.root, plan, batch.stage)
    checked = time.monotonic()
    for number, index in enumerate(plan.tilings[batch.stage].indices(batch.number)):
        if time.monotonic() - checked > _LEASE_CHECK_SECONDS:
            checked = time.monotonic()
            if not lease.is_held():
                raise ScanError("the scan was stopped")
        if verdict := guard.verdict(number):
            outcome = Outcome(plan.stages[batch.stage])
            outcome.flag(Status.FAILED, verdict)
            yield outcome
        else:
            guard.begin(number)
            yield compute(index)


def _point_function(root: Path, plan: Plan, number: int) -> Callable[[tuple[int, ...]], Outcome]:
    stage = plan.stages[number]
    if number == 0:
        return partial(
            solve_support if stage.kind == "support" else solve_point, plan.request, stage
        )
    reducer = Reducer(root, plan)
    return reducer.continued_point if stage.kind == "continued" else reducer.physical_point
