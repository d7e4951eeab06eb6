import numpy as np
import pytest

from lfengine.nakanishi.condensers import Condenser, RealCondenser
from lfengine.nakanishi.fractions import between
from lfengine.nakanishi.maps import Fractions

ROW = np.append(0, np.geomspace(1e-3, 1e14, 600))
TURN = np.exp(2j)


def function(z):
    """Cut along the negative axis, and 1 at infinity."""
    return z * np.log1p(1 / z) if np.isrealobj(z) else 2 * z * np.arctanh(1 / (2 * z + 1))


@pytest.mark.parametrize("accuracy", [1e-4, 1e-9])
@pytest.mark.parametrize(
    ("condenser", "z"),
    [
        (RealCondenser(0.1, 0.1, 1, 1), 0.1 + np.append(0, np.geomspace(1e-3, 1e30, 300))),
        (
            Condenser(np.append(0.5j + ROW, 0.5j + TURN * ROW[1:]), -ROW + 0j, 1, 1),
            0.5j + np.outer(np.geomspace(1e-2, 1e20, 60), TURN ** np.linspace(0, 1, 7)).ravel(),
        ),
    ],
    ids=["half-line", "wedge"],
)
def test_a_function_with_a_cut_is_met_everywhere(condenser, z, accuracy):
    found = condenser.interpolation(accuracy, 0, 200)
    cardinals = found.cardinals(z)
    assert function(found.nodes) @ cardinals == pytest.approx(function(z), abs=3 * accuracy)
    assert abs(cardinals).sum(axis=0).max() < 50
    assert found.cardinals(found.nodes) == pytest.approx(np.eye(len(found)), abs=1e-10)


def test_the_rule_in_alpha_takes_square_roots_at_the_ends():
    at, weights = between(Fractions.of(np.array([-1, -0.2, 0.5, 1])), 12)
    assert (weights / np.sqrt(at.product)).sum() == pytest.approx(np.pi, rel=1e-13)
