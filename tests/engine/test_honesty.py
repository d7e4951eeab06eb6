"""Inputs at the edges of what `solve` accepts: the answer is right, or it is not `ok`."""

import itertools
import tracemalloc

import numpy as np
import pytest

import lfengine
from scripts.calibration import whole_range


def test_the_decay_constant_stays_on_its_branch():
    near, farther = (
        lfengine.solve(beta=0, sqrt_t=re + 1.2j).decay_constant for re in (0.048, 0.05)
    )
    assert near.ok
    assert near.value == pytest.approx(-0.000574 + 0.162846j, abs=2e-6)
    assert abs(near - farther) < 0.01 * abs(near)


def test_the_decay_constant_of_a_complex_pair_has_a_sign():
    model = {"beta": 0.212, "epsilon": -0.999, "state": 2}
    with pytest.raises(lfengine.NoSolution, match="pair of complex"):
        _ = lfengine.solve(**model, mass=1.8).coupling
    found = lfengine.solve(**model, sqrt_t=0.04 + 0.9j).decay_constant
    assert found.ok
    assert found.value.real > 0


def test_the_decay_constant_of_an_excited_state_is_analytic():
    circle = 0.3 + 0.8j + 0.05 * 1j ** np.arange(0, 4, 0.8)
    centre, *around = (
        lfengine.solve(beta=1, state=1, sqrt_t=z).decay_constant for z in (0.3 + 0.8j, *circle)
    )
    assert np.mean([complex(f) for f in around]) == pytest.approx(centre.value, rel=1e-3)


def test_extreme_mass_asymmetry():
    found = lfengine.solve(beta=0.4, epsilon=0.99845, mass=1.698).coupling
    assert found.ok
    assert found.value == pytest.approx(1.17369735, rel=1e-7)


def test_close_levels_are_resolved_or_refused():
    close = lfengine.solve(beta=0, mass=1e-4, state=3)
    assert close.parity.value == 1
    assert not close.decay_constant.ok or close.decay_constant.value == pytest.approx(
        0.124836, 1e-5
    )
    closer = lfengine.solve(beta=0, mass=1e-8, state=3)
    assert closer.coupling.value == pytest.approx(12, rel=1e-7)
    with pytest.raises(lfengine.Unsupported, match="too close"):
        _ = closer.parity


def test_the_error_of_a_found_mass_reaches_a_quantity_near_its_zero():
    found = lfengine.solve(beta=0.5, state=3, coupling=25.279803211915276, tolerance=1e-3)
    assert abs(found.decay_constant - 2.6495e-9) < found.decay_constant.error + 1e-12


@pytest.mark.parametrize("name", ["beta", "binding", "epsilon", "delta", "tolerance"])
def test_a_narrow_type_is_widened(name):
    point = {"beta": 0.01, "binding": 1e-3, "epsilon": 0.1, "delta": 0.0, "tolerance": 1e-5}
    narrow = np.float32(point[name])
    assert float(lfengine.solve(**point | {name: narrow}).coupling) == float(
        lfengine.solve(**point | {name: float(narrow)}).coupling
    )


@pytest.mark.parametrize("bad", [[0.5, 1], np.array([0.5]), "0.5", 0.5 + 1j, {}], ids=repr)
@pytest.mark.parametrize("name", ["beta", "mass", "epsilon", "state", "tolerance"])
def test_what_is_not_one_real_number_is_refused(name, bad):
    with pytest.raises(ValueError, match=name):
        lfengine.solve(**{"beta": 1, "mass": 1} | {name: bad})


@pytest.mark.parametrize(
    "bad", [np.array([0.3 + 0.4j]), 0.3j, [[0], [0, 1]], None, {}, "a"], ids=repr
)
def test_what_is_not_a_real_array_is_refused(bad):
    with pytest.raises(ValueError, match="alpha"):
        lfengine.solve(beta=1, mass=1).pda(bad)


@pytest.mark.parametrize(
    ("point", "name", "order"),
    [
        ({"beta": 0.5, "mass": 1}, "chebyshev_moments", 1),
        ({"beta": 4, "sqrt_t": 0.3j + 0.3, "method": "contour"}, "chebyshev_moments", 3),
        ({"model": "monopole", "gamma": 2, "mass": 1}, "chebyshev_moments", 5),
        ({"beta": 0, "mass": 0}, "chebyshev_moments", 2),
        ({"beta": 0.5, "mass": 1.8, "state": 2}, "chebyshev_moments", 0),
        ({"beta": 0.5, "mass": 1.8, "state": 2}, "moments", 0),
        ({"beta": 0.5, "mass": 1.8, "state": 2, "method": "contour"}, "moments", 0),
    ],
)
def test_an_exact_zero_is_ok(point, name, order):
    found = getattr(lfengine.solve(**point), name)(order)
    assert found.ok
    assert abs(found) < 1e-9


def test_a_long_axis_is_evaluated_in_blocks():
    state, alpha = lfengine.solve(beta=0, mass=0), np.linspace(-1, 1, 20_001)
    state.pda()
    tracemalloc.start()
    found = state.pda(alpha)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.value == pytest.approx(1.5 * (1 - alpha**2), abs=1e-6)
    assert peak < 50e6


def test_an_estimate_acts_as_its_value():
    state = lfengine.solve(beta=0, mass=0)
    coupling, pda = state.coupling, state.pda([0, 0.5])
    assert float(coupling) == coupling.value == 3 * coupling / 3 == pytest.approx(2)
    assert (np.sqrt(pda) ** 2).tolist() == pytest.approx([1.5, 1.125])
    assert np.asarray(pda).shape == (2,)
    assert f"{coupling:.3f}" == "2.000"
    assert repr(coupling).startswith("<2 ± ") and repr(coupling).endswith("(contour, ok)>")
    assert coupling in {coupling}
    with pytest.raises(TypeError, match="complex"):
        float(lfengine.solve(beta=1, sqrt_t=0.2 + 0.2j).coupling)


@pytest.mark.parametrize("index", [2, 4, 5])  # the others take minutes: see `make calibrate`
def test_a_sample_of_the_whole_range(index):
    results = list(itertools.islice(whole_range.results(5, index), 4))
    assert results
    assert [result for result in results if result.in_tolerances > 1] == []


def test_a_loose_tolerance_still_resolves_a_small_moment():
    model = {"beta": 0.16, "epsilon": 0.00122, "state": 1, "mass": 1.235}
    found = lfengine.solve(**model, tolerance=2e-5).chebyshev_moments(46)
    assert found.ok
    assert 1e-7 < found.value < 1e-6


def test_the_limit_of_a_massless_state_leaves_room_for_a_tight_tolerance():
    found = lfengine.solve(beta=0, mass=0, tolerance=1e-8).decay_constant
    assert found.ok
    # With ψ = 3(1 − α²)/[2(1 + x)²] the valence probability of 9/14 is 48π²f²/35.
    assert found.value == pytest.approx((15 / 32) ** 0.5 / np.pi, rel=1e-8)


def test_the_contours_error_has_no_zero_where_two_grids_cross():
    state = lfengine.solve(beta=0, sqrt_t=0.27636, method="contour", verify=True)
    assert state.distribution([-0.95, -0.6, -0.2, 0, 0.4, 0.8]).ok


def test_the_contour_refines_while_noise_in_the_higher_waves_falls():
    point = {"beta": 0.20396, "epsilon": -0.99887, "sqrt_t": 0.52526 + 0.23052j}
    found, truth = (
        lfengine.solve(**point, method=method).lfwf(-0.95, [0, 0.1, 1])
        for method in ("contour", "nakanishi")
    )
    assert found.ok
    assert (abs(found.value - truth.value) < found.error).all()


def test_a_fraction_that_ends_early_is_not_judged_by_its_first_terms():
    point, axes = {"beta": 3.647, "mass": 1.357}, ([-0.9, 0], [0, 0.039, 0.326])
    found = lfengine.solve(**point, method="contour").lfwf(*axes)
    assert found.error.max() < 1e-2 * found.value.max()
    assert (abs(found.value - lfengine.solve(**point).lfwf(*axes).value) < found.error).all()
