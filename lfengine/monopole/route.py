"""The monopole through the paper's numerical projection, which its closed forms then test."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lfengine.contour.batch import Solver, batches
from lfengine.contour.fraction import Continuation
from lfengine.contour.integrand import Integrand
from lfengine.contour.observables import Projection
from lfengine.contour.projection import Samples
from lfengine.contour.refinement import converged
from lfengine.contour.singularities import monopole_singularity
from lfengine.contour.solver import Solution
from lfengine.core.estimate import Estimate
from lfengine.core.tables import DEFAULT_TOLERANCE
from lfengine.euclidean.angular import decay_ratio
from lfengine.euclidean.relative import from_central
from lfengine.interaction.point import Point

_HIGHEST_DIRECT_MOMENT = 12


class MonopoleRoute(Projection):
    """With the SPM in ω, or with the exact amplitude."""

    def __init__(self, point: Point, tolerance: float, exact_amplitude: bool = False) -> None:
        # A rational amplitude passes the SPM unharmed, so the full accuracy is always in reach.
        super().__init__(point, min(tolerance, DEFAULT_TOLERANCE), Integrand())
        self._exact = exact_amplitude

    @property
    def _solver(self) -> Solver:
        return ExactMonopoleSolution if self._exact else MonopoleSolution

    def moments(self, order: np.ndarray) -> Estimate:
        """Low orders come straight from the partial waves."""
        self._require_light_front()
        count, centre = int(order.max()) + 1, self.point.epsilon
        found = batches(self.point, np.array([centre]))
        if order.max() > _HIGHEST_DIRECT_MOMENT or not found:
            return super().moments(order)
        levels = (level for level in found[0].resolutions if level.waves > count)
        solutions = (found[0].solve(self._solver, level) for level in levels)
        binomial = from_central(order, count, centre)
        moments = ((binomial @ s.moments(count)[:, 0], 0.0, 0.0) for s in solutions)
        return converged(moments, self._waves_goal)


class MonopoleSolution(Solution):
    """Γ = 1/(q² + γ), which passes through the SPM like any other amplitude."""

    def amplitude(self, r: np.ndarray, omega: np.ndarray) -> np.ndarray:
        pole = monopole_singularity(self.point, self.alpha[:, None, None])
        return self._scale[..., None] / pole.denominator(r[:, None], omega)

    @cached_property
    def _unscaled(self) -> np.ndarray:
        pole = monopole_singularity(self.point, self.alpha[:, None])
        r = self.radial.r
        ratio, size = decay_ratio(pole.denominator(r, 0), 2 * r * pole.shift)
        return np.asarray(size * ratio ** np.arange(self.resolution.waves)[:, None, None])


class ExactMonopoleSolution(MonopoleSolution):
    """The monopole with its exact dependence on ω, which tests the quadratures alone."""

    def _continuation(self, depths: Sequence[int]) -> Continuation:
        def exact(at: Samples) -> np.ndarray:
            denominator = monopole_singularity(self.point, at.alpha).denominator(at.r, at.omega)
            return np.tile(1 / denominator, (len(depths), 1))

        return exact
