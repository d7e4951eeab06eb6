import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import lfengine
from benchmarks.baseline import dense_coupling
from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.modes import modes, sector
from lfengine.euclidean.path import avoids_cuts, choose_apex, singular_points
from lfengine.euclidean.radial import Radial
from lfengine.euclidean.solver import PartialWaves
from lfengine.euclidean.tracking import follow, starting_point
from lfengine.interaction.point import Point
from lfengine.nakanishi.equation import Equation
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.levels import Levels
from lfengine.numerics.panels import cut_path
from tests.reference import COUPLINGS, PUBLISHED, arguments, label


def coupling(**keywords):
    estimate = lfengine.solve(**keywords).coupling
    assert estimate.ok, estimate.reason
    return estimate.value


@pytest.mark.parametrize("tolerance", [1e-6, 1e-8])
@pytest.mark.parametrize("row", COUPLINGS, ids=label)
def test_reference_couplings(row, tolerance):
    for state, expected in enumerate(row["coupling"]):
        found = coupling(**arguments(row), state=state, tolerance=tolerance)
        assert found == pytest.approx(
            complex(*expected), rel=max(tolerance, row["relative_uncertainty"])
        )


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: f"{row['beta']}-{row['binding']}")
def test_published_couplings(row):
    excess = row["pi_c"] / (np.pi * coupling(beta=row["beta"], binding=row["binding"])) - 1
    assert 0.007 < excess < 0.027 if row["disputed"] else abs(excess) < 5e-4


@pytest.mark.parametrize("epsilon", [0, 0.5])
def test_massless_exchange_has_the_o5_spectrum_at_the_pseudothreshold(epsilon):
    point = {"beta": 0, "mass": 2 * epsilon, "epsilon": epsilon, "tolerance": 1e-8}
    found = [coupling(**point, state=state) for state in range(6)]
    assert found == pytest.approx((1 - epsilon**2) * np.array([2, 6, 6, 12, 12, 12]), rel=1e-8)


def test_massless_exchange_at_binding_one():
    assert np.pi * coupling(beta=0, binding=1) == pytest.approx(5.001942, abs=1e-6)


def cutkosky_mismatch(c, t):
    """g(1) for the even solution of g″ + c g/[(1 − z²)(1 + (1 − z²)t)] = 0, with z = tanh y."""

    def slope(y, g):
        return [g[1], -2 * np.tanh(y) * g[1] - c * g[0] / (np.cosh(y) ** 2 + t)]

    return solve_ivp(slope, (0, 17), [1 + 0j * t, 0], "DOP853", rtol=1e-12, atol=1e-14).y[0, -1]


@pytest.mark.parametrize(("binding", "epsilon"), [(0.001, 0), (0.03, 0.9), (1.7, -0.4)])
def test_massless_exchange_solves_cutkoskys_equation(binding, epsilon):
    found = coupling(beta=0, binding=binding, epsilon=epsilon, tolerance=1e-8) / (1 - epsilon**2)
    t = (epsilon**2 - (1 - binding / 2) ** 2) / (1 - epsilon**2)
    exact = brentq(lambda c: cutkosky_mismatch(c, t).real, 0.9 * found, 1.1 * found, xtol=1e-14)
    assert found == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("sqrt_t", [0.1 + 1.5j, 0.1 + 1.0j, 1.5 + 1.2j, 3 + 0j])
def test_cutkoskys_equation_holds_off_the_physical_axis(sqrt_t):
    found = coupling(beta=0, sqrt_t=sqrt_t, tolerance=1e-8)
    here, nearby = (cutkosky_mismatch(found * f, sqrt_t**2) for f in (1, 1 + 1e-4))
    assert abs(here) < 1e-4 * abs(nearby)


@pytest.mark.parametrize(("sqrt_t", "alpha"), [(0.2 + 0.8j, 0.0), (0.3 + 0.4j, 0.5)])
def test_the_dense_recipe_agrees(sqrt_t, alpha):
    dense = dense_coupling(4, sqrt_t, alpha, radial=48, angular=24)
    assert coupling(beta=4, sqrt_t=sqrt_t) == pytest.approx(dense, rel=1e-4)


@pytest.mark.parametrize(
    ("point", "waves"),
    [
        (Point.of(0.6j, epsilon=0.4, delta=0.3), range(5)),
        (Point.of(0.3 + 0.5j, epsilon=-0.7), range(5)),
        (Point.of(0.9j), range(0, 9, 2)),
        (Point.of(0.2 + 0.7j, delta=0.4), range(1, 10, 2)),
        (Point.of(0j), range(5)),
    ],
)
def test_closed_angular_integrals_match_quadrature(point, waves):
    r, angle = np.array([0.05, 0.7, 9.0]), np.pi * np.arange(1, 400) / 400
    sines = np.sin((np.array(waves)[:, None] + 1) * angle)
    product = point.propagator_product(r[:, None], np.cos(angle), point.epsilon)
    closed = Propagators(point, np.array([point.epsilon]), r, waves, point.is_physical)
    found = closed.phases * closed(np.eye(5)[..., None]) / closed.phases[:, 0]
    expected = np.einsum("na,ra,ma->nmr", sines, product, sines) / 200
    assert found == pytest.approx(expected, abs=1e-12)


def test_the_coupling_does_not_depend_on_the_path():
    point = Point.of(0.5 + 1.2j, beta=1, epsilon=0.3, delta=0.2)
    found = []
    for apex in choose_apex(point) * np.array([1, 1.2 * np.exp(0.1j)]):
        assert avoids_cuts(point, apex)
        panels = cut_path([apex], singular_points(point, np.array([0.3])), 4)
        equation = sector(point, Radial(point.kernel, panels, 9, 24), range(24))
        found.append(modes(equation, 1, 1e-12)[0].coupling)
    assert found[0] == pytest.approx(found[1], rel=1e-9)
    assert not avoids_cuts(point, 0j)
    assert not avoids_cuts(point, 2 * np.exp(0.3j))


def test_no_contour_leads_behind_a_complex_branch_point():
    with pytest.raises(lfengine.Unsupported, match=r"arg√t below 76\.72°"):
        coupling(beta=1, delta=0.5, sqrt_t=0.1 + 1.4j)


def test_the_dominant_mode_is_the_continued_ground_state():
    point = Point.of(0.15 + 1.4j, beta=0.3, epsilon=0.5)
    found = coupling(beta=0.3, epsilon=0.5, sqrt_t=point.sqrt_t)
    start = PartialWaves(starting_point(point), 1e-4).mode
    assert follow(start, point.sqrt_t).coupling == pytest.approx(found, rel=1e-3)


@pytest.mark.parametrize("state", [1, 2, 3])
def test_excited_states_are_analytic_in_t(state):
    """The mean over a circle is the value at its centre."""
    centre = Point.of(0.3 + 0.7j, beta=1, state=state)
    circle = [replace(centre, sqrt_t=centre.sqrt_t + 0.05 * 1j**k) for k in np.arange(0, 4, 0.8)]
    values = [coupling(beta=1, state=state, sqrt_t=p.sqrt_t) for p in (centre, *circle)]
    assert np.mean(values[1:]) == pytest.approx(values[0], rel=1e-5)


def test_parities_in_relative_time():
    def parities(**point):
        return [lfengine.solve(**point, state=state).parity.value for state in range(6)]

    assert parities(beta=0, mass=0) == parities(beta=0, mass=0.2) == [1, 1, -1, 1, -1, 1]
    assert parities(beta=1, mass=1, epsilon=0.2) == [0] * 6


def test_a_complex_eigenvalue_at_real_mass_is_named_and_both_methods_have_it():
    with pytest.raises(lfengine.NoSolution, match="complex eigenvalues") as refusal:
        coupling(beta=0.37, epsilon=-0.66, mass=1.54, state=1)
    named = complex(*map(float, re.findall(r"c = (\S+) ± (\S+)i", str(refusal.value))[0]))
    frame = Frame(Point.of(0.77j, beta=0.37, epsilon=-0.66))
    equation = Equation(Levels(frame, lambda: 0).grid(6, 0))
    couplings = 1 / np.linalg.eigvals(equation.apply(np.eye(equation.size)))
    assert named.imag > 0.01
    assert abs(couplings - named).min() < 1e-4
