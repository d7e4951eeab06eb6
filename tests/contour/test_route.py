import json
from types import SimpleNamespace

import numpy as np
import pytest

import lfengine
from lfengine import Estimate, Unsupported
from lfengine.contour.batch import RESOLUTIONS, batches
from lfengine.contour.by_fraction import ByFraction
from lfengine.contour.integrand import Integrand
from lfengine.contour.route import ContourRoute
from lfengine.contour.solver import LadderSolution
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import gauss_legendre
from tests import reference

ABOVE = json.loads((reference.DATA / "above.json").read_text())
COMPLEX_ROWS = [row for row in reference.WAVE_FUNCTIONS if row["sqrt_t"][0]]
ALPHA, X = np.array([-0.95, -0.4, 0.0, 0.6, 0.9]), np.array([0.0, 0.3, 5.0])
DRESSED = [{"mass": 1, "weight": 1.2}, {"mass": 2, "weight": -0.2, "delta": 0.3}]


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
    ("arguments", "accuracy"),
    [
        ({"beta": 0.0, "epsilon": -0.243, "sqrt_t": 0.138 + 0.616j}, 1e-5),
        ({"beta": 0.18, "sqrt_t": 0.11 + 0.87j}, 1e-5),
        ({"beta": 1.0, "sqrt_t": 0.2 + 1.2j}, 3e-4),
        ({"beta": 0.85, "sqrt_t": 0.13 + 0.08j, "state": 1}, 3e-3),
        ({"beta": 2.0, "sqrt_t": 0.3 + 0.3j, "state": 2}, 3e-3),
        ({"beta": 4.0, "sqrt_t": 0.7}, 1e-3),
        ({"exchanges": [{"mass": 0.5}, {"mass": 2, "weight": -1}], "sqrt_t": 0.2 + 0.8j}, 1e-4),
        (
            {"exchanges": [{"mass": 1, "delta": 0.4}], "propagator": DRESSED, "sqrt_t": 0.4 + 0.5j},
            1e-3,
        ),
    ],
    ids=str,
)
def test_hard_points_are_accurate_and_say_how_far(arguments, accuracy):
    exact, state = lfengine.solve(**arguments, tolerance=1e-5), contour(**arguments)
    for name, axes in {"pda": [ALPHA], "lfwf": [ALPHA, X], "distribution": [ALPHA]}.items():
        truth, found = (getattr(source, name)(*axes) for source in (exact, state))
        assert_honest(found, truth.value, accuracy, truth.error)


@pytest.mark.parametrize("row", ABOVE, ids=lambda row: str(row["beta"]))
def test_reference_rows_above_threshold(row):
    state = contour(beta=row["beta"], sqrt_t=complex(*row["sqrt_t"]))
    for name, found in (
        ("pda", state.pda(row["alpha"])),
        ("lfwf", state.lfwf(row["alpha"], row["x"])),
    ):
        assert_honest(found, reference.values(row, name), 1e-3, row[name]["uncertainty"])


@pytest.mark.parametrize("row", COMPLEX_ROWS, ids=reference.label)
def test_the_fraction_alone_meets_the_reference_rows(row):
    fraction = ByFraction(Point.of(**reference.arguments(row)), LadderSolution, Integrand())
    alpha, x = np.array(row["alpha"]), np.array(row["x"])
    assert_honest(fraction.pda(alpha, 1e-2, 0), reference.values(row, "pda"), 2e-4, 1e-7)
    assert_honest(fraction.lfwf(alpha, 1e-2, 0, x), reference.values(row, "lfwf"), 1e-3, 1e-7)


def test_above_threshold_the_projection_has_the_moments_of_the_waves():
    state = contour(beta=4, sqrt_t=0.3 + 1.2j)
    alpha, weights = gauss_legendre(32)
    order = np.arange(5)
    moments = ((1 + alpha) / 2) ** order[:, None] @ (weights * state.pda(alpha).value) / 2
    np.testing.assert_allclose(moments, state.moments(order).value, atol=2e-4)


def test_a_tight_tolerance_is_met():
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


@pytest.mark.parametrize(("beta", "bound"), [(0.2, 0.02), (4, 0.1)])
@pytest.mark.parametrize("alpha", [-1 + 1e-9, 0.9999])
def test_a_single_alpha_close_to_an_end(beta, bound, alpha):
    arguments = {"beta": beta, "sqrt_t": 0.2 + 0.2j}
    truth, found = lfengine.solve(**arguments).pda(alpha), contour(**arguments).pda(alpha)
    assert abs(found.value - truth.value) < found.error < bound * abs(truth.value)


def test_the_end_of_an_excited_state_admits_its_error():
    found, truth = contour(beta=1, state=2, sqrt_t=0.2 + 0.2j).pda(-0.9999), 0.005859 + 0.000290j
    assert abs(found.value - truth) < found.error < 0.2 * abs(truth)


@pytest.mark.parametrize("sqrt_t", [0.3 + 0.6j, 0.3 + 1.1j])
def test_a_single_huge_x(sqrt_t):
    state, exact = contour(beta=0.5, sqrt_t=sqrt_t), lfengine.solve(beta=0.5, sqrt_t=sqrt_t)
    for x in (1e4, 1e12, 1e100):
        truth, found = exact.lfwf(0.3, x), state.lfwf(0.3, x)
        assert found.ok
        assert abs(found.value - truth.value) < found.error + truth.error


def test_the_zeros_of_an_odd_state_are_exact():
    state = contour(beta=1, state=1, sqrt_t=0.2 + 0.2j)
    for found in (state.pda(0), state.lfwf(0, 1), state.chebyshev_moments(2)):
        assert (found.ok, found.value) == (True, 0)
    assert state.pda(0.5).value == -state.pda(-0.5).value != 0


def test_two_half_exchanges_are_one():
    halves = contour(exchanges=[{"mass": 0.3, "weight": 0.5}] * 2, sqrt_t=0.2 + 0.8j)
    whole = contour(beta=0.3, sqrt_t=0.2 + 0.8j)
    np.testing.assert_allclose(halves.lfwf(ALPHA, X), whole.lfwf(ALPHA, X), rtol=1e-9)


def test_a_wrong_eigenvalue_spoils_the_error():
    state = SimpleNamespace(coupling=Estimate(12.0, 0.0), lowest_wave=0)
    found = ContourRoute(Point.of(0.2 + 0.2j, 4.0), 2e-2, lambda: state).pda(ALPHA)
    assert (found.error > 0.05 * np.abs(found.value)).all()


def test_points_out_of_reach_are_refused():
    with pytest.raises(Unsupported, match=r"arg\(iu\)"):
        contour(beta=4, delta=0.5, sqrt_t=0.1 + 0.8j).pda()
    assert "too close" in contour(beta=4, sqrt_t=1e-7 + 1.2j).pda([0.9]).reason
