import numpy as np
import pytest

import lfengine
from lfengine import Unsupported
from lfengine.continuation import (
    SUPPORT_COUNT,
    carrier,
    carrier_shape,
    continue_to,
    needs_support,
    support_points,
)
from lfengine.contour import chebyshev
from lfengine.contour.singularities import in_sector
from lfengine.interaction.point import Point
from tests import reference

LINE = np.linspace(0.1, 0.6, 50) + 0.5j
SCANS = {
    "line": LINE,
    "ten points": LINE[::5],
    "upwards": 0.2 + 1j * np.linspace(0, 1.4, 30),
    "real": np.linspace(0.1, 1, 20) + 0j,
    "grid": (np.linspace(0, 0.6, 20)[:, None] + 1j * np.linspace(0, 0.9, 20)).ravel(),
    "short": np.linspace(0.3, 0.31, 20) + 0.5j,
}


def with_threshold(sqrt_t):
    return np.log(1 + np.sqrt(1 + sqrt_t**2)) + 1 / np.sqrt(1.02 + sqrt_t**2)


def continued(sqrt_t, values, mass, error=1e-10):
    return continue_to("coupling", {}, sqrt_t, values, np.full(len(values), error), mass)


def test_the_reference_pda_at_a_real_mass():
    row = reference.WAVE_FUNCTIONS[0]
    found = lfengine.solve(beta=4, mass=1, method="contour").pda(row["alpha"])
    miss = np.abs(found.value - reference.values(row, "pda"))
    assert (found.ok, found.method, found.value.dtype) == (True, "contour+spm", float)
    assert miss.max() < 1e-3
    assert (miss < 2 * found.error).all()
    assert (found.extras["sigma"] < found.error).all()


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("mass", [0, 1, 1.8, 1.99])
def test_the_error_covers_any_scan_and_target(scan, mass):
    found = continued(SCANS[scan], with_threshold(SCANS[scan]), mass)
    assert abs(found.value - with_threshold(0.5j * mass)) < 2 * found.error
    assert found.ok or mass > 1


def test_noise_in_the_inputs_reaches_the_error():
    noise = 1e-4 * np.random.default_rng(1).normal(size=50)
    found = continued(LINE, with_threshold(LINE) + noise, 1.0, error=1e-4)
    assert abs(found.value - with_threshold(0.5j)) < 2 * found.error < 0.05


def test_a_kink_survives_the_chebyshev_moments():
    grid, arguments = {"alpha": [-1, -0.5, 0.2, 0.9]}, {"model": "monopole", "gamma": 2}
    arguments["epsilon"] = 0.2
    carried = [carrier(lfengine.solve(**arguments, sqrt_t=s), "pda", grid) for s in LINE[::4]]
    assert carried[0].value.shape == carrier_shape("pda", grid)
    values, errors = [c.value for c in carried], [c.error for c in carried]
    found = continue_to("pda", grid, LINE[::4], values, errors, 1.0)
    truth = lfengine.solve(**arguments, mass=1).pda(grid["alpha"])
    np.testing.assert_allclose(found.value, truth.value, atol=1e-8)


def test_chebyshev_moments_of_a_known_series():
    alpha = chebyshev.nodes(8)
    curve = (1 - alpha**2) * (1 + 0.5 * (4 * alpha**2 - 1))
    moments = chebyshev.analysis(8) @ curve
    np.testing.assert_allclose(moments, [1, 0, 0.5, 0, 0, 0, 0], atol=1e-14)
    np.testing.assert_allclose(chebyshev.synthesis(alpha, 7) @ moments, curve)


def test_bad_points_are_skipped_until_too_few_remain():
    values = with_threshold(LINE)
    values[::2] = np.nan
    assert continued(LINE, values, 1.0).value == pytest.approx(with_threshold(0.5j), rel=1e-8)
    values[19:] = np.nan
    with pytest.raises(Unsupported, match="9 of 50"):
        continued(LINE, values, 1.0)


@pytest.mark.parametrize("mass", [2.0, 2.5])
def test_the_threshold_is_refused(mass):
    with pytest.raises(Unsupported, match="threshold"):
        continued(LINE, with_threshold(LINE), mass)


def test_states_that_cross_on_the_way_are_refused():
    arguments, sqrt_t = {"beta": 1, "state": 2}, np.linspace(0.1, 0.6, 10) + 0.25j
    couplings = [lfengine.solve(**arguments, sqrt_t=s).coupling for s in sqrt_t]
    inputs = "coupling", {}, sqrt_t, [c.value for c in couplings], [c.error for c in couplings]
    direct = lfengine.solve(**arguments, mass=0.2).coupling
    assert continue_to(*inputs, 0.2, arguments=arguments).value == pytest.approx(direct.value)
    with pytest.raises(Unsupported, match="cross"):
        continue_to(*inputs, 1.6, arguments=arguments)


@pytest.mark.parametrize("delta", [0, 0.5, 5])
@pytest.mark.parametrize("mass", [0, 1.9])
def test_support_points_lie_inside_the_sector(delta, mass):
    points = support_points({"beta": 4, "delta": delta, "mass": mass, "tolerance": 1e-4})
    assert len(points) == SUPPORT_COUNT
    assert all(in_sector(Point.of(sqrt_t, delta=delta)) for sqrt_t in points)


def test_only_the_light_front_by_contour_needs_support():
    assert needs_support("ladder", "contour", "pda", physical=True)
    assert not needs_support("ladder", "contour", "pda", physical=False)
    assert not needs_support("ladder", "contour", "coupling", physical=True)
    assert not needs_support("ladder", "auto", "pda", physical=True)


def test_a_tighter_tolerance_takes_more_support_points():
    counts = [
        np.isfinite(support_points({"beta": 4, "mass": 1, "tolerance": tolerance})).sum()
        for tolerance in (None, 5e-4, 1e-4)
    ]
    assert counts == [13, 25, 50]


def test_a_light_exchange_close_to_threshold():
    arguments, alpha = {"beta": 0.5, "mass": 1.8}, [0.0, 0.4, -0.95]
    truth, found = (lfengine.solve(**arguments, method=m).pda(alpha) for m in ("auto", "contour"))
    assert found.ok
    assert (abs(found.value - truth.value) < np.minimum(2 * found.error, 1e-3)).all()


def test_the_zero_of_an_odd_state_survives_the_continuation():
    found = lfengine.solve(beta=0.5, state=1, mass=0.6, method="contour").pda(0)
    assert (found.ok, found.value) == (True, 0)


def test_a_remainder_of_mere_noise_has_a_finite_error():
    # α = 0 is a node of the Chebyshev series, so nothing but noise is left over there.
    arguments = {"beta": 2.755444734049041, "epsilon": -0.4254480554868877, "mass": 0.324994497208}
    alpha = [-0.97, -0.9, -0.7, -0.5, -0.2, 0.0, 0.043, 0.3, 0.668, 0.8, 0.9]
    truth, found = (lfengine.solve(**arguments, method=m).pda(alpha) for m in ("auto", "contour"))
    assert found.ok
    assert (abs(found.value - truth.value) < 2 * found.error).all()
