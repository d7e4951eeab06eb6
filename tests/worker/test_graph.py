"""However a task or its scan ends, the cluster serves the next, and no scan retries in silence."""

import asyncio
import contextlib
import os
from pathlib import Path

import psutil
import pytest
from dask.task_spec import Task
from distributed import Client

from lfresults.errors import ScanError
from lfworker.execution import cluster, graph
from lfworker.execution.feeder import Feeder
from lfworker.execution.job import Job
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits
from lfworker.tasks.batch import run_batch
from tests.harness import PATIENCE, wait_for

ONE_POINT = parse_request({"parameters": {"beta": 1, "mass": 1}})


@pytest.fixture(scope="module")
def feeder():
    with Feeder(workers=1) as feeder:
        yield feeder


def run(feeder, root):
    with contextlib.closing(Job(root, ONE_POINT, Limits())) as job:
        feeder.start(job).result(PATIENCE)
    return job.progress().done


def as_the_first_task_ends(patch, action):
    """Awaits `action(future, its submitter)` just before the task's result is fetched."""
    submit, actions = Client.submit, []

    async def act(future, submitter):
        await future.exception()
        await action(future, submitter)

    def submit_and_act(*arguments, **options):
        future = submit(*arguments, **options)
        if not actions:
            actions.append(asyncio.create_task(act(future, asyncio.current_task())))
        return future

    patch.setattr(Client, "submit", submit_and_act)


@pytest.mark.parametrize("turns", range(12))
def test_a_scan_that_stops_while_a_result_is_fetched_spares_the_next(
    feeder, tmp_path, monkeypatch, turns
):
    async def cancel(future, submitter):
        for _ in range(turns):
            await asyncio.sleep(0)
        submitter.cancel()

    as_the_first_task_ends(monkeypatch, cancel)
    with contextlib.suppress(ScanError):
        run(feeder, tmp_path / "stopped.zarr")
    assert run(feeder, tmp_path / "next.zarr") == 1


def test_a_task_that_is_lost_every_time_fails_its_scan(feeder, tmp_path, monkeypatch):
    # As when a worker cannot read lfscan's own files.
    monkeypatch.setattr(graph, "_RUN_BATCH", Task(None, open, str(tmp_path / "gone.py")))
    monkeypatch.setattr(graph, "_RETRY_SECONDS", 0.001)
    with pytest.raises(ScanError, match=r"could not run a task \(FileNotFoundError.*gone\.py"):
        run(feeder, tmp_path / "scan.zarr")
    monkeypatch.undo()
    assert run(feeder, tmp_path / "scan.zarr") == 1


def test_a_result_on_a_worker_that_falls_silent_is_got_from_another(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_SILENT_SECONDS", 3)
    monkeypatch.setattr(graph, "_RUN_BATCH", Task(None, noting_process, str(tmp_path / "pid")))
    stopped = []

    async def stop(*_):
        stopped.append(psutil.Process(int((tmp_path / "pid").read_text())))
        stopped[-1].suspend()

    as_the_first_task_ends(monkeypatch, stop)
    with Feeder(workers=2) as feeder:
        wait_for(lambda: feeder.connection.workers == 2, "the workers")
        try:
            assert run(feeder, tmp_path / "scan.zarr") == 1
            assert feeder.connection.waiting is None
            asyncio.run(stop())
            assert stopped[0] != stopped[1]
            assert "has not answered" in wait_for(lambda: feeder.connection.waiting)
        finally:
            for worker in stopped:
                worker.resume()


def noting_process(file):
    Path(file).write_text(str(os.getpid()))
    return run_batch
