"""Results in the corners, against the partial waves and closed forms."""

import numpy as np
import pytest

import lfengine
from scripts.calibration.truths import Truths

CUT = lfengine.Exchange(
    lambda l2: 1 / (l2 + 0.25) / np.log(np.e + l2), poles=[0.5], branch_points=[1.3]
)


@pytest.mark.parametrize(
    "point",
    [
        {"beta": 10, "binding": 0.001, "epsilon": 0.9},
        {"beta": 500, "mass": 1},
        {"beta": 0.5, "mass": 1.5, "epsilon": -0.999},
        {"beta": 0.5, "sqrt_t": 20 + 0.5j},
        {"beta": 4, "binding": 0.02, "delta": 0.3},
        {"beta": 0.03, "mass": 0.8, "delta": 0.3, "epsilon": 0.88},
        {"beta": 2, "sqrt_t": 0.3 + 1.1j, "delta": 0.1, "epsilon": -0.2},
        {"beta": 1, "sqrt_t": 0.3 + 1.1j, "state": 2},
        {"beta": 0.5, "mass": 1.5, "state": 5},
        {"exchanges": [{"mass": 0.5}, {"mass": 2, "weight": -1}], "sqrt_t": 0.3 + 1.1j},
        {"exchanges": [{"mass": 1, "delta": 0.5}], "sqrt_t": 0.4 + 1.1j},
        {
            "exchanges": [{"mass": 0.5}],
            "propagator": [{"mass": 1, "weight": 1.2}, {"mass": 2, "weight": -0.2}],
            "sqrt_t": 0.4 + 1.1j,
            "epsilon": 0.2,
        },
        pytest.param({"exchanges": CUT, "mass": 1}, id="branch cut"),
    ],
    ids=str,
)
def test_coupling_and_moments_meet_the_partial_waves(point):
    state = lfengine.solve(**point, method="nakanishi")
    waves = lfengine.solve(**point, method="contour", tolerance=1e-8)
    pairs = (state.coupling, waves.coupling), (state.moments(range(4)), waves.moments(range(4)))
    for found, truth in pairs:
        assert (found.method, found.ok, truth.method) == ("nakanishi", True, "contour")
        assert np.max(truth.error) < 1e-6 * np.max(abs(truth.value))
        assert np.all(abs(found.value - truth.value) <= 2 * found.error + truth.error)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-8])
@pytest.mark.parametrize("alpha", [-1 + 1e-12, 0.3, 1 - 1e-9])
def test_a_single_value_meets_its_own_tolerance(alpha, tolerance):
    point = {"beta": 0, "delta": 0, "state": 0, "epsilon": 0.7, "mass": 1.95}
    axes = {"alpha": [alpha], "x": [1e9]}
    _, truth = next(Truths(point, 1e-6).of("lfwf", axes, "nakanishi"))
    found = lfengine.solve(**point, tolerance=tolerance).lfwf(**axes)
    assert found.ok
    assert found.value == pytest.approx(truth().value, rel=tolerance, abs=0)


@pytest.mark.parametrize(("x", "expected"), [(1e120, 1.5e-240), (1e300, 0)])
def test_the_tail_goes_on_for_ever(x, expected):
    found = lfengine.solve(beta=0, mass=0).lfwf(0, x)
    assert found.ok
    assert found.value == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_normalisation_that_cancels_to_five_digits_keeps_six():
    point = {"beta": 7.6804, "state": 5, "mass": 1.5389}
    state, waves = (lfengine.solve(**point, method=m) for m in ("nakanishi", "contour"))
    assert state.pda().ok
    assert state.moments(2).value == pytest.approx(waves.moments(2).value, rel=2e-7)


def test_the_highest_moment_in_closed_form():
    found = lfengine.solve(beta=0, mass=0, tolerance=1e-10).moments(64)
    assert found.ok
    assert found.value == pytest.approx(6 / (66 * 67), rel=1e-10)


def test_a_moment_that_parity_forbids_is_zero():
    found = lfengine.solve(beta=0.5, mass=1).chebyshev_moments(1)
    assert (found.value, found.error, found.ok) == (0, 0, True)
