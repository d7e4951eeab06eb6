"""What must hold whatever the numbers are."""

from dataclasses import replace

import numpy as np
import pytest

import lfengine
from lfengine.mesons import moments
from lfengine.mesons.interaction import Interaction, vanishing_at_zero
from lfengine.mesons.level import RESOLUTIONS, Level
from lfengine.mesons.shell import polished, searched
from lfengine.mesons.waves import polynomials

MARIS_TANDY = Interaction(vanishing_at_zero, 0.93, 0.4, 200.0)
KAON = (0.00374, 0.085)


def meson(masses, skew=0.0, resolution=RESOLUTIONS[2]):
    survey = searched(MARIS_TANDY, masses)
    survey = replace(survey, pair=replace(survey.pair, skew=skew))
    return polished(Level(MARIS_TANDY, survey.pair.scale, resolution), survey)


@pytest.mark.parametrize("masses", [(0.00374, 0.00374), KAON, (0.0, 0.2), (0.85, 0.85)])
def test_ward_identity(masses):
    amplitude = meson(masses).amplitude
    bare = sum(quark.real.bare_mass for quark in amplitude.quarks)
    assert amplitude.eigenvalue == pytest.approx(1, abs=1e-8)
    assert moments.decay_constant(amplitude) * amplitude.mass_squared == pytest.approx(
        bare * moments.pseudoscalar_residue(amplitude), rel=1e-7
    )


def test_massless_pion_is_the_quarks_self_energy():
    pion = meson((0.0, 0.0))
    amplitude, gap = pion.amplitude, pion.level.gap
    f, below_cutoff = moments.decay_constant(amplitude), amplitude.grid.q < 200
    assert amplitude.mass_squared == 0
    assert amplitude.eigenvalue == pytest.approx(1, abs=1e-10)
    np.testing.assert_allclose(
        f * amplitude.waves[0, 0, below_cutoff],
        2 * gap.chiral.dressing[1, :-1][below_cutoff],
        rtol=1e-7,
    )
    assert 1 / gap.chiral.dressing[0, -1] == pytest.approx(0.967519141726, rel=1e-8)
    assert gap.z_m == pytest.approx(0.772277216776, rel=1e-8)


@pytest.mark.parametrize("skew", [-0.6, 0.7])
def test_nothing_depends_on_the_partitioning(skew):
    natural, skewed = meson(KAON), meson(KAON, skew)
    assert abs(natural.amplitude.eta - skewed.amplitude.eta) > 0.25
    assert skewed.mass_squared == pytest.approx(natural.mass_squared, rel=1e-8)
    one, two = natural.amplitude, skewed.amplitude
    assert moments.decay_constant(two) == pytest.approx(moments.decay_constant(one), rel=1e-7)
    for kt_max in (None, 0.5):
        found = (moments.alpha_moments(amplitude, 5, kt_max) for amplitude in (one, two))
        np.testing.assert_allclose(*found, atol=1e-7)


def test_complex_quark_meets_the_real_one():
    """At w = 0, p² = q² − H² is real."""
    solution = meson((0.085, 0.085))
    quark, grid = solution.amplitude.quarks[0], solution.level.grid
    height2 = solution.amplitude.mass_squared / 4
    basis = polynomials(
        0 * grid.s[:, None], -height2 / grid.s[:, None] ** 2, len(quark.waves[0]), 1
    )
    b, a = np.einsum("cnq,cqn->cq", quark.waves[::2], basis[..., 0].real)
    spacelike = (grid.q**2 > height2) & (grid.q < 10)
    p = np.sqrt(grid.q[spacelike] ** 2 - height2)
    expected = solution.level.gap.mass_function(quark.real, p)
    np.testing.assert_allclose((b / a)[spacelike], expected, rtol=1e-6)


def test_norm_is_the_slope_of_the_eigenvalue():
    solution = meson(KAON)
    amplitude, level, step = solution.amplitude, solution.level, 1e-4
    below, above = (
        solution.pair.amplitude(level, level.quarks(KAON), x**0.5, amplitude).eigenvalue
        for x in amplitude.mass_squared + np.array([-step, step])
    )
    assert (above - below) / (2 * step) == pytest.approx(amplitude.slope, rel=1e-6)


def test_error_sees_a_lack_of_waves(monkeypatch):
    """With the nodes and the iterations converged, only the waves differ between the levels."""
    few = tuple(RESOLUTIONS[1]._replace(waves=waves) for waves in (10, 11))
    monkeypatch.setattr("lfengine.mesons.solver.resolutions", lambda _: few)
    found = lfengine.solve(model="maris_tandy", quark_mass=0.85).decay_constant
    assert not found.ok
    assert 1e-6 * found.value < abs(found.value - 0.384015941863) < found.error


def test_gell_mann_oakes_renner_relation():
    """f²·mass² = 4m·condensate as m → 0, far below what the eigenvalue could resolve."""
    state = lfengine.solve(model="gaussian", quark_mass=1e-12)
    assert state.mass.ok
    expected = 4e-12 * state.condensate / state.decay_constant**2
    assert state.mass**2 == pytest.approx(expected, rel=1e-8, abs=0)


def test_mass_function_passes_through_the_quarks_mass():
    found = lfengine.solve(model="maris_tandy", quark_mass=0.085).mass_function(19.0**2)
    assert found.value == pytest.approx(0.085, rel=1e-9)
