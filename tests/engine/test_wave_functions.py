from math import comb

import numpy as np
import pytest
from scipy.special import eval_chebyu

import lfengine
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point
from tests.engine.three_body import coupling_and_valence_probability
from tests.reference import PUBLISHED, WAVE_FUNCTIONS, arguments, label, values

ALPHA = np.linspace(-1, 1, 21)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(120)


@pytest.mark.parametrize("row", WAVE_FUNCTIONS, ids=label)
def test_reference_rows(row):
    state = lfengine.solve(**arguments(row), method="nakanishi")
    found = {
        "pda": lambda: state.pda(row["alpha"]),
        "lfwf": lambda: state.lfwf(row["alpha"], row["x"]),
        "moments": lambda: state.moments(range(5)),
        "distribution": lambda: state.distribution(row["alpha"]),
        "decay_constant": lambda: state.decay_constant,
        "valence_probability": lambda: state.valence_probability,
    }
    for name in found.keys() & row.keys():
        estimate, expected = found[name](), values(row, name)
        assert estimate.ok, (name, estimate.reason)
        allowed = max(1e-6 * np.max(abs(expected)), row[name]["uncertainty"])
        assert np.max(abs(estimate.value - expected)) <= allowed, name
    assert state.coupling.value == pytest.approx(complex(*row["coupling"]), rel=1e-6)


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: f"{row['beta']}-{row['binding']}")
def test_published_valence_probabilities(row):
    found = lfengine.solve(beta=row["beta"], binding=row["binding"]).valence_probability
    assert found.ok
    # The next test shows that these two printed values are too low.
    too_low = (row["beta"], row["binding"]) in [(0.05, 0.001), (0.15, 0.001)]
    excess = found.value - row["valence_probability"]
    assert 0.01 < excess < 0.035 if too_low else abs(excess) < 0.01


@pytest.mark.parametrize("beta", [0.05, 0.15, 0.5])
def test_weak_binding_agrees_with_light_front_perturbation_theory(beta):
    coupling, probability = coupling_and_valence_probability(beta, 0.001)
    state = lfengine.solve(beta=beta, binding=0.001)
    assert state.coupling.value == pytest.approx(coupling, rel=0.01)
    assert state.valence_probability.value == pytest.approx(probability, abs=1e-3)


def test_the_massless_limit_in_closed_form():
    state, x = lfengine.solve(beta=0, mass=0), np.array([0, 0.5, 40])
    pda = 1.5 * (1 - ALPHA**2)
    assert state.lfwf(ALPHA, x).value == pytest.approx(pda[:, None] / (1 + x) ** 2, abs=1e-7)
    assert state.pda(ALPHA).value == pytest.approx(pda, abs=1e-7)
    assert state.distribution(ALPHA).value == pytest.approx(pda**2 / 3, abs=1e-7)
    assert state.chebyshev_moments(range(4)).value == pytest.approx([1.5, 0, 0, 0], abs=1e-7)
    assert state.valence_probability.value == pytest.approx(9 / 14, abs=1e-7)


def euclidean_moment(point, order):
    """⟨(α − ε)ⁿ⟩ from the partial waves, with no light-front projection."""
    waves = PartialWaves(point, 1e-9)
    assert waves.coupling.ok
    mode = waves.mode
    weighted = mode.psi[mode.sector.waves.index(order)]
    ratio = (mode.sector.radial.r / point.sqrt_t) ** order
    return ratio @ weighted / ((order + 1) * mode.psi[0].sum())


@pytest.mark.parametrize("seed", range(10))
def test_the_two_methods_agree_at_random_points(seed):
    random = np.random.default_rng(seed)
    sqrt_t = complex(random.choice([0, random.uniform(0, 0.5)]), random.uniform(0.1, 0.95))
    epsilon, beta = random.choice([0, random.uniform(-0.7, 0.7)]), 10 ** random.uniform(-1.5, 0.6)
    point = {"beta": beta, "epsilon": epsilon, "sqrt_t": sqrt_t}
    state = lfengine.solve(**point, method="nakanishi")
    other = lfengine.solve(**point, method="contour").coupling
    assert (state.coupling.method, other.method) == ("nakanishi", "contour")
    assert abs(state.coupling.value - other.value) <= state.coupling.error + other.error
    moments = state.moments(range(3)).value
    central = sum(comb(2, k) * 2**k * (-1 - epsilon) ** (2 - k) * moments[k] for k in range(3))
    assert central == pytest.approx(euclidean_moment(Point.of(**point), 2), abs=1e-6)


def test_flipping_epsilon_mirrors_the_wave_function():
    left, right = (lfengine.solve(beta=1, mass=1.5, epsilon=e) for e in (-0.5, 0.5))
    assert left.lfwf(ALPHA).value == pytest.approx(right.lfwf(-ALPHA).value, abs=1e-7)
    assert right.moments(1).value > 0.6


def test_curves_integrate_to_their_sum_rules():
    state = lfengine.solve(beta=0.5, mass=1.4, epsilon=0.3)
    u = np.linspace(-20, 25, 181)
    x, dx = np.exp(u), np.exp(u) * 0.25
    pda, probability = state.pda(NODES).value, state.valence_probability.value
    assert WEIGHTS @ pda == pytest.approx(2, abs=1e-6)
    assert state.lfwf(NODES, x).value @ dx == pytest.approx(pda, abs=1e-6)
    assert WEIGHTS / 2 @ state.valence_pdf(NODES).value == pytest.approx(probability, abs=1e-6)
    assert WEIGHTS / 2 @ state.valence_tmd(NODES, x).value @ dx == pytest.approx(probability, 1e-6)
    order = np.arange(41)
    series = state.chebyshev_moments(order).value @ eval_chebyu(order[:, None], ALPHA)
    assert (1 - ALPHA**2) * series == pytest.approx(state.pda(ALPHA).value, abs=1e-5)


@pytest.mark.parametrize("epsilon", [0, 0.4])
def test_the_norm_is_continuous_at_zero_mass(epsilon):
    states = [lfengine.solve(beta=1, mass=mass, epsilon=epsilon) for mass in (0, 1e-3)]
    assert all(state.decay_constant.ok for state in states)
    assert states[0].decay_constant.value == pytest.approx(states[1].decay_constant.value, 1e-6)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_excited_states_by_both_methods(number):
    state = lfengine.solve(beta=0.5, mass=1.8, state=number, method="nakanishi")
    other = lfengine.solve(beta=0.5, mass=1.8, state=number)
    assert state.coupling.value == pytest.approx(other.coupling.value, rel=1e-7)
    pda, parity = state.pda(NODES).value, state.parity.value
    assert pda == pytest.approx(parity * pda[::-1], abs=1e-9)
    assert WEIGHTS @ (pda if parity > 0 else NODES * pda) == pytest.approx(2, abs=1e-5)


def test_an_odd_state_has_no_probability():
    state = lfengine.solve(beta=0.5, mass=1.8, state=2)
    assert (state.parity.value, state.decay_constant.value) == (-1, 0)
    assert state.pda(0).ok
    with pytest.raises(lfengine.Unsupported, match="odd in relative time"):
        state.valence_pdf()


def test_degenerate_states_in_closed_form():
    even, odd = (lfengine.solve(beta=0, mass=0, state=n).pda(ALPHA).value for n in (1, 2))
    assert even == pytest.approx(7.5 * ALPHA**2 * (1 - ALPHA**2), abs=1e-6)
    assert odd == pytest.approx(7.5 * ALPHA * (1 - ALPHA**2), abs=1e-6)
    with pytest.raises(lfengine.Unsupported, match="degenerate partner"):
        lfengine.solve(beta=0, mass=0, state=3).pda()


@pytest.mark.parametrize(
    "point",
    [
        {"beta": 0.5, "sqrt_t": 0.5j},
        {"beta": 0.05, "sqrt_t": 0.99j},
        {"beta": 4, "sqrt_t": 0.2 + 0.8j, "epsilon": 0.3},
    ],
    ids=str,
)
def test_the_weight_function_integrates_back(point):
    state, epsilon = lfengine.solve(**point), point.get("epsilon", 0)
    alpha, x = np.array([-1, -0.6, 0, 0.9]), np.array([0, 0.1, 1, 10])
    dense = np.concatenate([[0], np.geomspace(1e-5, 1e5, 1500)])
    weight, lfwf = state.weight(alpha, dense), state.lfwf(alpha, x).value
    offset = 1 + epsilon**2 - 2 * alpha * epsilon + (1 - alpha**2) * point["sqrt_t"] ** 2
    back = np.trapezoid(
        weight.value[:, None] / (dense + (offset[:, None] + x)[..., None]) ** 2, dense
    )
    assert abs(back - lfwf).max() < 1e-3 * abs(lfwf).max()
    assert not weight.ok
    assert 1e-2 < weight.error.max() / abs(weight.value).max() < 1


@pytest.mark.parametrize(
    "row", [row for row in PUBLISHED if row["disputed"]], ids=lambda row: f"{row['beta']}"
)
def test_both_methods_agree_on_the_disputed_couplings(row):
    point = {"beta": row["beta"], "binding": row["binding"]}
    contour, nakanishi = (lfengine.solve(**point, method=m) for m in ("contour", "nakanishi"))
    assert contour.coupling.value == pytest.approx(nakanishi.coupling.value, rel=1e-7)
