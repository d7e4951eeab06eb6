"""Structure from the Nakanishi equation at a real mass."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.nakanishi.route import NakanishiRoute
from lfengine.structure.density import Density
from lfengine.structure.level import Level
from lfengine.structure.overlap import Overlap
from lfengine.structure.refinement import converged, levels

# No x or Q² beyond this is resolved. All distributions fall, so their value here bounds them.
_HARDEST = 1e12


class StructureRoute:
    """Results lack the factor f² of the canonical norm."""

    def __init__(self, nakanishi: NakanishiRoute, tolerance: float, norm: Estimate) -> None:
        self._nakanishi, self._tolerance, self._norm = nakanishi, tolerance, norm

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
        on = levels(self._nakanishi.solutions(), self._tolerance, x, q2)
        return converged(quantity, on, self._tolerance, alpha, self._norm)
