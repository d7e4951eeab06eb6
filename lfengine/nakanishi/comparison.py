"""Values with their errors, from two solutions on grids that share no node.

The error is the change between them. Since that change has zeros where the error need not, a share
of the change elsewhere is added as a floor.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.wave_function import WaveFunction

_ROUNDOFF = 2e-13
# A grid errs about ten times less than the one before it, and an integral less than its integrand.
_CURVE_FLOOR, _INTEGRAL_FLOOR = 0.3, 0.1
# With a light exchange and a clearance below this, the gain can be as small as 1.5.
_NARROW, _CAUTION = 0.4, 2.0
# A polynomial in α of order n gets this many times n nodes of its own.
_NODES_PER_ORDER = 8

# From the rough and the fine solution to a value and its error.
Comparison = Callable[[WaveFunction, WaveFunction], tuple[Any, Any]]
OfAlpha = Callable[[Fractions], np.ndarray]


def coupling(rough: WaveFunction, fine: WaveFunction) -> tuple[complex, float]:
    floor = _INTEGRAL_FLOOR * _change_of_shape(rough, fine) * abs(fine.coupling)
    return fine.coupling, abs(fine.coupling - rough.coupling) + floor


def curve(
    values: Callable[[WaveFunction, Fractions], np.ndarray],
    shape: OfAlpha,
    alpha: np.ndarray,
    frame: Frame,
) -> Comparison:
    """The change at each of the frame's probes counts in full, or less where `shape` is smaller."""
    count, at = len(alpha), Fractions.of(alpha).joined(frame.probe)
    profile = abs(shape(at))
    shares = np.minimum(1, profile[:count, None] / profile[count:])

    def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[np.ndarray, np.ndarray]:
        value = values(fine, at)
        change = abs(value - values(rough, at))
        floor = _CURVE_FLOOR * (shares * change[count:]).max(axis=1)
        if fine.grid.fractions.parity < 0:
            floor[alpha == 0] = 0
        return value[:count], change[:count] + floor

    return compare


def integrals(test_functions: OfAlpha, order: int, power: int) -> Comparison:
    """∫dα test ∫dx ψ^power, for polynomials up to that order."""

    def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[np.ndarray, np.ndarray]:
        rough_at, rough_terms = rough.weighted(power, _NODES_PER_ORDER * order)
        at, weights = fine.rule(_NODES_PER_ORDER * order)
        tests, now = test_functions(at) * weights, fine.over_x(at, power)
        doubt = _INTEGRAL_FLOOR * abs(now - rough.over_x(at, power)) + _ROUNDOFF * abs(now)
        change = abs(tests @ now - test_functions(rough_at) @ rough_terms)
        return tests @ now, change + abs(tests) @ doubt

    return compare


def estimate(compare: Comparison, power: int, rough: WaveFunction, fine: WaveFunction) -> Estimate:
    """With what no comparison shows. The normalisation enters the quantity to that `power`."""
    value, change = compare(rough, fine)
    # Near threshold, 1 + t has lost digits before the equation is even set up.
    own = 3 * fine.residual + _ROUNDOFF + 1e-15 / abs(fine.frame.kappa_squared)
    if power and fine.cancellation > 1.01:
        doubt = _ROUNDOFF + _INTEGRAL_FLOOR * _change_of_shape(rough, fine)
        own += power * (fine.cancellation - 1) * doubt
    caution = _CAUTION if fine.grid.geometry.clearance < _NARROW else 1
    return Estimate(value, caution * change + own * abs(value), "nakanishi", fine.reason)


def _change_of_shape(rough: WaveFunction, fine: WaveFunction) -> float:
    """The relative change of φ that no rescaling takes away."""
    before, now = (solution.over_x(fine.frame.probe, 1) for solution in (rough, fine))
    rescaled = before * (np.vdot(before, now) / np.vdot(before, before))
    return float(abs(now - rescaled).max() / abs(now).max())
