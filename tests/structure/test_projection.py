"""Parton distributions by the contour method."""

import numpy as np
import pytest

import lfengine
from lfengine import Unsupported
from lfengine.contour.by_fraction import ByFraction
from lfengine.structure.projection import Struck
from scripts.calibration.double_sum import Fitted, Massless
from tests.structure.test_values import assert_honest

ALPHA, X = np.array([-0.9, 0.1, 0.7]), np.array([0.0, 2.0])


@pytest.mark.parametrize(("beta", "truth"), [(0.0, Massless), (3.0, Fitted)])
def test_at_a_complex_mass(beta, truth):
    point = {"beta": beta, "epsilon": 0.3, "sqrt_t": 0.25 + 0.7j}
    state, literal = lfengine.solve(**point, method="contour"), truth(lfengine.solve(**point), 0)
    assert_honest(state.pdf(ALPHA), literal.pdf(ALPHA))
    assert_honest(state.tmd(ALPHA[1:], X), literal.tmd(ALPHA[1:], X))


def test_the_density_integrates_to_one_above_threshold():
    found = lfengine.solve(beta=4, sqrt_t=0.4 + 1.1j).pdf_moments(0)
    assert found.method == "contour"
    assert_honest(found, 1.0)


def test_the_fraction_in_omega_projects_the_same_density():
    state = lfengine.solve(beta=4, epsilon=-0.2, sqrt_t=0.3 + 0.5j, method="contour")
    route = state._solver.contour
    fraction = ByFraction(route.point, route._solver, Struck(route.point, integrated=True))
    scale = 8 * np.pi**2 * (1 + ALPHA) * state.decay_constant.value**2
    projected = scale * fraction.pda(ALPHA, 1e-3, 0.0).value
    assert projected == pytest.approx(state.pdf(ALPHA).value, abs=1e-3)


def test_the_reducer_reaches_a_real_mass_and_verify_compares_the_routes():
    state = lfengine.solve(beta=1, mass=1.4, epsilon=0.2, method="contour", verify=True)
    for found in (state.pdf(ALPHA), state.tmd(ALPHA, X), state.pdf_moments([0, 1, 2])):
        assert found.ok and found.method == "contour+spm"
        assert 0 < found.extras["difference"].max() < 1e-3 * found.value.max()


@pytest.mark.parametrize("kinematics", [{"mass": 1.0}, {"sqrt_t": 0.2 + 0.5j}], ids=str)
@pytest.mark.parametrize(
    ("arguments", "reason"),
    [({"delta": 0.2}, "dressed current"), ({"state": 2, "epsilon": 0.1}, "negative norm")],
)
def test_the_contour_refuses_what_has_no_partons(kinematics, arguments, reason):
    with pytest.raises(Unsupported, match=reason):
        lfengine.solve(beta=1, **kinematics, **arguments, method="contour").pdf(0.0)
