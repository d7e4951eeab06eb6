"""Points without a meson, points out of reach, and mistakes."""

import json
import subprocess
import sys

import pytest

import lfengine
from lfengine import NoSolution, Unsupported

WEAK = {"model": "gaussian", "strength": 0.3}


@pytest.mark.parametrize(
    "point, refusal, cause",
    [
        ({"quark_mass": 0.85, "antiquark_mass": 0.00374}, Unsupported, "0.95. .* turning over"),
        ({"quark_mass": 0.85, "antiquark_mass": 0.085}, Unsupported, "2.13 GeV, and is turning"),
        ({"quark_mass": 0.00374, "antiquark_mass": 4.2}, Unsupported, r"-0.202 ± 0.354i .* 0.552"),
        ({"quark_mass": 4.2}, Unsupported, "too near a quark pole"),
        ({"quark_mass": 1e-6}, NoSolution, "negative bare mass"),
        ({"mass": 0.45, "antiquark_mass": 0.085}, NoSolution, "lightest quark gives 0.490"),
        ({"mass": 0, "antiquark_mass": 0.085}, NoSolution, "massless only if"),
        ({"quark_mass": 0.1, "width": 1e-3}, Unsupported, "width = 0.001 lies outside"),
        (WEAK | {"quark_mass": 0}, NoSolution, "too weak to break chiral symmetry"),
        (WEAK | {"mass": 0}, NoSolution, "too weak to break chiral symmetry"),
        (WEAK | {"quark_mass": 0, "antiquark_mass": 0.1}, Unsupported, "pole at p² = 0"),
        (WEAK | {"strength": 0, "quark_mass": 0.5}, Unsupported, "pole at p² = -0.25 GeV²"),
    ],
)
def test_refusals_name_their_cause(point, refusal, cause):
    with pytest.raises(refusal, match=cause):
        _ = lfengine.solve(**{"model": "maris_tandy"} | point).mass


def test_a_quark_needs_no_meson():
    state = lfengine.solve(**WEAK, quark_mass=0)
    for found in (state.condensate, state.mass_function(0)):
        assert found.ok
        assert found.value == 0


@pytest.mark.parametrize(
    "point, cause",
    [
        ({}, "exactly one of quark_mass, mass"),
        ({"quark_mass": 0.1, "mass": 0.5}, "exactly one of"),
        ({"quark_mass": -0.1}, "quark_mass must be 0 or more"),
        ({"quark_mass": 0.1, "kt_max": 0}, "kt_max must be above 0"),
        ({"quark_mass": 0.1, "z2_in_kernel": 2}, "0 or 1"),
        ({"quark_mass": 0.1, "model": "gaussian", "cutoff": 100}, "does not take cutoff"),
        ({"quark_mass": 0.1, "method": "contour"}, "method must be"),
    ],
)
def test_mistakes_name_their_cause(point, cause):
    with pytest.raises(ValueError, match=cause):
        lfengine.solve(**{"model": "maris_tandy"} | point)


@pytest.mark.parametrize("mass", [1e-5, 0.0428245])
def test_light_mesons_find_their_quarks(mass):
    """The second lies where the eigenvalue, with its absolute noise, takes over."""
    quark = lfengine.solve(model="gaussian", mass=mass).quark_mass
    assert quark.ok
    back = lfengine.solve(model="gaussian", quark_mass=quark.value).mass
    assert back.value == pytest.approx(mass, rel=1e-7, abs=0)


def test_results_do_not_depend_on_what_came_before():
    call = "lfengine.solve(model='gaussian', quark_mass=0.01, tolerance=1e-4)"
    fresh = subprocess.check_output(
        [sys.executable, "-c", f"import lfengine; print({call}.decay_constant.value)"]
    )
    lfengine.solve(model="gaussian", quark_mass=0.02).moments()
    state = lfengine.solve(model="gaussian", quark_mass=0.01, tolerance=1e-4)
    state.moments(8)
    assert state.decay_constant.value == json.loads(fresh)
