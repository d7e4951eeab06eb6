"""Structure from the Nakanishi equation, against what shares nothing with its route."""

import json

import numpy as np
import pytest

import lfengine
from lfengine.numerics.quadrature import gauss_legendre
from scripts.calibration.double_sum import Fitted, Massless
from scripts.calibration.draws import Draw
from scripts.calibration.euclidean_checks import Euclidean
from scripts.calibration.structure import checks
from scripts.calibration.structure_draws import in_domain
from tests.reference import DATA

ROWS = json.loads((DATA / "structure.json").read_text())
# The seed that draws an excited state.
EXCITED = 2


def solved(row):
    return lfengine.solve(beta=row["beta"], mass=row["mass"], epsilon=row["epsilon"])


def assert_honest(found, truth, slack=0.0):
    assert found.ok
    np.testing.assert_array_less(abs(found.value - truth), found.error + slack * abs(truth))


def random_state(seed, heaviest_mass):
    draw = Draw(13, seed)
    # The first excitation has a positive norm unless the exchange is light.
    excited = seed == EXCITED
    light = draw.decades(0.3, 0.5) if excited else draw.decades(-1, 0.5)
    exchanges = [{"mass": light}, {"mass": light + 2, "weight": draw.between(-1, 1)}]
    return lfengine.solve(
        exchanges=exchanges[: 1 + seed % 2],
        mass=draw.between(0.1, heaviest_mass),
        epsilon=draw.between(-0.3, 0.6),
        state=int(excited),
    )


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"beta={row['beta']}")
def test_reference_values(row):
    state = solved(row)
    # At single α the reference is off by more than it says; the next test settles who is right.
    pointwise = 2e-5 if row["mass"] == 1.9 else 2e-6
    for name, found, tolerance in (
        ("form_factor", state.form_factor(row["q2"]), 1e-7),
        ("squared_radius", state.squared_radius, 2e-7),
        ("pdf_moments", state.pdf_moments(range(4)), 1e-7),
        ("pdf", state.pdf(row["alpha"]), pointwise),
        ("tmd", state.tmd(row["alpha"], row["x"]), pointwise),
        ("gpd", state.gpd(row["alpha"], row["q2"]), pointwise),
    ):
        expected = np.array(row[name]["re"])
        assert found.ok and found.method == "nakanishi"
        assert abs(found.value - expected).max() < tolerance * expected.max(), name


def test_the_double_sum_over_poles_agrees_where_the_reference_does_not():
    state, zero = solved(ROWS[1]), np.zeros(1)
    literal = Fitted(state, 1)
    assert state.pdf(zero).value == pytest.approx(literal.pdf(zero), rel=5e-7)
    assert state.tmd(zero, zero).value == pytest.approx(literal.tmd(zero, zero), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_sum_rules(seed):
    state, q2 = random_state(seed, 1.8), [0.0, 2.0]
    unit, weights = gauss_legendre(40)
    alpha, d_xi = np.sin(np.pi / 2 * unit), np.pi / 4 * np.cos(np.pi / 2 * unit) * weights
    form_factor, gpd = state.form_factor(q2), state.gpd(alpha, q2)
    assert form_factor.ok and abs(form_factor.value[0] - 1) < form_factor.error[0]
    assert d_xi @ gpd.value == pytest.approx(form_factor.value, abs=1e-6)
    if seed != EXCITED:
        assert (gpd.value[:, 0] > state.valence_pdf(alpha).value * (1 - 1e-6)).all()
    x = np.exp(np.arange(-22, 12, 0.5))
    assert state.tmd(0.3, x).value @ x / 2 == pytest.approx(state.pdf(0.3).value, rel=1e-6)
    probability = state.valence_probability
    assert_honest(state.valence_form_factor(0), probability.value, probability.error)


@pytest.mark.parametrize("seed", range(4))
def test_moments_are_those_of_the_partial_waves(seed):
    state, order = random_state(seed, 1.9), np.array([0, 1, 2, 3, 8, 15])
    assert_honest(state.pdf_moments(order), Euclidean(state, 1).pdf_moments(order))


@pytest.mark.parametrize("seed", range(3))
def test_form_factor_and_radius_follow_from_the_addition_theorem(seed):
    state, q2 = random_state(seed, 0.6), np.array([1e-3, 2e-3, 0.1, 0.5])
    truth = Euclidean(state, 1).form_factor(q2)
    assert_honest(state.form_factor(q2), truth)
    assert_honest(state.squared_radius, 3e3 * (3 - 4 * truth[0] + truth[1]), 3e-6)


@pytest.mark.parametrize(("mass", "epsilon"), [(0.0, 0.0), (1.9, 0.6)])
def test_each_value_has_its_own_digits_at_beta_0(mass, epsilon):
    state = lfengine.solve(beta=0, mass=mass, epsilon=epsilon)
    truth, alpha, hard = (
        Massless(state, 0),
        np.array([-0.99999, 0.4, 0.9999]),
        np.array([0, 1e4, 1e9]),
    )
    for name in ("gpd", "tmd"):
        found = getattr(state, name)(alpha, hard)
        assert_honest(found, getattr(truth, name)(alpha, hard))
        assert (found.error < 1e-5 * found.value).all()


def test_at_the_ends_the_density_is_three_times_its_valence_part_or_equal_to_it():
    state, ends = lfengine.solve(beta=4, mass=1.2, epsilon=0.2), [-1 + 1e-12, 1 - 1e-12]
    assert state.pdf(ends).value / state.valence_pdf(ends).value == pytest.approx([3, 1], rel=2e-6)


def test_valence_form_factor_is_the_overlap_of_the_wave_function():
    """At β = 0 and M = 0, ψ = 3(1 − α²)/2(1 + x)², and a Feynman parameter joins the two."""
    state, q2 = lfengine.solve(beta=0, mass=0), np.array([0.0, 3.0, 1e3])
    unit, weights = gauss_legendre(400)
    share = (1 + unit) / 2
    transfer = np.multiply.outer(q2, np.outer(share**2, share * (1 - share)))
    overlap = (
        (1 + transfer) ** -3 @ (weights * share * (1 - share)) @ (weights * (1 - unit**2) ** 3)
    )
    truth = overlap / overlap[0] * state.valence_probability.value
    assert_honest(state.valence_form_factor(q2), truth, 1e-7)


def test_a_sample_of_the_calibration():
    found = [check for index in (3, 4) for check in checks(in_domain, 2026, index)]
    assert len(found) == 14 and all(check.ok for check in found)
    assert max(check.in_errors.max(initial=0) for check in found) < 1
