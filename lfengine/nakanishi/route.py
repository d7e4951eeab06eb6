"""Light-front quantities from the Nakanishi equation, each refined until it meets the tolerance.

The error is the change from the previous grid, which shares no node with this one. Since that
change has zeros where the error need not, a share of the change elsewhere is added as a floor.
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
from lfengine.nakanishi.wave_function import LARGEST_X, WaveFunction
from lfengine.nakanishi.weight import weight_function
from lfengine.numerics.quadrature import chebyshev_u
from lfengine.numerics.refinement import refined

_ROUNDOFF = 2e-13
# With these digits, a grid that confuses two states is not just too rough.
_SHARP = 7
# A grid errs about ten times less than the one before it, and an integral less than its integrand.
_CURVE_FLOOR, _INTEGRAL_FLOOR = 0.3, 0.1
# A valence density squares a curve, and adds the errors of the norm and the mass.
_SHARE_OF_TOLERANCE = 1 / 3
_Comparison = Callable[[WaveFunction, WaveFunction], tuple[Any, Any]]


class NakanishiRoute:
    def __init__(
        self, point: Point, tolerance: float, numbering: Callable[[], PartialWaves]
    ) -> None:
        self._ladder = Ladder(point, tolerance, numbering)
        self._frame, self._tolerance = self._ladder.frame, tolerance

    def solutions(self) -> Iterator[WaveFunction]:
        """Ever finer ones, each solved once, until two sharp ones fail to single out the state."""
        lost = 0
        for solution in self._ladder:
            yield solution
            if (lost := (lost + 1) * (solution.residual == 1) * (solution.digits >= _SHARP)) == 2:
                return

    def coupling(self) -> Estimate:
        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[complex, float]:
            floor = _INTEGRAL_FLOOR * _change_of_shape(rough, fine) * abs(fine.coupling)
            return fine.coupling, abs(fine.coupling - rough.coupling) + floor

        return self._refined(compare, power=0)

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        def shape(at: Fractions) -> np.ndarray:
            big_x = self._frame.offset(at.column) + np.minimum(x, LARGEST_X)
            return self._frame.envelope(big_x, at.column)

        return self._curve(lambda solution, at: solution.psi(at, x), shape, alpha, power=1)

    def pda(self, alpha: np.ndarray) -> Estimate:
        return self._over_x(alpha, power=1)

    def distribution(self, alpha: np.ndarray) -> Estimate:
        return self._over_x(alpha, power=2)

    def moments(self, order: np.ndarray) -> Estimate:
        return self._integrals(lambda at: (at.plus / 2) ** order[:, None] / 2, int(order.max()))

    def chebyshev_moments(self, order: np.ndarray) -> Estimate:
        allowed = ((-1) ** order != -self._ladder.parity)[:, None]

        def test_functions(at: Fractions) -> np.ndarray:
            polynomials = allowed * chebyshev_u(order, at.alpha)
            return np.asarray(2 / np.pi * polynomials / np.sqrt(at.product))

        return self._integrals(test_functions, int(order.max()))

    def valence_integral(self) -> Estimate:
        """∫dα (1 − α²) u."""
        return self._integrals(lambda at: at.product, 0, power=2)

    def weight(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        rough, fine = islice(self._ladder, 2)
        value, error = weight_function(rough, fine, alpha, x)
        return _flagged(Estimate(value, error, "nakanishi"), fine)

    def _over_x(self, alpha: np.ndarray, power: int) -> Estimate:
        return self._curve(
            lambda solution, at: solution.over_x(at, power),
            lambda at: self._frame.shape_over_x(at, power),
            alpha,
            power,
        )

    def _curve(
        self,
        curve: Callable[[WaveFunction, Fractions], np.ndarray],
        shape: Callable[[Fractions], np.ndarray],
        alpha: np.ndarray,
        power: int,
    ) -> Estimate:
        count, at = len(alpha), Fractions.of(alpha).joined(self._frame.probe)
        profile = abs(shape(at))
        # A probe's change counts in full, or scaled down to where the curve is smaller.
        reach = np.minimum(1, profile[:count, None] / profile[count:])
        if self._ladder.parity < 0:
            reach[alpha == 0] = 0

        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[np.ndarray, np.ndarray]:
            value = curve(fine, at)
            change = abs(value - curve(rough, at))
            floor = _CURVE_FLOOR * (reach * change[count:]).max(axis=1)
            return value[:count], change[:count] + floor

        return self._refined(compare, power)

    def _integrals(
        self, test_functions: Callable[[Fractions], np.ndarray], order: int, power: int = 1
    ) -> Estimate:
        def compare(rough: WaveFunction, fine: WaveFunction) -> tuple[np.ndarray, np.ndarray]:
            (before, old), (at, new) = (s.weighted(power, 8 * order) for s in (rough, fine))
            tests = test_functions(at)
            change = abs(new - fine.rule(8 * order)[1] * rough.over_x(at, power))
            floor = abs(tests) @ (_INTEGRAL_FLOOR * change + _ROUNDOFF * abs(new))
            return tests @ new, abs(tests @ new - test_functions(before) @ old) + floor

        return self._refined(compare, power)

    def _refined(self, compare: _Comparison, power: int) -> Estimate:
        """`power` is that of ψ in the quantity, by which it feels the normalisation."""
        # Near threshold, 1 + t has lost digits before the equation is even set up.
        rounding = _ROUNDOFF + 1e-15 / abs(self._frame.kappa_squared)

        def estimate(rough: WaveFunction, fine: WaveFunction) -> Estimate:
            value, change = compare(rough, fine)
            own = 3 * fine.residual + rounding
            if power and fine.cancellation > 1.01:
                doubt = own + _INTEGRAL_FLOOR * _change_of_shape(rough, fine)
                own += power * (fine.cancellation - 1) * doubt
            return _flagged(Estimate(value, change + own * abs(value), "nakanishi"), fine)

        return refined(self.solutions(), estimate, _SHARE_OF_TOLERANCE * self._tolerance)


def _change_of_shape(rough: WaveFunction, fine: WaveFunction) -> float:
    """The relative change of φ between two grids that no rescaling takes away."""
    before, now = (solution.over_x(fine.frame.probe, 1) for solution in (rough, fine))
    rescaled = before * (np.vdot(before, now) / np.vdot(before, before))
    return float(abs(now - rescaled).max() / abs(now).max())


def _flagged(estimate: Estimate, solution: WaveFunction) -> Estimate:
    if solution.residual < 1:
        return estimate
    return replace(estimate, reason="the Nakanishi grid does not single out this state")
