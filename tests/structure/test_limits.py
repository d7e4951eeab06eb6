"""Where structure is defined, and what it says at the edges of that."""

import numpy as np
import pytest

import lfengine
from lfengine import Unsupported

POINT = {"beta": 1.0, "mass": 1.0}


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (POINT | {"delta": 0.2}, "dressed current"),
        (POINT | {"propagator": [{"mass": 1}, {"mass": 2}]}, "dressed current"),
        ({"exchanges": [{"mass": 1, "delta": 0.3}], "mass": 1.0}, "real exchanged masses"),
        ({"beta": 1.0, "sqrt_t": 0.2 + 0.5j}, "real mass"),
        (POINT | {"state": 2}, "odd in relative time"),
        (POINT | {"state": 2, "epsilon": 0.1}, "negative norm"),
        (POINT | {"method": "contour"}, "needs the method nakanishi"),
        ({"model": "monopole", "gamma": 2.0, "mass": 1.0}, "has no form_factor"),
    ],
)
def test_refusals_name_their_reason(arguments, reason):
    with pytest.raises(Unsupported, match=reason):
        lfengine.solve(**arguments).form_factor(1.0)


def test_a_timelike_transfer_is_a_mistake():
    with pytest.raises(ValueError, match="q2 must be 0 or more"):
        lfengine.solve(**POINT).form_factor(-1)


def test_densities_vanish_at_the_ends():
    found = lfengine.solve(**POINT).gpd([-1, 1], [0, 1])
    assert found.ok and not found.value.any() and not found.error.any()


def test_a_momentum_beyond_reach_is_only_bounded():
    state = lfengine.solve(**POINT, tolerance=1e-3)
    alone, curve = state.tmd(0.0, 1e300), state.tmd(0.0, [0.0, 1e300])
    assert not alone.ok and alone.value == 0 and 0 < alone.error < 1e-30
    assert curve.ok


def test_a_state_at_threshold_keeps_its_charge():
    found = lfengine.solve(beta=0.5, binding=2e-5, tolerance=1e-4).form_factor(0)
    assert found.ok and abs(found.value - 1) < found.error


def test_a_state_whose_fit_wanders_keeps_an_honest_error():
    state = lfengine.solve(beta=0, epsilon=0.6, state=4, binding=0.01, tolerance=1e-3)
    found = state.form_factor(0)
    assert abs(found.value - 1) < found.error


@pytest.mark.parametrize("kinematics", [{"mass": 1.0}, {"sqrt_t": 0.3 + 0.4j}], ids=str)
def test_the_residue_of_the_propagator_drops_out(kinematics):
    weighted = lfengine.solve(beta=1, **kinematics, propagator=[{"mass": 1, "weight": 0.5}])
    plain = lfengine.solve(beta=1, **kinematics)
    assert weighted.pdf(0.2).value == pytest.approx(plain.pdf(0.2).value)


def test_exchanged_bosons_carry_the_rest_of_the_momentum():
    first, second = (lfengine.solve(**POINT, epsilon=e).pdf_moments(1).value for e in (0.3, -0.3))
    assert first > second and 0.9 < first + second < 0.99


def test_a_given_coupling_adds_the_error_of_its_mass():
    direct = lfengine.solve(**POINT, tolerance=1e-8)
    found = lfengine.solve(beta=1.0, coupling=direct.coupling.value).pdf([0.0, 0.5])
    assert found.ok
    np.testing.assert_array_less(abs(found.value - direct.pdf([0.0, 0.5]).value), found.error)
