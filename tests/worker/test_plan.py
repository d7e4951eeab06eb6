import itertools
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lfengine.continuation import SUPPORT_COUNT
from lfresults.store.tiling import Tiling
from lfworker.planning.forecast import dry_run
from lfworker.planning.plan import Batch, make_plan
from lfworker.request.checks import parse_request


def span(num):
    return {"start": 0.1, "stop": 0.9, "num": num}


def plan_of(parameters, **more):
    return make_plan(parse_request({"parameters": parameters, **more}))


@settings(deadline=None, derandomize=True, database=None)
@given(st.lists(st.integers(1, 7), max_size=4).map(tuple), st.integers(1, 60))
def test_batches_cover_every_point_once_and_in_order(shape, size):
    tiling = Tiling.of_runs(shape, size)
    points = [index for batch in range(len(tiling)) for index in tiling.indices(batch)]
    assert points == list(itertools.product(*map(range, shape)))
    assert tiling.batch_points <= size


def test_dear_points_get_smaller_batches():
    parameters = {"beta": span(100), "binding": span(100)}
    cheap, dear = (plan_of(parameters, observables=[name]) for name in ("coupling", "lfwf"))
    assert cheap.tilings[0].batch_points > dear.tilings[0].batch_points


def test_a_batch_of_large_arrays_stays_small_in_memory():
    plan = plan_of({"beta": 4, "mass": span(1000)}, observables=["lfwf"], grid={"x": span(20_000)})
    assert plan.tilings[0].batch_points == 1


TWO_STAGES = [
    plan_of({"beta": span(3), "mass": span(4)}, method="contour", observables=["pda"]),
    plan_of({"beta": 4, "mass": 1}, method="contour", observables=["pda"]),
    plan_of(
        {"beta": span(3), "epsilon": span(2), "sqrt_t_re": span(2), "sqrt_t_im": span(7)},
        continuation={"mass": span(5)},
    ),
    plan_of({"beta": 4, "sqrt_t_re": 0.2, "sqrt_t_im": span(20)}, continuation={"mass": 1}),
]


@pytest.mark.parametrize("plan", TWO_STAGES)
@pytest.mark.parametrize("sizes", [(1, 1), (4, 3), (30, 2), (3, 11), (1000, 1), (7, 1000)])
def test_a_reducer_batch_follows_exactly_the_solves_that_it_reads(plan, sizes):
    tilings = tuple(Tiling.of_runs(s.shape, n) for s, n in zip(plan.stages, sizes, strict=True))
    plan = replace(plan, tilings=tilings)
    shared = [dim for dim in plan.stages[0].dims if dim in plan.stages[1].dims]

    def outer_points(batch):
        stage, indices = plan.stages[batch.stage], tilings[batch.stage].indices(batch.number)
        return {tuple(stage.point(index)[dim] for dim in shared) for index in indices}

    order = list(plan.batches())
    assert sorted(order) == [Batch(s, n) for s in (0, 1) for n in range(len(tilings[s]))]
    solves = {batch: outer_points(batch) for batch in order if batch.stage == 0}
    for place, batch in enumerate(order):
        if batch.stage == 1:
            wanted = outer_points(batch)
            read = [solve for solve, points in solves.items() if points & wanted]
            assert plan.needs(batch) == read
            assert set(read) <= set(order[:place])


def test_a_dry_run_counts_points_bytes_and_support():
    data = {"parameters": {"beta": span(3), "mass": span(4)}, "observables": ["pda"]}
    report = dry_run(parse_request(data))
    assert (report["points"], report["support_points"]) == (12, 0)
    assert report["dimensions"] == {"beta": 3, "mass": 4}
    assert math.isclose(report["bytes"], 12 * 41 * 16, rel_tol=0.05)
    contour = dry_run(parse_request(data | {"method": "contour"}))
    assert contour["support_points"] == 12 * SUPPORT_COUNT
    assert contour["seconds"] > report["seconds"] > 0
