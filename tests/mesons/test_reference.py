"""Against a separate implementation, converged to 1e-10 but for its `pda`."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import lfengine

ROWS = json.loads((Path(__file__).parents[1] / "data" / "mesons.json").read_text())
PION, KAON, CHARMONIUM = 5, 6, 12
# The reference's own error, and the rounding of its last digit.
SLACK = 3e-10

every_row = pytest.mark.parametrize("row", range(len(ROWS)))


@cache
def solved(row, **options):
    return lfengine.solve(**ROWS[row]["point"], **options)


def assert_meets(found, truth, tolerance=1e-6):
    assert found.ok
    assert np.max(found.error) <= tolerance * np.max(np.abs(truth))
    assert np.all(abs(found.value - np.array(truth)) <= found.error + SLACK)


@every_row
def test_numbers(row):
    state, truth = solved(row), ROWS[row]
    assert_meets(state.mass, truth["mass"])
    assert_meets(state.decay_constant, truth["decay_constant"])
    assert_meets(state.mass_function(0), truth["mass_function_at_0"][0])
    if "condensate_cube_root" in truth:
        assert_meets(state.condensate, truth["condensate_cube_root"] ** 3)


@every_row
def test_moments(row):
    assert_meets(solved(row).moments(range(13)), ROWS[row]["moments"])
    assert_meets(solved(row).gegenbauer_moments(range(7)), ROWS[row]["gegenbauer_moments"][:7])


@pytest.mark.parametrize("row", [0, 2, PION, KAON, 9, CHARMONIUM])
def test_moments_below_a_transverse_momentum(row):
    assert_meets(solved(row, kt_max=2).moments(range(9)), ROWS[row]["moments_with_kt_max_2"])


@pytest.mark.parametrize("row", [2, 4, PION, KAON, 7, CHARMONIUM])
def test_pda(row):
    truth = ROWS[row]["pda"]
    found = solved(row).pda(truth["alpha"])
    assert found.ok
    assert np.all(abs(found.value - np.array(truth["value"])) <= truth["error"])
    assert found.error[truth["alpha"].index(0)] > 0.02


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-8])
@pytest.mark.parametrize("row", [KAON, CHARMONIUM])
def test_errors_hold_at_any_tolerance(row, tolerance):
    state = solved(row, tolerance=tolerance)
    assert_meets(state.mass, ROWS[row]["mass"], tolerance)
    assert_meets(state.decay_constant, ROWS[row]["decay_constant"], tolerance)


@pytest.mark.parametrize("row", [0, PION, KAON, CHARMONIUM])
def test_quark_mass_follows_from_the_mesons(row):
    point = dict(ROWS[row]["point"], mass=ROWS[row]["mass"])
    truth = point.pop("quark_mass")
    if point["antiquark_mass"] == truth:
        del point["antiquark_mass"]
    state = lfengine.solve(**point)
    assert state.mass.method == "given"
    assert_meets(state.quark_mass, truth)
    assert_meets(state.decay_constant, ROWS[row]["decay_constant"])
    assert_meets(state.mass_function(0), ROWS[row]["mass_function_at_0"][0])


def test_swapping_the_quarks_mirrors_the_kaon():
    state = lfengine.solve(model="maris_tandy", quark_mass=0.085, antiquark_mass=0.00374)
    assert_meets(state.mass, ROWS[KAON]["mass"])
    assert_meets(state.moments(1), 1 - ROWS[KAON]["moments"][1])
    assert_meets(state.mass_function(0), ROWS[KAON]["mass_function_at_0"][1])


def test_verify_takes_another_partitioning_and_the_continued_fraction():
    state = solved(2, verify=True)
    assert state.decay_constant.ok
    assert 0 < state.decay_constant.extras["difference"] < 1e-8
    pda = state.pda([-0.5, 0, 0.5])
    assert pda.ok
    assert 0 < pda.extras["difference"].max() < 0.01
