"""Light-front quantities from the Nakanishi equation, each refined until it meets the tolerance."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point
from lfengine.nakanishi import comparison
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.solver import Ladder
from lfengine.nakanishi.wave_function import LARGEST_X, WaveFunction
from lfengine.nakanishi.weight import weight_function
from lfengine.numerics.quadrature import chebyshev_u
from lfengine.numerics.refinement import refined

# With these digits, a grid that confuses two states is not just too rough.
_SHARP = 7
# A valence density squares a curve, and adds the errors of the norm and the mass.
_SHARE_OF_TOLERANCE = 1 / 3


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
            lost = lost + 1 if solution.reason and solution.digits >= _SHARP else 0
            if lost == 2:
                return

    def coupling(self) -> Estimate:
        return self._refined(comparison.coupling, power=0)

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        def shape(at: Fractions) -> np.ndarray:
            big_x = self._frame.offset(at.column) + np.minimum(x, LARGEST_X)
            return self._frame.envelope(big_x, at.column)

        compare = comparison.curve(partial(WaveFunction.psi, x=x), shape, alpha, self._frame)
        return self._refined(compare, power=1)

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
        return Estimate(value, error, "nakanishi", fine.reason)

    def _over_x(self, alpha: np.ndarray, power: int) -> Estimate:
        values = partial(WaveFunction.over_x, power=power)
        shape = partial(self._frame.shape_over_x, power=power)
        return self._refined(comparison.curve(values, shape, alpha, self._frame), power)

    def _integrals(self, tests: comparison.OfAlpha, order: int, power: int = 1) -> Estimate:
        return self._refined(comparison.integrals(tests, order, power), power)

    def _refined(self, compare: comparison.Comparison, power: int) -> Estimate:
        estimate = partial(comparison.estimate, compare, power)
        return refined(self.solutions(), estimate, _SHARE_OF_TOLERANCE * self._tolerance)
