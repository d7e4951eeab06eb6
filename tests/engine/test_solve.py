import subprocess
import sys

import numpy as np
import pytest

import lfengine
from lfengine.core.estimate import Estimate, judged
from lfengine.core.verification import verified
from lfengine.models import BUILT_IN
from lfengine.scalar.cost import STRUCTURE_SECONDS
from lfengine.scalar.model import LADDER

OBSERVABLES, ROUTES = LADDER.observables, LADDER.result_methods

GRID = {
    "alpha": [-0.5, 0.2],
    "x": [0.0, 1.0, 5.0],
    "omega": [0.0],
    "order": [0, 1, 2, 3],
    "q2": [1.0],
}


def test_public_names():
    names = {"SPM", "BoundState", "Estimate", "NoSolution", "Unsupported", "solve"}
    names |= {"Exchange", "register", "load_plugin"}
    assert set(lfengine.__all__) == names
    assert {name for name in vars(lfengine.BoundState) if name[0] != "_"} == {
        name for model in BUILT_IN.values() for name in model.observables
    }


def test_the_engine_imports_no_service_code():
    code = "import lfengine, sys; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "lfengine" in loaded.split()
    assert not {"dask", "zarr", "fastapi", "worker", "service", "lfscan"} & set(loaded.split())


@pytest.mark.parametrize("kinematics", [{"mass": 0.8}, {"sqrt_t": 0.3 + 0.4j}], ids=str)
def test_every_observable_has_its_shape_type_and_route(kinematics):
    state = lfengine.solve(beta=2, **kinematics)
    for name, observable in OBSERVABLES.items():
        if "sqrt_t" in kinematics and name in STRUCTURE_SECONDS:
            continue
        estimate = observable.evaluate(state, GRID)
        assert np.shape(estimate.value) == np.shape(estimate.error) == observable.shape(GRID), name
        assert np.iscomplexobj(estimate.value) == (
            "sqrt_t" in kinematics or observable.always_complex
        )
        assert np.isrealobj(estimate.error)
        assert estimate.method in ROUTES
        assert estimate.ok or name == "weight", (name, estimate.reason)


def test_numbers_give_numbers():
    state = lfengine.solve(beta=1, mass=1)
    assert type(state.coupling.value) is type(state.pda(0.3).value) is float
    assert state.lfwf(0.3, [1, 2]).value.shape == (2,)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"mass": 1}, "needs beta"),
        ({"beta": 1}, "exactly one of"),
        ({"beta": 1, "mass": 1, "binding": 1}, "exactly one of"),
        ({"beta": -1, "mass": 1}, "beta must be 0 or more"),
        ({"beta": 1, "mass": float("nan")}, "mass must be"),
        ({"beta": 1, "sqrt_t": complex("inf")}, "sqrt_t must be finite"),
        ({"beta": 1, "mass": 1, "epsilon": 1}, "epsilon must be"),
        ({"beta": 1, "mass": 1, "state": 0.5}, "state must be a whole number"),
        ({"beta": 1, "mass": 1, "gamma": 2}, "does not take gamma"),
        ({"beta": 1, "mass": 1, "method": "exact"}, "method must be one of"),
        ({"beta": 1, "mass": 1, "tolerance": 0}, "tolerance must"),
        ({"model": "monopole", "gamma": 2, "coupling": 1}, "has no coupling"),
    ],
)
def test_malformed_arguments_are_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        lfengine.solve(**keywords)


@pytest.mark.parametrize(
    ("axes", "message"),
    [({"alpha": [1.5]}, "alpha must be"), ({"x": -1}, "x must be"), ({"x": []}, "at least one")],
)
def test_malformed_grids_are_named(axes, message):
    with pytest.raises(ValueError, match=message):
        lfengine.solve(beta=1, mass=1).lfwf(**axes)


@pytest.mark.parametrize(
    ("keywords", "verdict"),
    [
        ({"mass": 2}, lfengine.NoSolution),
        ({"binding": 2.5}, lfengine.NoSolution),
        ({"sqrt_t": 1.2j}, lfengine.Unsupported),
        ({"sqrt_t": -0.2 + 0.1j}, lfengine.Unsupported),
        ({"sqrt_t": 0.001 + 1.2j, "method": "nakanishi"}, lfengine.Unsupported),
        ({"mass": 1, "state": 1000}, lfengine.Unsupported),
        ({"mass": 1, "beta": 1e300}, lfengine.Unsupported),
    ],
)
def test_points_without_an_answer(keywords, verdict):
    with pytest.raises(verdict):
        _ = lfengine.solve(**{"beta": 1} | keywords).coupling


def test_a_named_method_is_not_swapped():
    with pytest.raises(lfengine.Unsupported, match="contour"):
        lfengine.solve(beta=1, mass=1, method="nakanishi").amplitude()
    with pytest.raises(lfengine.Unsupported, match="nakanishi"):
        lfengine.solve(beta=1, mass=1, method="contour").weight()


def test_auto_takes_the_nakanishi_equation_on_both_sides_of_threshold():
    below, above = (lfengine.solve(beta=4, sqrt_t=0.2 + h * 1j).pda([0.3]) for h in (0.8, 1.2))
    assert (below.method, above.method) == ("nakanishi", "nakanishi")


def test_an_unreachable_tolerance_keeps_the_value():
    found = lfengine.solve(beta=4, mass=1, tolerance=1e-16).coupling
    assert "exceeds the tolerance" in found.reason
    assert found.value == pytest.approx(9.93448833014, rel=1e-10)


def test_a_value_that_is_not_finite_is_never_ok():
    assert not judged(Estimate(np.array([1, np.nan]), np.zeros(2)), 1e-6).ok
    assert not judged(Estimate(1.0, np.nan), 1e-6).ok


def test_verification_compares_both_methods():
    state = lfengine.solve(beta=4, sqrt_t=0.2 + 0.8j, verify=True)
    assert state.coupling.ok
    assert 0 < state.coupling.extras["difference"] < 1e-6
    assert state.pda().ok
    assert 0 < state.pda().extras["difference"].max() < 1e-2
    above = lfengine.solve(beta=4, sqrt_t=0.2 + 1.2j, verify=True).coupling
    assert 0 < above.extras["difference"] < 1e-6


def test_verification_flags_a_disagreement():
    found = verified(Estimate(1.0, 1e-8, "contour"), lambda: Estimate(1.001, 1e-8, "nakanishi"))
    assert "differ by 1.0e-03" in found.reason


def test_the_default_tolerance_is_one_number_only_on_one_kind_of_route():
    assert LADDER.default_tolerance("auto", ["coupling", "pda"], over_sqrt_t=False) == 1e-6
    assert LADDER.default_tolerance("contour", ["pda"], over_sqrt_t=True) == 2e-2
    assert LADDER.default_tolerance("contour", ["coupling", "pda"], over_sqrt_t=True) is None


def test_costs_rise_in_the_corners():
    easy, hard = {"beta": 4, "binding": 1}, {"beta": 0, "binding": 0.001, "epsilon": 0.9}
    for observables in (["coupling"], ["pda"]):
        assert 0 < LADDER.seconds(easy, observables, GRID) < LADDER.seconds(hard, observables, GRID)


def test_auto_goes_on_where_the_nakanishi_grid_fails():
    point = {"beta": 1, "mass": 1, "epsilon": 0.99999}
    with pytest.raises(lfengine.Unsupported, match="Nakanishi"):
        lfengine.solve(**point, method="nakanishi").moments(2)
    found = lfengine.solve(**point).moments(2)
    assert (found.method, found.ok) == ("contour", True)
