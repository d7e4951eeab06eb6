"""The service joined to a scheduler and workers that are started on their own."""

import contextlib
import json
import os
import shutil
import signal
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.faults import Faults
from tests.harness import LFSCAN, Process, Scheduler, Server, Worker, free_port, wait_for
from tests.scans import assert_same_results, finished_masses
from tests.service.test_control import stalled_halfway

ROOT = Path(__file__).parents[2]
POINT = {"parameters": {"beta": 1, "mass": 1}}

OTHER_VERSION = """
import lfengine
lfengine.NUMERICS_VERSION += 1
"""
NO_LFSCAN = """
import sys
sys.modules["lfworker.tasks.batch"] = None
"""
OTHER_FILESYSTEM = """
from lfworker.store.lease import Lease
from lfworker.tasks import batch
batch.Lease = lambda root, token: Lease(root.parent / "not-mounted", token)
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with (
        Scheduler(folder) as scheduler,
        Server(folder, scheduler=scheduler.address, env={"LFSCAN_MAX_QUEUED_SCANS": 2}) as server,
    ):
        yield scheduler, server


def test_without_workers_scans_say_why_they_wait_and_the_queue_is_bounded(cluster):
    _, server = cluster
    server.wait_for_workers(0)
    first, second = (server.submit(POINT | {"name": name}) for name in "ab")
    scan = server.until(first, lambda scan: "no workers" in scan["waiting"])
    assert (scan["status"], scan["workers"], scan["seconds_left"]) == ("accepted", 0, None)
    refusal = server.http.post("/v1/scans", json=POINT | {"name": "c"})
    assert refusal.status_code == 429
    assert "LFSCAN_MAX_QUEUED_SCANS" in refusal.json()["detail"]
    assert server.submit(POINT | {"name": "a"}) == first
    server.act(first, "cancel")
    third = server.submit(POINT | {"name": "c"})
    assert server.http.post(f"/v1/scans/{first}/resume").status_code == 429
    for scan_id in (second, third):
        server.act(scan_id, "cancel")


def test_a_scan_outlives_its_scheduler(cluster, tmp_path, long_request, undisturbed):
    scheduler, server = cluster
    faults = Faults(tmp_path / "faults")
    with Worker(tmp_path, scheduler.address, env=faults.env):
        scan_id = stalled_halfway(server, faults, long_request)
        scheduler.kill()
        server.until(scan_id, lambda scan: "cannot reach the scheduler" in str(scan["waiting"]))
    assert server.http.get("/healthz").json()["workers"] == 0
    kept = finished_masses(server.store(scan_id))
    faults.reset()
    scheduler.start()
    server.until(scan_id, lambda scan: "no workers" in str(scan["waiting"]))
    with Worker(tmp_path, scheduler.address, env=faults.env):
        assert server.ended(scan_id)["status"] == "successful"
    assert sorted(faults.solved()) == sorted(finished_masses(undisturbed) - kept)
    assert_same_results(server.store(scan_id), undisturbed)


def test_an_unfit_worker_fails_the_scan_with_the_cause(cluster, tmp_path):
    scheduler, server = cluster
    server.wait_for_workers(0)
    scan_id = server.submit(POINT)
    for number, (script, words) in enumerate(
        [
            (OTHER_VERSION, "install the same version"),
            (NO_LFSCAN, "every worker needs lfscan"),
            (OTHER_FILESYSTEM, f"cannot see the store {server.data}"),
        ]
    ):
        preload = tmp_path / f"unfit_{number}.py"
        preload.write_text(script)
        env = {"DASK_DISTRIBUTED__WORKER__PRELOAD": json.dumps([str(preload)])}
        with Worker(tmp_path, scheduler.address, env=env):
            scan = server.ended(scan_id)
        assert scan["status"] == "failed"
        assert words in scan["error"]
        server.wait_for_workers(0)
        server.act(scan_id, "resume")
    with Worker(tmp_path, scheduler.address):
        assert server.ended(scan_id)["points"]["ok"] == 1


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    return shutil.copy(ROOT / "examples/vertex.py", tmp_path_factory.mktemp("plugin"))


def test_a_worker_needs_the_same_plugin(cluster, plugin, tmp_path):
    scheduler, _ = cluster
    edited = tmp_path / "edited.py"
    edited.write_text(Path(plugin).read_text() + "# edited\n")
    request = {"model": "vertex", "parameters": {"beta": 0.5, "cutoff": 2, "mass": 1.9}}
    server = Server(tmp_path, scheduler=scheduler.address)
    server.command += ["--plugin", plugin]
    with server:
        scan_id = server.submit(request)
        for preload, words in [
            ([], "lacks the model vertex"),
            ([str(edited)], "has version 1+"),
            ([plugin], ""),
        ]:
            server.wait_for_workers(0)
            server.act(scan_id, "resume")
            env = {"DASK_DISTRIBUTED__WORKER__PRELOAD": json.dumps(preload)}
            with Worker(tmp_path, scheduler.address, env=env):
                scan = server.ended(scan_id)
            assert words in (scan["error"] or "")
        assert scan["points"]["ok"] == 1


FAKE_SBATCH = """#!/bin/bash
cp "$1" job.$$.sh
timeout -s KILL "$(cat lifetime)" bash job.$$.sh >>jobs.log 2>&1 &
echo "Submitted batch job $!" | tee -a submitted
"""


def test_the_slurm_recipe_replaces_expired_jobs_and_shows_no_pages(tmp_path):
    port, recipe = free_port(), (ROOT / "examples/slurm.py").read_text()
    small = {
        "JOBS = 4": "JOBS = 1",
        "CORES = 16": "CORES = 2",
        "8786": str(port),
        "sleep(30)": "sleep(0.2)",
    }
    small |= {
        "socket.gethostname()": "'127.0.0.1'",
        '"--no-dashboard",': '"--no-dashboard", "--host", "127.0.0.1",',
    }
    for old, new in small.items():
        assert old in recipe
        recipe = recipe.replace(old, new)
    for name, text in {
        "recipe.py": recipe,
        "sbatch": FAKE_SBATCH,
        "scancel": "#!/bin/sh\n",
        "lifetime": "300",
    }.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    secure = [*LFSCAN, "secure", tmp_path / "tls"]
    env = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    server = Server(tmp_path, scheduler=f"tls://127.0.0.1:{port}")
    server.command = [*map(str, secure), *server.command]

    def jobs():
        return [int(line.split()[-1]) for line in (tmp_path / "submitted").read_text().splitlines()]

    with (
        Process([*secure, sys.executable, "recipe.py"], tmp_path / "recipe.log", env) as slurm,
        server,
    ):
        try:
            server.wait_for_workers(2)
            assert {
                c.laddr.ip
                for c in psutil.Process(slurm.popen.pid).net_connections()
                if c.status == "LISTEN"
            } == {"127.0.0.1"}
            time.sleep(0.5)
            os.killpg(jobs()[0], signal.SIGKILL)
            wait_for(lambda: len(jobs()) == 2, "a second job")
            assert server.finish(POINT)["points"]["ok"] == 1
        finally:
            for job in jobs():
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(job, signal.SIGKILL)


def test_a_server_stops_while_its_client_looks_for_the_scheduler(tmp_path):
    with Scheduler(tmp_path) as scheduler, Server(tmp_path, scheduler=scheduler.address) as server:
        server.until(server.submit(POINT), lambda scan: "no workers" in scan["waiting"])
        scheduler.kill()
        server.signal(signal.SIGTERM)
        assert server.wait() == 0
    assert "did not close" not in server.output
