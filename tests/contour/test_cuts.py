import numpy as np
import pytest

from lfengine import Unsupported
from lfengine.contour.batch import batches
from lfengine.contour.cuts import geometry, kernel_cut
from lfengine.contour.path import REAL_AXIS, Contour, contour_for, paper_contour
from lfengine.contour.singularities import inside_region, require_sector, singularities
from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.radial import Radial
from lfengine.interaction.kernels import ladder_ratio
from lfengine.interaction.point import Point


def random_point(seed):
    rng = np.random.default_rng(seed)
    sqrt_t = rng.uniform(0.1, 1.5) * np.exp(1j * rng.uniform(0.3, 1.3))
    point = Point.of(sqrt_t, gamma=2.0, epsilon=rng.uniform(-0.6, 0.6), delta=rng.choice([0, 0.4]))
    return point, rng.uniform(-1, 1)


@pytest.mark.parametrize("seed", range(10))
def test_cuts_are_where_a_pole_meets_real_omega(seed):
    point, alpha = random_point(seed)
    cuts = geometry(point, alpha).cuts
    assert set(cuts) == {"propagator 1", "propagator 2", "amplitude"}
    for label, lines in cuts.items():
        poles = [pole for pole in singularities(point, alpha) if pole.label == label]
        for line in lines:
            assert min(np.abs(pole.omega(line).imag).max() for pole in poles) < 1e-5


@pytest.mark.parametrize("seed", range(30))
def test_the_contour_stays_in_the_region_and_off_the_cuts(seed):
    point, alpha = random_point(seed)
    contour = paper_contour(point, alpha)
    r = contour.nodes(300)
    assert geometry(point, alpha).inside(r).all()
    assert contour.avoids_poles(point, alpha, r)
    assert contour.avoids_kernel_cuts()
    # On a cut of the kernel |h| = 1.
    assert np.abs(ladder_ratio(r[:, None], r, 0.05**2)).max() < 1


def test_the_kernel_cut_is_where_its_waves_stop_falling():
    for line in kernel_cut(1 + 2j, 0.7):
        np.testing.assert_allclose(np.abs(ladder_ratio(1 + 2j, line, 0.7**2)), 1, atol=1e-6)


def test_bad_contours_fail_the_check():
    above = Point.of(0.2 + 1.2j, 4.0)
    assert not REAL_AXIS.avoids_poles(above, 0.0, REAL_AXIS.nodes(96))
    assert not Contour(0.2 + 1.2j, 1.3).avoids_kernel_cuts()
    assert not geometry(above, 0.6).inside(0.5)


@pytest.mark.parametrize("seed", range(40))
def test_the_conditions_for_no_deformation(seed):
    rng = np.random.default_rng(seed)
    point, alpha = Point.of(complex(*rng.uniform(0.01, 1, 2)), gamma=0.1), rng.uniform(-1, 1)
    limit = min(1 / (1 + abs(alpha)), np.sqrt(point.gamma) / abs(alpha))
    blocked = not REAL_AXIS.avoids_poles(point, alpha, REAL_AXIS.nodes(3000))
    assert blocked == (point.sqrt_t.imag > limit)
    assert (blocked or not inside_region(point, alpha, 1e-9)) == (abs(point.sqrt_t) > limit)


def test_outside_the_sector_the_bound_is_named():
    with pytest.raises(Unsupported, match=r"arg\(iu\) = 76\.72°"):
        require_sector(Point.of(0.1 + 0.8j, 4.0, delta=0.5))


def test_a_closed_cut_leaves_no_contour():
    point = Point.of(0.8j, 1.0)
    assert contour_for(point, 0.2) is REAL_AXIS
    assert contour_for(point, 0.3) is None
    assert geometry(point, 0.3).contour.size == 0


def test_propagators_in_waves_equal_their_product():
    point, r = Point.of(0.3 + 0.4j, epsilon=0.2, delta=0.3), np.array([0.1, 1 + 0.2j, 30])
    theta, n = 0.7, np.arange(80)
    polynomials = np.sin((n + 1) * theta) / np.sin(theta)
    waves = (0.5**n)[:, None, None] * np.ones((1, 3))
    result = Propagators(point, np.array([0.4]), r, range(80))(waves)
    expected = point.propagator_product(r, np.cos(theta), 0.4) * (polynomials @ waves[:, 0])
    np.testing.assert_allclose(polynomials @ result[:, 0], expected, rtol=1e-12)


def test_the_kernel_matrix_resolves_a_narrow_ridge():
    (batch,) = batches(Point.of(0.2 + 0.8j, 0.2), np.array([0.7]))
    kernel = batch.point.kernel
    coarse, dense = (Radial(kernel, batch.panels, order, 6, relative=True) for order in (17, 400))
    targets, n = np.array([0.05, 0.7]) * batch.contour.corner, np.arange(6)[:, None]

    def psi(r):
        return r**n / (r + 1) ** (2 * n + 6)

    found = (psi(coarse.r) * coarse.weights)[:, None] @ coarse.matrix_at(targets).swapaxes(1, 2)
    literal = kernel.waves(dense.r[:, None], targets, 6)
    expected = (psi(dense.r) * dense.r**3 * dense.dr)[:, None] @ literal
    np.testing.assert_allclose(found, expected, rtol=1e-7)
