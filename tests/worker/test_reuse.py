import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import lfengine
import lfscan
from lfresults.store.catalog import Catalog
from lfresults.store.dataset import open_results
from lfworker.execution.job import Job
from lfworker.planning.forecast import dry_run
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits
from lfworker.store import reuse
from lfworker.tasks import batch
from tests.scans import assert_same_results, compute_here, earlier, flip_a_bit, leftovers
from tests.worker.test_points import words

OLD = {"parameters": {"beta": [1, 2], "mass": [0.5, 1, 2.5]}, "observables": ["coupling", "pda"]}


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return compute_here(OLD, tmp_path_factory.mktemp("old") / "old.zarr")


@pytest.fixture
def solved(monkeypatch):
    """The keywords of every solve from here on."""
    calls, solve = [], lfengine.solve
    monkeypatch.setattr(lfengine, "solve", lambda **given: calls.append(given) or solve(**given))
    return calls


def places(calls):
    return sorted((call["beta"], call.get("mass")) for call in calls)


@pytest.mark.parametrize(
    ("changes", "reused", "computed"),
    [
        ({"name": "renamed"}, 6, []),
        ({"tolerance": 1e-6}, 6, []),
        ({"observables": ["pda"]}, 6, []),
        ({"parameters": {"beta": [1, 1.5], "mass": [1, 2.5]}}, 2, [(1.5, 1), (1.5, 2.5)]),
        ({"parameters": {"beta": 2, "mass": 1}}, 1, []),
        ({"parameters": {"beta": 2}, "points": {"mass": [1, 0.7, 1]}}, 2, [(2, 0.7)]),
        ({"parameters": {"beta": 2, "binding": 1}}, 0, [(2, None)]),
        ({"parameters": {"beta": 2, "mass": 1}, "method": "nakanishi"}, 0, [(2, 1)]),
        ({"parameters": {"beta": 2, "mass": 1, "epsilon": 0.1}}, 0, [(2, 1)]),
        (
            {"parameters": {"beta": 2, "mass": 1}, "exchanges": [{"mass": "beta", "weight": 2}]},
            0,
            [(2, 1)],
        ),
        ({"parameters": {"beta": 2, "mass": 1}, "grid": {"alpha": [0]}}, 1, [(2, 1)]),
    ],
    ids=str,
)
def test_only_what_is_new_is_computed(old, tmp_path, solved, changes, reused, computed):
    request = OLD | changes
    assert dry_run(parse_request(request), earlier(old))["reused"] == reused
    new = compute_here(request, tmp_path / "new.zarr", reuse=[old])
    assert places(solved) == computed
    assert open_results(new).attrs["reused"] == reused
    assert_same_results(new, compute_here(request, tmp_path / "anew.zarr"))
    assert not leftovers(new)


def test_a_store_that_can_add_nothing_is_not_opened(old, tmp_path, solved, monkeypatch):
    copy, opened = shutil.copytree(old, tmp_path / "copy.zarr"), []
    monkeypatch.setattr(reuse, "Catalog", lambda root: opened.append(root) or Catalog(root))
    request = parse_request(OLD | {"parameters": {"beta": [1, 3], "mass": 1}})
    stores = {str(store): {"beta": [1.0]} for store in (old, copy)}
    job = Job(tmp_path / "new.zarr", request, Limits(), lambda: stores)
    job.open()
    assert sum(batch.work_on(job.order(part))["reused"] for part in job.missing()) == 1
    assert (opened, places(solved)) == ([old], [(3, 1)])


def test_a_store_on_an_interleaved_grid_is_not_searched_for_each_batch(old, tmp_path, monkeypatch):
    monkeypatch.setattr(reuse.Locator, "locate", lambda *_: pytest.fail("it was searched"))
    request = OLD | {"parameters": {"beta": [1, 2], "mass": [0.75, 1.5]}}
    data = open_results(compute_here(request, tmp_path / "new.zarr", reuse=[old]))
    assert (data.attrs["reused"], words(data["status"][0])) == (0, ["ok", "ok"])


@pytest.mark.parametrize(
    ("changes", "share"),
    [({}, 0.01), ({"parameters": {"beta": [1, 3], "mass": 1}}, 0.5), ({"grid": {"alpha": 0}}, 1)],
    ids=str,
)
def test_the_forecast_allows_for_what_is_reused(old, tmp_path, monkeypatch, changes, share):
    def forecast(*stores):
        job = Job(
            tmp_path / "new", parse_request(OLD | changes), Limits(), lambda: earlier(*stores)
        )
        job.open()
        return job.progress().seconds_left

    monkeypatch.setattr("lfworker.execution.job.SMALL_SECONDS", 0)
    assert forecast(old) == pytest.approx(share * forecast(), rel=0.1)


def test_the_new_end_of_a_grown_scan_is_computed_first(tmp_path, monkeypatch):
    monkeypatch.setattr("lfworker.execution.job.SMALL_SECONDS", 0)
    monkeypatch.setattr("lfworker.planning.plan._BATCH_SECONDS", (0, 0))
    old = compute_here({"parameters": {"beta": [1, 2, 3], "mass": 1}}, tmp_path / "old.zarr")
    grown = parse_request({"parameters": {"beta": [1, 2, 3, 4], "mass": 1}})
    job = Job(tmp_path / "new.zarr", grown, Limits(), lambda: earlier(old))
    job.open()
    assert [part.number for part in job.missing()] == [3, 0, 1, 2]


def test_a_list_serves_a_product(tmp_path, solved):
    listed = compute_here({"points": {"beta": [2, 1], "mass": [1, 0.5]}}, tmp_path / "list.zarr")
    compute_here(
        {"parameters": {"beta": [1, 2], "mass": [0.5, 1]}}, tmp_path / "new", reuse=[listed]
    )
    assert places(solved[2:]) == [(1, 1), (2, 0.5)]


def test_an_added_observable_leaves_the_others_uncomputed(old, tmp_path, monkeypatch):
    monkeypatch.delattr(lfengine.BoundState, "pda")
    request = OLD | {"observables": ["coupling", "pda", "weight"], "grid": {"x": 1}}
    data = open_results(compute_here(request, tmp_path / "new.zarr", reuse=[old])).sel(beta=1)
    xr.testing.assert_equal(data["pda"], open_results(old)["pda"].sel(beta=1))
    assert words(data["pda_status"]) == ["ok", "ok", "no_solution"]
    assert words(data["status"]) == ["imprecise", "imprecise", "no_solution"]


def test_a_value_is_taken_if_its_error_meets_the_new_tolerance(tmp_path, solved):
    def scan(name, tolerance, *reuse):
        request = {"parameters": {"beta": 1, "mass": 1}, "tolerance": tolerance}
        return open_results(
            compute_here(request, tmp_path / name, reuse=[tmp_path / r for r in reuse])
        )

    assert words(scan("hopeless", 1e-16)["status"]) == "imprecise"
    assert words(scan("again", 1e-16, "hopeless")["status"]) == "imprecise"
    relaxed = scan("relaxed", 1e-9, "hopeless")
    assert (words(relaxed["status"]), relaxed["reason"].item(), len(solved)) == ("ok", "", 1)
    rough, sharp = scan("rough", 1e-3), scan("sharp", 1e-9, "rough")
    assert sharp["coupling_error"] < 1e-9 * sharp["coupling"] < rough["coupling_error"]


def test_an_unverified_value_does_not_pass_for_a_verified_one(old, tmp_path):
    request = {"parameters": {"beta": 2, "mass": 1}, "verify": True}
    assert open_results(compute_here(request, tmp_path / "new", reuse=[old])).attrs["reused"] == 0


def test_failures_are_neither_taken_nor_kept(tmp_path, monkeypatch):
    solve, request = lfengine.solve, {"parameters": {"beta": 1, "mass": [0.5, 1]}}
    with monkeypatch.context() as patch:
        patch.setattr(lfengine, "solve", lambda **given: 1 / (given["mass"] - 1) and solve(**given))
        first = compute_here(request, tmp_path / "first.zarr")
    assert words(open_results(first)["status"]) == ["ok", "failed"]
    second = compute_here(request, tmp_path / "second.zarr", reuse=[first])
    assert open_results(second).attrs["reused"] == 1
    calls = []
    monkeypatch.setattr(lfengine, "solve", lambda **given: calls.append(given) or solve(**given))
    assert_same_results(compute_here(request, first), second)
    assert places(calls) == [(1, 1)]


@pytest.mark.parametrize("damage", [flip_a_bit, Path.unlink])
@pytest.mark.parametrize("array", ["pda", "coupling_error", "status", "coupling_status", "mass"])
def test_nothing_wrong_is_copied_from_a_damaged_source(old, tmp_path, array, damage):
    source = Path(shutil.copytree(old, tmp_path / "source.zarr"))
    damage(min((source / array).glob("c*")))
    assert_same_results(compute_here(OLD, tmp_path / "new.zarr", reuse=[source]), old)


def test_a_source_that_is_replaced_meanwhile_is_given_up(tmp_path):
    def request(beta):
        return {"parameters": {"beta": beta, "mass": {"start": 0.5, "stop": 1, "num": 1000}}}

    source = compute_here(request(2), tmp_path / "source.zarr")
    job = Job(tmp_path / "new.zarr", parse_request(request(2)), Limits(), lambda: earlier(source))
    job.open()
    first, *others = job.missing()
    batch.work_on(job.order(first))
    source.rename(tmp_path / "moved.zarr")
    compute_here(request(3), source)
    assert (
        [batch.work_on(job.order(other))["reused"] for other in others] == [0] * len(others) != []
    )
    assert_same_results(job.root, tmp_path / "moved.zarr")


@pytest.mark.parametrize(
    "request_",
    [
        {
            "method": "contour",
            "parameters": {"beta": 4},
            "points": {"mass": [1, 3]},
            "grid": {"alpha": 0.2},
        },
        {
            "points": {"beta": [4, 2]},
            "parameters": {"sqrt_t_re": 0.2, "sqrt_t_im": {"start": 0.1, "stop": 0.9, "num": 12}},
            "continuation": {"mass": 1},
        },
    ],
    ids=["support", "continued"],
)
def test_renaming_a_reduced_scan_computes_nothing(request_, tmp_path, solved):
    first = compute_here(request_, tmp_path / "first.zarr")
    solved.clear()
    assert_same_results(
        compute_here(request_ | {"name": "x"}, tmp_path / "new", reuse=[first]), first
    )
    assert solved == []


def test_a_store_grows_in_place_and_an_interruption_loses_nothing(tmp_path, solved, monkeypatch):
    out, grown = tmp_path / "scan.zarr", {"parameters": {"beta": 1, "mass": [0.5, 1, 1.5]}}
    before = lfscan.run({"parameters": {"beta": 1, "mass": [0.5, 1]}}, out, reuse=out)
    with monkeypatch.context() as patch:
        patch.setattr(lfengine, "solve", lambda **_: (_ for _ in ()).throw(KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            lfscan.run(grown, out, reuse=out)
    xr.testing.assert_identical(lfscan.open_results(out), before)
    after = lfscan.run(grown, out, reuse=[out])
    assert (after.attrs["reused"], places(solved)) == (2, [(1, 0.5), (1, 1), (1, 1.5)])
    assert np.isfinite(after["coupling"]).all()
    assert list(tmp_path.iterdir()) == [out]


def test_a_long_batch_is_computed_in_slices_that_outlive_their_run(tmp_path, solved, monkeypatch):
    monkeypatch.setattr(batch, "SLICE_SECONDS", 0)
    request = {"parameters": {"beta": 1, "mass": [0.5, 1, 2.5]}}
    job = Job(tmp_path / "scan.zarr", parse_request(request), Limits())
    job.open()
    assert batch.work_on(job.order(next(job.missing()))) == {}
    job.close()
    compute_here(request, job.root)
    assert places(solved) == [(1, 0.5), (1, 1), (1, 2.5)]
    assert_same_results(job.root, compute_here(request, tmp_path / "whole.zarr"))
