import os
import sys

import numpy as np
import pytest
from distributed import Client, SchedulerPlugin

import lfengine
from lfengine.continuation import SUPPORT_COUNT
from lfengine.contour import continuation
from lfresults.store.dataset import open_results
from lfresults.store.verdicts import problems
from lfworker.execution.job import Job
from lfworker.execution.local import run_scan
from lfworker.planning.plan import Batch
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits
from lfworker.tasks.batch import VERSION, run_batch
from tests.harness import Scheduler, Worker
from tests.scans import assert_same_results, compute_here, flip_a_bit
from tests.worker.test_points import words

ALPHA = [-0.5, 0.0, 0.5]
PHYSICAL = {
    "method": "contour",
    "parameters": {"beta": 4, "mass": [1.0, 2.5]},
    "observables": ["coupling", "pda"],
    "grid": {"alpha": ALPHA},
    "verify": True,
}


def continued(count=20, masses=(0.8, 1.0), **more):
    heights = {"start": 0.1, "stop": 0.9, "num": count}
    parameters = {"beta": [2, 4], "sqrt_t_re": 0.2, "sqrt_t_im": heights}
    return {"parameters": parameters, "continuation": {"mass": list(masses)}, **more}


def assert_meets_direct_solves(data, name):
    for beta in data["beta"].values:
        for mass in data["mass"].values:
            found = data.sel(beta=beta, mass=mass)
            quantity = getattr(lfengine.solve(beta=beta, mass=mass), name)
            exact = (quantity(ALPHA) if callable(quantity) else quantity).value
            np.testing.assert_allclose(found[name], exact, rtol=1e-3)


def test_a_scan_over_sqrt_t_is_continued_for_each_other_parameter(tmp_path):
    request = continued(observables=["coupling", "mass", "pda"], grid={"alpha": ALPHA})
    root = compute_here(request, tmp_path / "scan.zarr")
    data = open_results(root, "continued").load()
    assert data["pda"].dims == data["pda_sigma"].dims == ("beta", "mass", "alpha")
    assert (data["pda"].dtype, open_results(root)["pda"].dtype) == (float, complex)
    assert (data["status"] == 1).all()
    assert_meets_direct_solves(data, "coupling")
    assert_meets_direct_solves(data, "pda")


def test_bad_support_points_are_skipped(tmp_path, monkeypatch):
    solve = lfengine.solve

    def unreliable(**arguments):
        if 0.3 < arguments.get("sqrt_t", 0j).imag < 0.45:
            raise ArithmeticError("no convergence")
        return solve(**arguments)

    monkeypatch.setattr(lfengine, "solve", unreliable)
    data = open_results(compute_here(continued(), tmp_path / "many.zarr"), "continued").load()
    assert_meets_direct_solves(data, "coupling")

    few = compute_here(continued(count=11), tmp_path / "few.zarr")
    data = open_results(few, "continued")
    assert data["coupling"].isnull().all()
    last = problems(few)["problems"][-1]
    assert (last["group"], last["status"]) == ("continued", "unsupported")
    assert "too few" in last["reason"]
    assert "no convergence" in last["reason"]


def test_a_result_that_few_support_points_leave_short_takes_them_all(tmp_path, monkeypatch):
    point = {"beta": 3.9, "mass": 0.9}
    monkeypatch.setattr(continuation, "_stride", lambda tolerance, _: 1 + 7 * (tolerance > 1e-4))
    request = PHYSICAL | {"parameters": point, "verify": False}
    data = open_results(compute_here(request, tmp_path / "scan.zarr"))
    assert data["status"] == 1
    assert data["pda_sigma"].max() > 0
    np.testing.assert_allclose(data["pda"], lfengine.solve(**point).pda(ALPHA).value, rtol=1e-3)


def test_a_tighter_tolerance_loses_nothing_that_the_default_reaches(tmp_path):
    point, alpha = {"beta": 5.122, "mass": 1.7513}, np.linspace(-0.95, 0.95, 11)
    request = {"method": "contour", "parameters": point, "tolerance": 5e-3}
    request |= {"observables": ["distribution", "valence_probability"], "grid": {"alpha": [*alpha]}}
    data = open_results(compute_here(request, tmp_path / "scan.zarr"))
    assert data["status"] == 1
    exact = lfengine.solve(**point)
    for name, truth in [
        ("distribution", exact.distribution(alpha)),
        ("valence_probability", exact.valence_probability),
    ]:
        assert (abs(data[name] - truth.value) < data[f"{name}_error"]).all()


def test_a_target_at_threshold_is_refused(tmp_path):
    root = compute_here(continued(masses=[1, 2]), tmp_path / "scan.zarr")
    data = open_results(root, "continued").sel(beta=4)
    assert words(data["status"]) == ["ok", "unsupported"]
    assert "threshold" in str(data["reason"].values[1])


class Dependencies(SchedulerPlugin):
    """Notes for each task the kinds of tasks that it waits for."""

    name = "dependencies"

    def start(self, scheduler):
        self.scheduler, self.seen = scheduler, set()

    def update_graph(self, scheduler, *, keys, **_):
        tasks = (scheduler.tasks[key] for key in keys)
        self.seen |= {(task.key[0], need.key[0]) for task in tasks for need in task.dependencies}


@pytest.fixture(scope="module")
def physical(tmp_path_factory):
    """The store, and the dependencies that the scheduler saw."""
    folder = tmp_path_factory.mktemp("physical")
    with (
        Scheduler(folder, env={"PYTHONPATH": os.pathsep.join(sys.path)}) as scheduler,
        Worker(folder, scheduler.address),
        Client(scheduler.address, set_as_default=False) as client,
    ):
        client.register_plugin(Dependencies())
        run_scan(parse_request(PHYSICAL), folder / "scan.zarr", scheduler=scheduler.address)
        seen = client.run_on_scheduler(
            lambda dask_scheduler: sorted(dask_scheduler.plugins["dependencies"].seen)
        )
    return folder / "scan.zarr", [tuple(pair) for pair in seen]


def test_the_reducer_is_a_stage_that_depends_on_solve_tasks(physical):
    assert physical[1] == [("reduce", "solve")]


def test_contour_at_a_physical_mass_lands_in_the_root_group(physical):
    data = open_results(physical[0]).load()
    assert words(data["status"])[0] == "ok"
    assert words(data["status"])[1] in ("no_solution", "unsupported")
    assert words(data["pda_method"]) == ["contour+spm", "none"]
    assert words(data["coupling_method"])[0] == "contour"
    found, exact = data.sel(mass=1), lfengine.solve(beta=4, mass=1).pda(ALPHA).value
    np.testing.assert_allclose(found["pda"], exact, rtol=2e-2)
    np.testing.assert_allclose(found["pda_difference"], abs(found["pda"] - exact), atol=1e-5)
    in_process = lfengine.solve(beta=4, mass=1, method="contour").pda(ALPHA)
    np.testing.assert_allclose(found["pda"], in_process.value, rtol=1e-9)
    np.testing.assert_allclose(found["pda_sigma"], in_process.extras["sigma"], rtol=1e-6)
    assert open_results(physical[0], "support")["sqrt_t"].shape == (2, SUPPORT_COUNT)


def test_the_reducer_never_reads_damaged_or_missing_support(tmp_path):
    whole = compute_here(continued(), tmp_path / "whole.zarr")
    root = compute_here(continued(), tmp_path / "scan.zarr", batches=[])
    job = Job(root, parse_request(continued()), Limits())
    job.open()
    assert "vanished" in run_batch(VERSION, job.order(Batch(1, 0)))["error"]
    for batch in job.plan.needs(Batch(1, 0)):
        run_batch(VERSION, job.order(batch))
    flip_a_bit(root / "support/coupling/c.0.0")
    assert "checksum" in run_batch(VERSION, job.order(Batch(1, 0)))["error"]
    job.open()
    for batch in job.missing():
        run_batch(VERSION, job.order(batch))
    assert_same_results(root, whole)
