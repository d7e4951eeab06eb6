"""Ever finer levels, each with a finer Nakanishi solution and more digits in its fit and rules.

The error is the change from the level before, plus a floor for the case that two agree by chance.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.numerics.refinement import refined
from lfengine.structure.level import Level

# The rough level of a pair sets the error, so it has this many digits beyond the tolerance.
_SPARE_DIGITS = 0.5
_DIGITS_PER_LEVEL = 0.8
_FEWEST_DIGITS, _MOST_DIGITS = 5.0, 12.0
# The terms of an excited state cancel, and their sum has this many digits less.
_LOST_TO_NODES = 1.5
# The cost grows like the fourth power of digits × ln(range of scales). Here it is some seconds.
_MOST_EFFORT = 330.0
# Of the largest change of ψ between two levels. A finer solution can be hardly any better.
_KEPT_DRIFT = 0.7
# What the rules leave at worst, in units of their last digit.
_WORST_RULE = 2.0
# The fit of an excited state can wander, so that levels agree far from the truth. F(0) shows it.
# These weigh its miss on the rough level and on the fine one.
_CHARGE_WEIGHTS = np.array([0.3, 3.0])
# The errors of the norm and of a found mass take the rest.
_SHARE_OF_TOLERANCE = 0.7
_PROBE = np.linspace(-0.9, 0.9, 10)


def levels(
    solutions: Iterable[WaveFunction], tolerance: float, x: float, q2: float
) -> Iterator[Level]:
    for count, solution in enumerate(solutions):
        frame = solution.frame
        span = np.log((frame.largest_scale + x + q2) / frame.least_offset)
        most = np.clip(_MOST_EFFORT / (span + 12), _FEWEST_DIGITS + 1, _MOST_DIGITS)
        first = _SPARE_DIGITS - np.log10(tolerance) + _LOST_TO_NODES * bool(frame.point.state)
        digits = np.clip(first, _FEWEST_DIGITS, most - 1) + _DIGITS_PER_LEVEL * count
        if digits > most + 0.5:
            return
        yield Level(solution, digits, x, q2)


def converged(
    quantity: Callable[[Level], np.ndarray],
    on: Iterable[Level],
    tolerance: float,
    alpha: np.ndarray | None,
    norm: Estimate,
) -> Estimate:
    """`alpha` is the quantity's first axis, if it has that. `norm` is f², and only judges."""

    def compare(rough: tuple[Level, np.ndarray], fine: tuple[Level, np.ndarray]) -> Estimate:
        level, (value, size) = fine[0], np.moveaxis(fine[1], -1, 0)
        residual = level.solution.residual
        floor = _KEPT_DRIFT * _drift(rough[0].solution, level, alpha)
        floor += _WORST_RULE * 10**-level.digits + 6 * residual
        if not level.solution.frame.point.is_dominant:
            floor += _CHARGE_WEIGHTS @ [_lost_charge(each, norm) for each in (rough[0], level)]
        error = abs(value - rough[1][..., 0]) + (size.T * floor).T
        reason = "" if residual < 1 else "the Nakanishi grid does not single out this state"
        return Estimate(value, error, "nakanishi", reason)

    found = ((level, quantity(level)) for level in on)
    return refined(found, compare, _SHARE_OF_TOLERANCE * tolerance)


def _lost_charge(level: Level, norm: Estimate) -> float:
    """What F(0) misses 1 by beyond the norm's error, over the size of its terms."""
    charge, size = level.charge
    miss = abs(norm.value * charge - 1) - norm.error * abs(charge)
    return float(max(miss, 0) / abs(norm.value * size))


def _drift(rough: WaveFunction, level: Level, alpha: np.ndarray | None) -> np.ndarray:
    """The largest change of ψ over its envelope: anywhere, or for each α there and near it."""
    fine, frame = level.solution, level.solution.frame
    points = np.append(_PROBE, [] if alpha is None else np.where(abs(alpha) < 1, alpha, 0))
    x = np.geomspace(frame.least_offset / 10, level.hardest, 12)
    at = Fractions(1 + points[:, None], 1 - points[:, None])
    big_x, psi = frame.offset(at).real + x, fine.lfwf(points, x)
    envelope = at.product / big_x / (big_x + frame.contact * at.product)
    change = (abs(psi - rough.lfwf(points, x)) / envelope).max(axis=1)
    change /= (abs(psi) / envelope)[: len(_PROBE)].max()
    anywhere = change[: len(_PROBE)].max()
    return np.asarray(anywhere if alpha is None else np.maximum(change[len(_PROBE) :], anywhere))
