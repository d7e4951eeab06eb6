"""Light-front quantities from the Nakanishi equation, each refined until it meets the tolerance.

The error is the change from the previous grid. Since that change has zeros where the error need
not, a curve's error also has a floor: a share of the largest change, shaped like the curve.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.solver import Ladder
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.nakanishi.weight import weight_function
from lfengine.numerics.quadrature import chebyshev_u
from lfengine.numerics.refinement import refined

_PROBE = np.linspace(-0.85, 0.85, 18)
_ROUNDOFF = 2e-13
_Comparison = Callable[[WaveFunction, WaveFunction], tuple[Any, Any]]


class NakanishiRoute:
    def __init__(
        self, point: Point, tolerance: float, numbering: Callable[[], PartialWaves]
    ) -> None:
        self._ladder = Ladder(point, tolerance, numbering)
        self._frame, self._tolerance = self._ladder.frame, tolerance
        # Complex poles at a complex t take the series far off its nodes, where it converges slowly.
        skewed = point.propagator.skew or point.kernel.skew
        self._caution = 4.0 if skewed and not point.is_physical else 1.0

    def coupling(self) -> Estimate:
        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[complex, float]:
            floor = 0.02 * _change(rough, fine) * abs(fine.coupling)
            return fine.coupling, abs(fine.coupling - rough.coupling) + floor

        return self._refined(compare)

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        def shape(at: Fractions) -> np.ndarray:
            big_x = self._frame.offset(at)[:, None] + np.minimum(x, 1e100)
            return self._frame.envelope(big_x, at.product[:, None])

        return self._curve(lambda solution, points: solution.lfwf(points, x), shape, alpha)

    def pda(self, alpha: np.ndarray) -> Estimate:
        return self._curve(WaveFunction.pda, self._frame.projected_envelope, alpha)

    def distribution(self, alpha: np.ndarray) -> Estimate:
        def shape(at: Fractions) -> np.ndarray:
            return np.asarray(self._frame.projected_envelope(at) ** 2 / self._frame.offset(at))

        return self._curve(WaveFunction.distribution, shape, alpha)

    def moments(self, order: np.ndarray) -> Estimate:
        return self._integrals(lambda at: (at.plus / 2) ** order[:, None] / 2, int(order.max()))

    def chebyshev_moments(self, order: np.ndarray) -> Estimate:
        def test_functions(at: Fractions) -> np.ndarray:
            polynomials = chebyshev_u(order, at.alpha)
            return np.asarray(2 / np.pi * polynomials / np.sqrt(at.product))

        return self._integrals(test_functions, int(order.max()))

    def valence_integral(self) -> Estimate:
        """∫dα (1 − α²) u."""

        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[complex, float]:
            value = fine.valence_integral()
            floor = 0.05 * _change(rough, fine) * abs(value)
            return value, abs(value - rough.valence_integral()) + floor

        return self._refined(compare)

    def weight(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        rough, fine = islice(self._ladder, 2)
        value, error = weight_function(rough, fine, alpha, x)
        return _flagged(Estimate(value, error, "nakanishi"), fine)

    def _curve(
        self,
        curve: Callable[[WaveFunction, np.ndarray], np.ndarray],
        shape: Callable[[Fractions], np.ndarray],
        alpha: np.ndarray,
    ) -> Estimate:
        probe = self._frame.fraction.position(_PROBE)[0].alpha
        points = np.concatenate([alpha, probe])
        profile = abs(shape(Fractions(1 + points, 1 - points)))
        profile = profile[: len(alpha)] / profile[len(alpha) :].max(axis=0)
        if self._ladder.parity < 0:
            profile[alpha == 0] = 0

        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[np.ndarray, np.ndarray]:
            value = curve(fine, points)
            change = abs(value - curve(rough, points))
            floor = 0.3 * change[len(alpha) :].max(axis=0) * profile
            return value[: len(alpha)], change[: len(alpha)] + floor

        return self._refined(compare)

    def _integrals(self, test_functions: Callable[[Fractions], np.ndarray], order: int) -> Estimate:
        def terms(solution: WaveFunction) -> np.ndarray:
            extra_nodes = 8 + int(order * (2 + self._frame.fraction.length / 2))
            at, weighted = solution.weighted(1, extra_nodes)
            return np.asarray(test_functions(at) * weighted)

        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[np.ndarray, np.ndarray]:
            parts = terms(fine)
            value = parts.sum(axis=1)
            floor = (0.05 * _change(rough, fine) + _ROUNDOFF) * abs(parts).sum(axis=1)
            return value, abs(value - terms(rough).sum(axis=1)) + floor

        return self._refined(compare)

    def _refined(self, compare: _Comparison) -> Estimate:
        # Near threshold, 1 + t has lost digits before the equation is even set up.
        rounding = _ROUNDOFF + 1e-15 / abs(self._frame.kappa_squared)

        def estimate(rough: WaveFunction, fine: WaveFunction) -> Estimate:
            value, change = compare(rough, fine)
            error = self._caution * change + (3 * fine.residual + rounding) * abs(value)
            return _flagged(Estimate(value, error, "nakanishi"), fine)

        # A valence density squares this, and adds the errors of the norm and the mass.
        return refined(self.solutions(), estimate, self._tolerance / 3)

    def solutions(self) -> Iterator[WaveFunction]:
        """Ever finer ones, each solved once, until two in a row fail to single out the state."""
        lost = 0
        for solution in self._ladder:
            yield solution
            if (lost := (lost + 1) * (solution.residual == 1)) == 2:
                return


def _change(rough: WaveFunction, fine: WaveFunction) -> float:
    """The relative change of φ between two grids."""
    alpha = fine.frame.fraction.position(_PROBE)[0].alpha
    pda = fine.pda(alpha)
    return float(abs(pda - rough.pda(alpha)).max() / abs(pda).max())


def _flagged(estimate: Estimate, solution: WaveFunction) -> Estimate:
    if solution.residual < 1:
        return estimate
    return replace(estimate, reason="the Nakanishi grid does not single out this state")
