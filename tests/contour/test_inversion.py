import numpy as np
import pytest
from scipy.integrate import quad_vec

from lfengine.contour.integrand import Integrand
from lfengine.contour.inversion import MOMENTS, VARIANTS, Inversion, with_neighbours
from lfengine.contour.zernike import zernike_sums
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import chebyshev_u


@pytest.mark.parametrize("s", [0.3, 1.0, 0.8 + 0.1j])
def test_zernike_sums_are_the_harmonics_of_the_series(s):
    waves = (0.6 + 0.2j) ** np.arange(40)
    phi, n = 2 * np.pi * np.arange(128) / 128, np.arange(6)
    harmonics = np.fft.fft(waves @ chebyshev_u(np.arange(40), s * np.cos(phi)))[n] / 128
    found = zernike_sums(waves[:, None], np.array([0]), np.array([s * s]), len(n))
    np.testing.assert_allclose(found[:, 0] * s**n, harmonics, atol=1e-11)


@pytest.mark.parametrize("sqrt_t", [0.9j, 0.2 + 1.2j])
def test_a_known_curve_is_recovered_within_its_error(sqrt_t):
    point, alpha = Point.of(sqrt_t, beta=0.5, epsilon=0.3), np.linspace(-0.999, 0.999, 21)
    inversion = Inversion(point, Integrand())

    def curve(alpha):
        ((_, offset),) = point.light_front_poles(alpha)
        return (1 - alpha**2) * np.exp(alpha) / (0.1 + offset) / np.sqrt(1 + offset)

    powers, x = np.arange(MOMENTS), np.array([0.1])
    moments, _ = quad_vec(lambda a: curve(a) * (a - 0.3) ** powers / 2, -1, 1, epsrel=1e-14)
    variants = inversion(moments[:, None], with_neighbours(alpha), x, len(VARIANTS))
    value, error = inversion.judged(variants, alpha)
    miss = abs(value - curve(alpha)[:, None] / inversion.envelope(alpha, x))
    assert (miss < error).all()
    assert miss[1:-1].max() < 2e-3 * abs(value).max()
