import json
import signal

import pytest

from lfresults.errors import ScanError
from lfresults.store.dataset import open_results
from lfworker.execution.local import run_scan
from lfworker.request.checks import parse_request
from tests.faults import Faults
from tests.harness import LFSCAN, Process, Scheduler, Worker, free_port, wait_for
from tests.scans import assert_same_results, compute_here, couplings, finished_masses, leftovers

POINT = {"parameters": {"beta": 1, "mass": 1}}
OTHER = {"parameters": {"beta": 2, "mass": 1}}


def test_a_run_goes_on_after_ctrl_c(tmp_path):
    request, out, faults = couplings(6), tmp_path / "out.zarr", Faults(tmp_path / "faults")
    (tmp_path / "request.json").write_text(json.dumps(request))
    command = [*LFSCAN, "run", "request.json", "--out", out, "--workers", 2]
    faults.set(hold_above=1)
    with Process(command, tmp_path / "first.log", faults.env) as first:
        wait_for(lambda: faults.held() and finished_masses(out), "the hold")
        for overwrite in (False, True):
            with pytest.raises(ScanError, match="another `lfscan run`"):
                run_scan(parse_request(request), out, overwrite=overwrite)
        first.signal(signal.SIGINT)
        assert first.wait() != 0
    assert "Traceback" not in first.output
    assert not leftovers(out)
    kept = finished_masses(out)

    faults.reset()
    with Process(command, tmp_path / "second.log", faults.env) as second:
        assert second.wait() == 0, second.output
    undisturbed = compute_here(request, tmp_path / "undisturbed.zarr")
    assert sorted(faults.solved()) == sorted(finished_masses(undisturbed) - kept)
    assert_same_results(out, undisturbed)


def test_another_scan_is_replaced_only_when_asked(tmp_path):
    out = compute_here(POINT, tmp_path / "out.zarr")
    with pytest.raises(ScanError, match=r"different scan.*--overwrite"):
        run_scan(parse_request(OTHER), out)
    assert open_results(out)["beta"] == 1
    reports = []
    final = run_scan(parse_request(OTHER), out, overwrite=True, on_progress=reports.append)
    assert (reports[0].done, reports[-1], final.points["ok"]) == (0, final, 1)
    assert open_results(out)["beta"] == 2
    assert list(tmp_path.iterdir()) == [out]


def test_a_finished_run_needs_no_cluster(tmp_path):
    out = compute_here(POINT, tmp_path / "out.zarr")
    nobody = f"tcp://127.0.0.1:{free_port()}"
    assert run_scan(parse_request(POINT), out, scheduler=nobody).done == 1


@pytest.mark.parametrize("name", ["out", "out/thesis.tex", "out/zarr.json"])
def test_what_lfscan_did_not_write_is_never_overwritten(tmp_path, name):
    file = tmp_path / name
    file.parent.mkdir(exist_ok=True)
    file.write_text("{}")
    with pytest.raises(ScanError, match="not a store"):
        run_scan(parse_request(POINT), tmp_path / "out", overwrite=True)
    assert file.read_text() == "{}"


def test_a_run_on_a_scheduler_and_on_a_wrong_address(tmp_path):
    out = tmp_path / "out.zarr"
    with pytest.raises(ScanError, match="cannot reach the scheduler at pigeon://127"):
        run_scan(parse_request(POINT), out, scheduler="pigeon://127.0.0.1:1")
    with Scheduler(tmp_path) as scheduler, Worker(tmp_path, scheduler.address):
        assert run_scan(parse_request(POINT), out, scheduler=scheduler.address).points["ok"] == 1


def test_workers_that_cannot_start_end_the_run(tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(POINT))
    command = [*LFSCAN, "run", "request.json", "--out", "out.zarr"]
    env = {"DASK_DISTRIBUTED__WORKER__PRELOAD": '["a_module_that_is_missing"]'}
    with Process(command, tmp_path / "run.log", env) as run:
        assert run.wait() == 1
    assert "fail to start" in run.output
    assert "a_module_that_is_missing" in run.output
