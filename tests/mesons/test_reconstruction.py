"""Known curves from their first 24 moments."""

import numpy as np
import pytest

from lfengine import Unsupported
from lfengine.mesons.moments import gegenbauer_rows
from lfengine.mesons.reconstruction import continued_fraction, jacobi_series

ALPHA = np.linspace(-0.998, 0.998, 201)
CURVES = {
    "asymptotic": lambda a: 1 - a * a,
    "flat": lambda a: (1 - a * a) ** 0.3,
    "two powers": lambda a: (1 - a * a) ** 0.3 + 2 * (1 - a * a) ** 2,
    "skewed": lambda a: (1 - a) ** 0.9 * (1 + a) ** 0.33 * (2 + np.sin(2 * a)),
    "logarithm": lambda a: (1 - a * a) * (1 - np.log(1 - a * a)),
    "two humps": lambda a: (1 - a * a) * (0.1 + a * a),
    "peak": lambda a: (1 - a * a) / (0.12 + a * a),
    "kink": lambda a: (1 - a * a) ** 0.4 * (1 - 0.3 * abs(a)),
}


def moments_and_values(curve):
    nodes, weights = np.polynomial.legendre.leggauss(300)
    angle = np.pi / 4 * (nodes + 1)
    alpha = np.concatenate([-np.cos(angle), np.cos(angle)])
    weighted = np.tile(weights * np.sin(angle), 2) * np.pi / 8 * curve(alpha)
    return weighted @ alpha[:, None] ** np.arange(25) / weighted.sum(), curve(
        ALPHA
    ) / weighted.sum()


@pytest.mark.parametrize("reconstruct", [jacobi_series, continued_fraction])
@pytest.mark.parametrize("name", CURVES)
def test_known_curves_lie_within_the_error(name, reconstruct):
    moments, truth = moments_and_values(CURVES[name])
    value, error = reconstruct(moments, ALPHA)
    assert np.all(abs(value - truth) <= error)
    assert error[abs(ALPHA) < 0.98].max() < 0.1 * truth.max()


def test_the_series_covers_a_cusp_in_the_middle():
    moments, truth = moments_and_values(lambda a: np.sqrt(1 - a * a) * (1 - 0.2 * np.sqrt(abs(a))))
    value, error = jacobi_series(moments, ALPHA)
    assert 0.03 < abs(value - truth)[100] <= error[100]


@pytest.mark.parametrize("reconstruct", [jacobi_series, continued_fraction])
def test_the_ends_are_zero(reconstruct):
    moments, _ = moments_and_values(CURVES["flat"])
    assert not np.any(reconstruct(moments, np.array([-1.0, 1.0])))


def test_the_fraction_refuses_a_curve_that_changes_sign():
    moments, _ = moments_and_values(lambda a: (1 - a * a) * (a * a - 0.1))
    with pytest.raises(Unsupported, match="positive"):
        continued_fraction(moments, ALPHA)


def test_gegenbauer_moments_of_a_known_series():
    moments, _ = moments_and_values(
        lambda a: (1 - a * a) * (1 + 0.1 * 3 * a + 0.3 * (7.5 * a * a - 1.5))
    )
    np.testing.assert_allclose(gegenbauer_rows(5) @ moments[:5], [1, 0.1, 0.3, 0, 0], atol=1e-12)
