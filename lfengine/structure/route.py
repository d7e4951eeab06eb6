"""Structure from the Nakanishi equation at a real mass, refined until it meets the tolerance.

Each level has a finer solution, and one more digit in its fit and its rules. The error is the
change from the level before, plus a floor for the case that the two agree by chance.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.route import NakanishiRoute
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.numerics.refinement import refined
from lfengine.structure.density import Density
from lfengine.structure.level import Level
from lfengine.structure.overlap import Overlap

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
# No x or Q² beyond this is resolved. All distributions fall, so their value here bounds them.
_HARDEST = 1e12
_PROBE = np.linspace(-0.9, 0.9, 10)


class StructureRoute:
    """Results lack the factor f² of the canonical norm."""

    def __init__(self, nakanishi: NakanishiRoute, tolerance: float) -> None:
        self._nakanishi, self._tolerance = nakanishi, tolerance

    def form_factor(self, q2: np.ndarray) -> Estimate:
        return self._over("q2", q2, Overlap.gpd, Level.integral)

    def valence_form_factor(self, q2: np.ndarray) -> Estimate:
        return self._over("q2", q2, Overlap.gpd, partial(Level.integral, part=Density.valence))

    def squared_radius(self) -> Estimate:
        return self._refined(lambda level: 6 * level.integral(Overlap.slope))

    def pdf(self, alpha: np.ndarray) -> Estimate:
        return self._refined(lambda level: level.along(alpha, Overlap.pdf), alpha)

    def pdf_moments(self, order: np.ndarray) -> Estimate:
        return self._refined(lambda level: level.moments(order))

    def tmd(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        return self._over("x", x, Overlap.tmd, lambda level, f: level.along(alpha, f), alpha)

    def gpd(self, alpha: np.ndarray, q2: np.ndarray) -> Estimate:
        return self._over("q2", q2, Overlap.gpd, lambda level, f: level.along(alpha, f), alpha)

    def _over(
        self,
        axis: str,
        momenta: np.ndarray,
        measure: Callable[[Overlap, np.ndarray], np.ndarray],
        gather: Callable[..., np.ndarray],
        alpha: np.ndarray | None = None,
    ) -> Estimate:
        """A quantity whose last axis holds squared momenta."""
        resolved, beyond = np.minimum(momenta, _HARDEST), momenta > _HARDEST
        found = self._refined(
            lambda level: gather(level, lambda overlap: measure(overlap, resolved)),
            alpha,
            **{axis: resolved.max()},
        )
        error = found.error + abs(found.value) * beyond
        return replace(found, value=np.where(beyond, 0, found.value), error=error)

    def _refined(
        self,
        quantity: Callable[[Level], np.ndarray],
        alpha: np.ndarray | None = None,
        x: float = 0.0,
        q2: float = 0.0,
    ) -> Estimate:
        def compare(rough: tuple[Level, np.ndarray], fine: tuple[Level, np.ndarray]) -> Estimate:
            level, (value, size) = fine[0], np.moveaxis(fine[1], -1, 0)
            drift = _drift(rough[0].solution, level.solution, alpha, x + q2)
            floor = (
                _KEPT_DRIFT * drift + _WORST_RULE * 10**-level.digits + 6 * level.solution.residual
            )
            lost = "the Nakanishi grid does not single out this state" * (
                level.solution.residual >= 1
            )
            error = abs(value - rough[1][..., 0]) + (size.T * floor).T
            return Estimate(value, error, "nakanishi", lost)

        levels = ((level, quantity(level)) for level in self._levels(x, q2))
        # The norm's error, and that of a found mass, come on top.
        return refined(levels, compare, 0.7 * self._tolerance)

    def _levels(self, x: float, q2: float) -> Iterator[Level]:
        for count, solution in enumerate(self._nakanishi.solutions()):
            frame = solution.frame
            span = np.log((frame.largest_scale + x + q2) / frame.least_offset)
            most = np.clip(_MOST_EFFORT / (span + 12), _FEWEST_DIGITS + 1, _MOST_DIGITS)
            first = (
                _SPARE_DIGITS - np.log10(self._tolerance) + _LOST_TO_NODES * bool(frame.point.state)
            )
            digits = np.clip(first, _FEWEST_DIGITS, most - 1) + _DIGITS_PER_LEVEL * count
            if digits > most + 0.5:
                return
            yield Level(solution, digits, x, q2)


def _drift(
    rough: WaveFunction, fine: WaveFunction, alpha: np.ndarray | None, hard: float
) -> np.ndarray:
    """The largest change of ψ over its envelope: anywhere, or for each α there and near it."""
    frame = fine.frame
    points = np.append(_PROBE, [] if alpha is None else np.where(abs(alpha) < 1, alpha, 0))
    x = np.geomspace(frame.least_offset / 10, frame.largest_scale + hard, 12)
    at = Fractions(1 + points[:, None], 1 - points[:, None])
    big_x, psi = frame.offset(at).real + x, fine.lfwf(points, x)
    envelope = at.product / big_x / (big_x + frame.contact * at.product)
    change = (abs(psi - rough.lfwf(points, x)) / envelope).max(axis=1)
    change /= (abs(psi) / envelope)[: len(_PROBE)].max()
    anywhere = change[: len(_PROBE)].max()
    return np.asarray(anywhere if alpha is None else np.maximum(change[len(_PROBE) :], anywhere))
