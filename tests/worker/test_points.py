"""What the store holds for a point is what the engine says about it."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import lfengine
from lfengine.scalar.observables import OBSERVABLES
from lfresults.store.dataset import open_results
from lfresults.store.verdicts import problems
from tests.scans import compute_here

GRID = {"alpha": [-0.5, 0.0, 0.5], "x": [0.0, 1.0], "omega": [0.0, 0.5], "order": [0, 2]}
GRID["q2"] = [0.0, 1.0]


def words(flags):
    meanings = np.array(flags.attrs["flag_meanings"].split())
    return meanings[flags.values].tolist()


@pytest.fixture
def scan(tmp_path):
    def run(parameters, **more):
        request = {"parameters": parameters, "grid": GRID, **more}
        return open_results(compute_here(request, tmp_path / "scan.zarr")).load()

    return run


def test_every_observable_is_stored_as_the_engine_gives_it(scan):
    data = scan({"beta": [1.0], "binding": 1.0, "epsilon": 0.2}, observables=list(OBSERVABLES))
    state = lfengine.solve(beta=1.0, binding=1.0, epsilon=0.2)
    assert (data["binding"], data["binding_error"]) == (1, 0)
    for name, observable in OBSERVABLES.items():
        if name == "binding":
            continue
        estimate = observable.evaluate(state, data.coords)
        assert words(data[f"{name}_status"]) == ["ok" if estimate.ok else "imprecise"]
        assert data[name].dims == data[f"{name}_error"].dims == ("beta", *observable.dims)
        assert data[name].dtype == (complex if observable.always_complex else float)
        np.testing.assert_array_equal(data[name][0], estimate.value)
        np.testing.assert_array_equal(data[f"{name}_error"][0], estimate.error)
        assert words(data[f"{name}_method"]) == [estimate.method.replace(" ", "_")]
        for key, _ in observable.companions:
            np.testing.assert_array_equal(data[f"{name}_{key}"][0], estimate.extras[key])


def test_each_value_lies_at_its_own_coordinates(scan):
    data = scan({"mass": [1.2, 0.4], "state": [0], "epsilon": [0.3, 0], "beta": [2, 1, 3]})
    assert data["coupling"].dims == ("beta", "epsilon", "state", "mass")
    assert data["state"].dtype.kind == "i"
    for point in data["coupling"].stack(point=data["coupling"].dims):
        arguments = {name: point[name].item() for name in data["coupling"].dims}
        assert point.item() == pytest.approx(lfengine.solve(**arguments).coupling.value, rel=1e-6)


def test_a_scan_over_sqrt_t_is_complex(scan):
    data = scan({"beta": 4, "sqrt_t_re": 0.2, "sqrt_t_im": [0.8]})
    assert data["coupling"].item() == lfengine.solve(beta=4, sqrt_t=0.2 + 0.8j).coupling.value
    assert data["coupling_error"].dtype == float


def test_the_monopole_model_takes_gamma(scan):
    data = scan({"gamma": 2, "mass": 1}, model="monopole")
    expected = lfengine.solve(model="monopole", gamma=2, mass=1).pda(GRID["alpha"])
    np.testing.assert_array_equal(data["pda"], expected.value)
    assert words(data["pda_method"]) == "closed_form"


def test_a_scan_over_couplings_finds_masses_and_explains_the_rest(scan, tmp_path):
    coupling = lfengine.solve(beta=0.5, mass=1.5).coupling.value
    data = scan({"beta": 0.5, "coupling": [1e-3, coupling, 100]}, observables=["coupling", "mass"])
    assert words(data["status"]) == ["no_solution", "ok", "no_solution"]
    np.testing.assert_allclose(data["mass"], [np.nan, 1.5, np.nan], rtol=1e-5)
    assert data["coupling_error"].values.tolist() == [0, 0, 0]
    found = problems(tmp_path / "scan.zarr")["problems"]
    assert [entry["point"]["coupling"] for entry in found] == [1e-3, 100]
    assert [entry["reason"] for entry in found] == data["reason"].values[[0, 2]].tolist()
    assert all(entry["reason"] for entry in found)


def test_verify_stores_the_difference_between_the_methods(scan):
    data = scan({"beta": 0.5, "mass": 1}, verify=True)
    expected = lfengine.solve(beta=0.5, mass=1, verify=True).coupling.extras["difference"]
    assert data["coupling_difference"].item() == expected
    assert abs(expected) < 1e-5


def spoil_pda(monkeypatch, spoil):
    state_class = type(lfengine.solve(beta=1, mass=1))
    pda = state_class.pda
    monkeypatch.setattr(state_class, "pda", lambda self, alpha: spoil(pda(self, alpha)))


def refuse(error):
    def spoil(_):
        raise error

    return spoil


@pytest.mark.parametrize(
    ("spoil", "status", "reason", "is_kept"),
    [
        (lambda e: replace(e, reason="too coarse"), "imprecise", "pda: too coarse", True),
        (refuse(lfengine.Unsupported("out of reach")), "unsupported", "pda: out of reach", False),
        (refuse(MemoryError("no room")), "failed", "pda: MemoryError: no room", False),
        (lambda e: replace(e, error=e.error * np.nan), "imprecise", "not finite", True),
        (lambda e: replace(e, value=e.value[0]), "failed", "shape", False),
        (lambda e: replace(e, value=e.value * 1j), "failed", "complex", False),
    ],
)
def test_the_worst_observable_sets_the_status_and_the_others_are_kept(
    scan, monkeypatch, spoil, status, reason, is_kept
):
    spoil_pda(monkeypatch, spoil)
    data = scan({"beta": 1, "mass": 1}, observables=["coupling", "pda", "moments"])
    assert words(data["status"]) == status
    assert reason in data["reason"].item()
    assert (words(data["pda_status"]), words(data["coupling_status"])) == (status, "ok")
    assert data["pda"].notnull().all() == is_kept
    assert data["coupling"].notnull() & data["moments"].notnull().all()


def test_problems_come_in_pages(scan, tmp_path):
    scan({"beta": [1, 2], "mass": [1, 2.5, 3]})
    page = problems(tmp_path / "scan.zarr", offset=1, limit=2)
    assert page["total"] == 4
    points = [(entry["point"]["beta"], entry["point"]["mass"]) for entry in page["problems"]]
    assert points == [(1, 3), (2, 2.5)]
    assert problems(tmp_path / "scan.zarr", offset=9)["problems"] == []


NEW_OBSERVABLE = """
import sys
from dataclasses import replace
from pathlib import Path

import lfengine
from lfengine.scalar.observables import OBSERVABLES

OBSERVABLES["twin"] = replace(OBSERVABLES["pda"], name="twin")
lfengine.BoundState.twin = lfengine.BoundState.pda

from tests.scans import compute_here

request = {"parameters": {"beta": 1, "mass": [1]}, "observables": ["pda", "twin"]}
compute_here(request, Path(sys.argv[1]))
"""


def test_a_new_observable_needs_only_its_function_and_its_table_entry(tmp_path, request):
    command = [sys.executable, "-c", NEW_OBSERVABLE, tmp_path / "scan.zarr"]
    subprocess.run(command, cwd=request.config.rootpath, check=True)
    data = open_results(tmp_path / "scan.zarr")
    assert data["twin"].notnull().all()
    assert data["twin_error"].equals(data["pda_error"])
