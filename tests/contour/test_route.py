from types import SimpleNamespace

import numpy as np
import pytest

import lfengine
from lfengine import Estimate, Unsupported
from lfengine.contour.batch import RESOLUTIONS, batches
from lfengine.contour.route import ContourRoute
from lfengine.contour.solver import LadderSolution
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import gauss_legendre
from tests import reference

COMPLEX_ROWS = [row for row in reference.WAVE_FUNCTIONS if row["sqrt_t"][0]]
ALPHA, X = np.array([-0.95, -0.4, 0.0, 0.6, 0.9]), np.array([0.0, 0.3, 5.0])


def contour(**arguments):
    return lfengine.solve(**arguments, method="contour")


def assert_honest(found, truth, accuracy, slack=0.0):
    miss = np.abs(found.value - truth)
    assert found.ok
    assert miss.max() < accuracy * np.abs(truth).max()
    assert np.mean(miss <= 2 * found.error + slack) >= 0.9


@pytest.mark.parametrize(
    "row", [row for row in reference.COUPLINGS if row["sqrt_t"][0]], ids=reference.label
)
def test_the_coupling_does_not_depend_on_alpha(row):
    point = Point.of(**reference.arguments(row))
    found = batches(point, np.linspace(-1, 1, 7))
    couplings = np.concatenate(
        [batch.solve(LadderSolution, RESOLUTIONS[3]).couplings for batch in found]
    )
    assert len(couplings) == 7
    np.testing.assert_allclose(couplings, complex(*row["coupling"][0]), rtol=2e-8)


@pytest.mark.parametrize("row", COMPLEX_ROWS, ids=reference.label)
def test_reference_rows(row):
    state = contour(**reference.arguments(row))
    for name, found, accuracy in [
        ("pda", state.pda(row["alpha"]), 2e-4),
        ("lfwf", state.lfwf(row["alpha"], row["x"]), 1e-3),
        ("moments", state.moments(range(5)), 1e-7),
    ]:
        assert_honest(found, reference.values(row, name), accuracy, row[name]["uncertainty"])


@pytest.mark.parametrize("seed", range(4))
def test_random_points_agree_with_nakanishi(seed):
    rng = np.random.default_rng(seed)
    arguments = {
        "beta": rng.uniform(1.5, 6),
        "epsilon": rng.uniform(-0.4, 0.4),
        "delta": 0.2 * (seed % 2),
        "sqrt_t": complex(rng.uniform(0.2, 0.6), rng.uniform(0, 0.9)),
    }
    state, exact = contour(**arguments), lfengine.solve(**arguments, tolerance=1e-5)
    assert_honest(state.lfwf(ALPHA, X), exact.lfwf(ALPHA, X).value, 2e-3)
    assert_honest(state.distribution(ALPHA), exact.distribution(ALPHA).value, 2e-3)
    orders = [0, 1, 2, 5]
    assert_honest(state.chebyshev_moments(orders), exact.chebyshev_moments(orders).value, 2e-3)
    assert_honest(state.moments([3, 12, 20]), exact.moments([3, 12, 20]).value, 1e-3, 1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        {"beta": 0.0, "epsilon": -0.243, "sqrt_t": 0.138 + 0.616j},
        {"beta": 0.18, "sqrt_t": 0.11 + 0.87j},
        {"beta": 0.85, "sqrt_t": 0.13 + 0.08j, "state": 1},
        {"beta": 2.0, "sqrt_t": 0.3 + 0.3j, "state": 2},
        {"beta": 4.0, "sqrt_t": 0.7},
    ],
    ids=str,
)
def test_hard_points_admit_their_errors(arguments):
    truth = lfengine.solve(**arguments, tolerance=1e-5).pda(ALPHA)
    found = contour(**arguments).pda(ALPHA)
    assert (np.abs(found.value - truth.value) <= 2 * found.error + truth.error).all()


def test_above_threshold_the_projection_has_the_moments_of_the_waves():
    state = contour(beta=4, sqrt_t=0.3 + 1.2j)
    alpha, weights = gauss_legendre(32)
    order = np.arange(5)
    moments = ((1 + alpha) / 2) ** order[:, None] @ (weights * state.pda(alpha).value) / 2
    np.testing.assert_allclose(moments, state.moments(order).value, atol=2e-4)


def test_a_tight_tolerance_deepens_the_fraction():
    row = COMPLEX_ROWS[0]
    found = contour(**reference.arguments(row), tolerance=5e-5).pda(row["alpha"])
    assert_honest(found, reference.values(row, "pda"), 1e-5, row["pda"]["uncertainty"])


def test_values_do_not_depend_on_the_other_alphas():
    together = contour(beta=1, epsilon=0.2, sqrt_t=0.3 + 0.7j).lfwf(ALPHA, X)
    for index, alpha in enumerate(ALPHA):
        alone = contour(beta=1, epsilon=0.2, sqrt_t=0.3 + 0.7j).lfwf(alpha, X)
        assert (
            abs(alone.value - together.value[index]) < alone.error + together.error[index]
        ).all()


def test_the_ends_vanish():
    found = contour(beta=4, sqrt_t=0.2 + 0.2j).pda([-1, 1])
    assert found.ok
    assert not found.value.any()


def test_a_wrong_eigenvalue_spoils_the_error():
    state = SimpleNamespace(coupling=Estimate(12.0, 0.0), lowest_wave=0)
    found = ContourRoute(Point.of(0.2 + 0.2j, 4.0), 2e-2, lambda: state).pda(ALPHA)
    assert (found.error > 0.05 * np.abs(found.value)).all()


def test_amplitude_mirrors_with_alpha_omega_and_epsilon():
    one = contour(beta=2, epsilon=0.3, sqrt_t=0.3 + 1.1j).amplitude([0.6], [-1, 0.2])
    other = contour(beta=2, epsilon=-0.3, sqrt_t=0.3 + 1.1j).amplitude([-0.6], [1, -0.2])
    assert one.ok
    np.testing.assert_allclose(one.value, other.value, rtol=1e-6)
    r = one.extras["position"][0]
    assert (np.diff(r.real) > 0).all()
    assert (np.diff(np.abs(r)) > 0).all()


def test_amplitude_of_the_massless_ladder_at_zero_mass():
    found = lfengine.solve(beta=0, mass=0).amplitude([0.3], [0.5])
    x = found.extras["position"][0] ** 2
    assert found.ok
    np.testing.assert_allclose(found.value[0, :, 0], 2 / (1 + x), atol=2e-6)


def test_amplitude_is_one_function_of_the_momenta_at_any_alpha():
    # At r → 0 the relative momentum is αP/2, which for α = 0 is r = α√t at ω = 1.
    state = contour(beta=1, sqrt_t=0.4)
    centred, shifted = state.amplitude([0.0], [1.0]), state.amplitude([0.5], [0.0])
    along = lfengine.SPM(centred.extras["position"][0, :32], centred.value[0, :32, 0], noise=1e-9)
    assert along(0.2) == pytest.approx(shifted.value[0, 0, 0], rel=1e-5)


def test_amplitude_at_a_real_mass_says_where_it_has_no_contour():
    state = lfengine.solve(beta=1, mass=1.6)
    found = state.amplitude([0.1, 0.5], [0.0])
    assert "α = 0.5" in found.reason
    assert found.error[0].max() < 1e-6 * np.abs(found.value[0]).max()
    assert np.isnan(found.value[1]).all()
    with pytest.raises(Unsupported, match="no room"):
        state.amplitude([0.5], [0.0])


def test_points_out_of_reach_are_refused():
    with pytest.raises(Unsupported, match=r"arg\(iu\)"):
        contour(beta=4, delta=0.5, sqrt_t=0.1 + 0.8j).pda()
    assert "too close" in contour(beta=4, sqrt_t=1e-7 + 1.2j).pda([0.9]).reason
