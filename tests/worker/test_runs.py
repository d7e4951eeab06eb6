"""Points that are computed in runs fare as they would singly."""

import random
from collections import Counter
from functools import partial

import pytest

import lfengine
from lfresults.status import Status
from lfresults.store.dataset import open_results
from lfworker.planning.layout import stages
from lfworker.request.checks import parse_request
from lfworker.store.table import Table
from lfworker.tasks import batch, runs
from lfworker.tasks.guard import STRIKES, Guard
from lfworker.tasks.outcome import Outcome
from tests.scans import assert_same_results, compute_here

# The last masses are above threshold, and have no answer.
SCAN = {"parameters": {"beta": 2, "mass": {"start": 1.0, "stop": 2.2, "num": 100}}}


@pytest.fixture(autouse=True)
def every_point_is_quick(monkeypatch):
    monkeypatch.setattr(runs, "_QUICK_SECONDS", 1000)


class Death(Exception):
    pass


def attempt(folder, killers, tries):
    """The rows given up, or None after a death, which leaves the trail behind."""
    table, earlier = Table(stages(parse_request(SCAN))[0], 100), set(folder.iterdir())

    def compute(row):
        if row in killers:
            tries[row] += 1
            [trail] = set(folder.iterdir()) - earlier
            trail.with_name(f"{trail.name}x").write_bytes(trail.read_bytes())
            raise Death

    points = (Outcome(table, row, ()) for row in range(100))
    try:
        with Guard(folder, "0-0", 900) as guard:
            done = list(runs.computed(points, lambda p: partial(compute, p.row), guard, False))
    except Death:
        return None
    return {point.row for point in done if table.verdicts[point.row, 0] == Status.FAILED}


@pytest.mark.parametrize("seed", range(8))
def test_each_killer_is_tried_three_times_and_takes_the_blame_alone(tmp_path, seed):
    killers, tries = set(random.Random(seed).sample(range(100), 1 + seed)), Counter()
    for _ in range(STRIKES * len(killers)):
        assert attempt(tmp_path, killers, tries) is None
    assert attempt(tmp_path, killers, tries) == killers
    assert tries == dict.fromkeys(killers, STRIKES)


def test_deaths_at_different_points_give_up_none(tmp_path):
    for row in (10, 11, 12, 13):
        assert attempt(tmp_path, {row}, Counter()) is None
    assert attempt(tmp_path, set(), Counter()) == set()


def test_slices_that_end_inside_a_run_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "_RUN", 1)
    singly = compute_here(SCAN, tmp_path / "singly.zarr")
    assert {Status.OK, Status.NO_SOLUTION} <= set(open_results(singly)["status"].values)
    monkeypatch.setattr(runs, "_RUN", 32)
    monkeypatch.setattr(batch, "SLICE_SECONDS", 0.01)
    assert_same_results(compute_here(SCAN, tmp_path / "runs.zarr"), singly)


def test_a_users_model_may_keep_its_values_in_a_global(tmp_path, monkeypatch):
    monkeypatch.setattr("lfengine.models._registered", {})
    monkeypatch.setattr("lfengine.models._origins", {})
    common = {}

    @lfengine.register("common_block")
    def common_block(*, mu: float = 1.0):
        common["mu"] = mu
        return lambda l2: 1 / (l2 + common["mu"] ** 2)

    masses = [1.0, 1.5, 2.0]
    request = {"model": "common_block", "parameters": {"mu": masses, "mass": 1}}
    found = open_results(compute_here(request, tmp_path / "scan.zarr"))["coupling"].values
    expected = [lfengine.solve(beta=mu, mass=1).coupling.value for mu in masses]
    assert found == pytest.approx(expected, rel=1e-5)
