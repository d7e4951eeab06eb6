import numpy as np
import pytest

import lfengine
from lfengine import Unsupported
from lfengine.numerics.quadrature import gauss_legendre


def contour(**arguments):
    return lfengine.solve(**arguments, method="contour")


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


def test_real_x_at_zero_mass_with_a_massless_exchange():
    state, x = lfengine.solve(beta=0, mass=0), np.array([0, 0.5, 1e3, 1e60])
    np.testing.assert_allclose(state.bsa(0.3, x, 0.5), 2 / (1 + x), rtol=1e-6)
    np.testing.assert_allclose(state.bswf(0.3, x, 0.5), 2 / (1 + x) ** 3, rtol=1e-6)


def test_the_wave_function_at_real_x_integrates_to_the_scale_of_psi():
    # 1 = ∫dx x Ψ₀, with the lowest partial wave Ψ₀.
    s, weights = gauss_legendre(48)
    x, dx = ((1 + s) / (1 - s)) ** 2, 4 * weights * (1 + s) / (1 - s) ** 3
    theta = np.pi * np.arange(1, 16) / 16
    found = lfengine.solve(beta=1, epsilon=0.2, mass=1).bswf(0.4, x, np.cos(theta))
    assert found.ok
    assert (x * dx) @ found.value @ np.sin(theta) ** 2 / 8 == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("beta", [4, 0.8])
def test_real_x_from_a_deformed_contour(beta):
    # Against a continuation in √t from where the real axis serves.
    line, x = np.linspace(0, 0.8, 12) * 1j + 0.2, [0.5, 10]
    known = [lfengine.solve(beta=beta, sqrt_t=s).bsa(0, x, 0).value for s in line]
    kappa, goal = np.sqrt(1 + line**2), 0.3 + 1.02j
    expected = lfengine.SPM(kappa, known, noise=1e-9)(np.sqrt(1 + goal**2))
    found = lfengine.solve(beta=beta, sqrt_t=goal).bsa(0, x, 0)
    assert found.ok
    np.testing.assert_allclose(found.value, expected, rtol=2e-3)
