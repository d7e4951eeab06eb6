import numpy as np
import pytest
from scipy.integrate import quad

import lfengine
from lfengine.interaction.point import Point
from lfengine.monopole.closed_form import (
    MonopoleClosedForm,
    distribution_amplitude,
    distribution_function,
    wave_function,
)
from lfengine.monopole.route import MonopoleRoute

ALPHA, X = np.array([-1, -0.9, -0.3, 0, 0.043, 0.3, 0.99]), np.array([0, 0.04, 2, 1e3])
POINTS = [
    Point.of(0.2 + 0.8j, gamma=4.0),
    Point.of(0.3 + 1.2j, gamma=2.0),
    Point.of(1.5 + 0j, gamma=0.1),
    Point.of(0.4 + 0.6j, gamma=2.0, epsilon=0.3, delta=0.3),
]


def test_the_published_formulas():
    point, alpha = Point.of(1j * np.sqrt(0.5), gamma=2.0), ALPHA[1:]
    a, b, n = 1 - 0.5 * (1 - alpha**2), 1.5, 1 - np.abs(alpha)
    c = n * b / a
    u = (1 + 1 / (1 + c) - 2 / c * np.log1p(c)) / (a * b**2)
    np.testing.assert_allclose(wave_function(point, alpha, 3), n / (3 + a) / (3 + a + n * b))
    np.testing.assert_allclose(distribution_amplitude(point, alpha), np.log1p(c) / b, rtol=1e-13)
    np.testing.assert_allclose(distribution_function(point, alpha), u, rtol=1e-10)


@pytest.mark.parametrize("b", [0, 1e-15, 1e-10, -1e-10])
def test_the_limit_of_a_double_pole(b):
    point = Point.of(0.5j, gamma=0.75 + b)
    a, n = 1 - 0.25 * (1 - ALPHA**2), 1 - np.abs(ALPHA)
    np.testing.assert_allclose(distribution_amplitude(point, ALPHA), n / a, rtol=1e-9)
    np.testing.assert_allclose(distribution_function(point, ALPHA), n**2 / (3 * a**3), rtol=1e-9)


def test_complex_alpha_enters_through_its_square():
    point, squared = Point.of(0.5j, gamma=2.0), np.array([0.3 + 0.4j, -1 - 0.1j, 4 + 0j])
    n, a = 1 - np.sqrt(squared), 1 - 0.25 * (1 - squared)
    for sign in (1, -1):
        found = wave_function(point, sign * np.sqrt(squared), 1.0)
        np.testing.assert_allclose(found, n / (1 + a) / (1 + a + 1.25 * n))


@pytest.mark.parametrize("point", POINTS, ids=str)
@pytest.mark.parametrize("alpha", [-0.7, 0.0, 0.95])
def test_the_integrals_over_x(point, alpha):
    for power, closed in ((1, distribution_amplitude), (2, distribution_function)):
        value, _ = quad(
            lambda x, power=power: wave_function(point, alpha, x) ** power,
            0,
            np.inf,
            complex_func=True,
            epsabs=1e-13,
            epsrel=1e-12,
        )
        assert closed(point, alpha) == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize("point", POINTS, ids=str)
@pytest.mark.parametrize(("exact_amplitude", "accuracy"), [(True, 1e-8), (False, 1e-6)])
def test_the_numerical_projection(point, exact_amplitude, accuracy):
    route, closed = MonopoleRoute(point, accuracy, exact_amplitude), MonopoleClosedForm(point)
    for name, axes in {
        "lfwf": (ALPHA, X),
        "pda": (ALPHA,),
        "distribution": (ALPHA,),
        "moments": (np.arange(5),),
        "amplitude": (ALPHA[2:4], ALPHA),
        "bswf": (ALPHA[2:4], X, ALPHA),
    }.items():
        found, truth = (getattr(source, name)(*axes).value for source in (route, closed))
        assert np.abs(found - truth).max() < accuracy * np.abs(truth).max(), name


def test_chebyshev_moments_across_the_kink():
    point, order = Point.of(0.3 + 0.3j, gamma=2.0, epsilon=0.2), np.arange(4)
    found = MonopoleRoute(point, 1e-6).chebyshev_moments(order)
    truth = MonopoleClosedForm(point).chebyshev_moments(order)
    np.testing.assert_allclose(found.value, truth.value, atol=1e-6)


def test_complex_alpha_through_solve():
    state, alpha = lfengine.solve(model="monopole", gamma=2, mass=1), np.array([0.3 + 0.4j, -2j, 3])
    n, a = 1 - np.sqrt(alpha**2), 1 - 0.25 * (1 - alpha**2)
    n[1] = 1 + 2j  # On the cut of √(α²), the side is that of Re α > 0.
    found, centre = state.lfwf(alpha, 1.0), state.lfwf(0, 1.0).value * 1.75 * 3
    assert found.ok
    np.testing.assert_allclose(found, centre * n / (1 + a) / (1 + a + 1.25 * n))
    total, _ = quad(lambda x: state.lfwf(alpha[0], x).value, 0, np.inf, complex_func=True)
    assert state.pda(alpha[0]).value == pytest.approx(total)
    assert isinstance(state.pda(0.3 + 0j).value, float)


def test_only_the_closed_forms_take_complex_alpha():
    with pytest.raises(ValueError, match="real"):
        lfengine.solve(beta=1, mass=1).pda(0.3 + 0.4j)
    with pytest.raises(lfengine.Unsupported, match="real α"):
        lfengine.solve(model="monopole", gamma=2, mass=1, method="contour").pda(0.3 + 0.4j)
    with pytest.raises(ValueError, match="between"):
        lfengine.solve(model="monopole", gamma=2, mass=1).pda(2.0)


def test_the_projection_continued_to_a_real_mass():
    states = (
        lfengine.solve(model="monopole", gamma=2, mass=1, method=m) for m in ("auto", "contour")
    )
    truth, found = (state.lfwf(0.5, 1.0) for state in states)
    assert (found.ok, found.method) == (True, "contour+spm")
    assert abs(found.value - truth.value) < 2 * found.error < 1e-5
