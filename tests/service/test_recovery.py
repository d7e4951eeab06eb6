import contextlib
import os
import signal
import sqlite3
import subprocess

import psutil
import pytest

from lfresults.store.dataset import open_results
from lfresults.store.verdicts import problems
from tests.faults import Faults
from tests.harness import Process, Server, wait_for
from tests.scans import assert_same_results, compute_here, couplings, finished_masses, leftovers
from tests.service.test_control import ONE_POINT, let_held_tasks_end, stalled_halfway

CONTINUED = {
    "parameters": {
        "beta": 4,
        "sqrt_t_re": 0.2,
        "sqrt_t_im": {"start": 0.1, "stop": 0.9, "num": 20},
    },
    "continuation": {"mass": [0.8, 1.0]},
}


def test_a_killed_worker_costs_nothing(server, faults, long_request, undisturbed):
    scan_id = stalled_halfway(server, faults, long_request)
    os.kill(faults.held()[0], signal.SIGKILL)
    faults.set()
    scan = server.ended(scan_id)
    assert scan["points"]["ok"] == scan["progress"]["total"]
    assert_same_results(server.store(scan_id), undisturbed)
    assert not leftovers(server.store(scan_id))


def test_a_killed_service_computes_only_what_is_missing(server, faults, long_request, undisturbed):
    cancelled = server.act(stalled_halfway(server, faults, couplings(6, name="x")), "cancel")
    # Its tasks would otherwise run into the next hold, and could block both workers.
    let_held_tasks_end(server, faults)
    faults.reset()
    scan_id = stalled_halfway(server, faults, long_request)
    workers = server.workers()
    server.popen.kill()
    wait_for(lambda: all(map(is_gone, workers)), "the orphaned workers to exit")
    server.kill()
    kept = finished_masses(server.store(scan_id))

    faults.reset()
    server.start()
    assert server.scan(scan_id)["progress"]["done"] >= len(kept) > 0
    assert server.ended(scan_id)["status"] == "successful"
    assert sorted(faults.solved()) == sorted(finished_masses(undisturbed) - kept)
    assert_same_results(server.store(scan_id), undisturbed)
    assert server.scan(cancelled["id"])["status"] == "cancelled"


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_the_reducer_goes_on_after_the_service_is_stopped(server, faults, tmp_path, number):
    faults.set(hold_reducer=True)
    scan_id = server.submit(CONTINUED)
    wait_for(faults.held, "the reducer")
    scan = server.until(scan_id, lambda scan: scan["points"]["ok"] == 20)
    assert (scan["status"], scan["continued"]["pending"]) == ("running", 2)
    logged = len(server.output)
    server.signal(number)
    assert server.wait() == (-signal.SIGKILL if number == signal.SIGKILL else 0)
    assert "Traceback" not in server.output[logged:]

    faults.reset()
    server.start()
    assert server.ended(scan_id)["continued"]["pending"] == 0
    assert faults.solved() == []
    assert_same_results(server.store(scan_id), compute_here(CONTINUED, tmp_path / "here.zarr"))


def test_a_point_that_kills_or_hangs_its_worker_fails_alone(tmp_path):
    faults = Faults(tmp_path / "faults")
    faults.set(kill=[0.2], hang=[0.4])
    request = {"parameters": {"beta": 2, "mass": [0.1, 0.2, 0.3, 0.4, 0.5]}}
    with Server(tmp_path, workers=2, env=faults.env | {"LFSCAN_MAX_POINT_SECONDS": 2}) as server:
        store = server.store(server.finish(request)["id"])
    assert open_results(store)["coupling"].notnull().values.tolist() == [1, 0, 1, 0, 1]
    killer, hanger = problems(store)["problems"]
    assert killer["status"] == hanger["status"] == "failed"
    assert "worker died" in killer["reason"]
    assert "more than 2 s" in hanger["reason"]
    assert faults.solved().count(0.2) == faults.solved().count(0.4) == 3


def test_a_worker_whose_disk_is_full_fails_the_scan(server, faults, long_request, undisturbed):
    scan_id = stalled_halfway(server, faults, long_request)
    faults.set(disk_full=True)
    scan = server.ended(scan_id)
    assert scan["status"] == "failed"
    assert "No space left on device" in scan["error"]
    assert scan["progress"]["done"] == len(finished_masses(server.store(scan_id))) > 0
    faults.set()
    assert server.act(scan_id, "resume")["error"] is None
    assert server.ended(scan_id)["status"] == "successful"
    assert_same_results(server.store(scan_id), undisturbed)


def test_a_data_folder_that_really_fills_up(tmp_path, long_request, undisturbed):
    faults = Faults(tmp_path / "faults")
    server = Server(tmp_path, env=faults.env)
    server.data.mkdir()
    script = 'mount -t tmpfs -o size=2m tmpfs "$0" && exec "$@"'
    on_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, str(server.data)]
    if subprocess.run(["env", *on_small_disk, "true"], capture_output=True).returncode:
        pytest.skip("needs Linux with user namespaces, to mount a small disk")
    server.command = on_small_disk + server.command
    with server:
        server.data = tmp_path / f"/proc/{server.popen.pid}/root{server.data}"
        spare = server.finish({"parameters": {"beta": 1, "mass": 0.1}})["id"]
        scan_id = stalled_halfway(server, faults, long_request)
        with pytest.raises(OSError, match="No space"):
            (server.data / "filler").write_bytes(bytes(3_000_000))
        assert server.http.post("/v1/scans", json=CONTINUED).status_code == 507
        faults.set()
        scan = server.ended(scan_id)
        assert (scan["status"], "No space left" in scan["error"]) == ("failed", True)

        assert server.http.delete(f"/v1/scans/{spare}").status_code == 204
        (server.data / "filler").unlink()
        server.act(scan_id, "resume")
        assert server.ended(scan_id)["status"] == "successful"
        assert_same_results(server.store(scan_id), undisturbed)


def test_a_second_server_on_the_same_folder_is_refused(server, tmp_path):
    command = ["0" if part == str(server.port) else part for part in server.command]
    with Process(command, tmp_path / "second.log") as second:
        assert second.wait() != 0
    assert "another server is using" in second.output
    assert "Traceback" not in second.output


def test_a_server_tidies_up_what_a_kill_left_half_done(server):
    doomed, homeless = (server.finish(ONE_POINT | {"name": name})["id"] for name in "ab")
    server.kill()
    scans = server.data / "scans"
    server.store(doomed).rename(scans / f".deleting-{doomed}")
    (server.store(homeless) / "zarr.json").rename(server.store(homeless) / ".creating")
    with contextlib.closing(sqlite3.connect(server.data / "registry.sqlite")) as database, database:
        database.execute("UPDATE scans SET status = 'accepted' WHERE id = ?", [homeless])
    server.start()
    assert server.ended(homeless)["points"]["ok"] == 1
    assert server.http.get(f"/v1/scans/{doomed}").status_code == 404
    assert list(scans.iterdir()) == [server.store(homeless)]
