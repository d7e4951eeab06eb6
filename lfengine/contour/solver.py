"""The amplitude on a contour, for a batch of α that share it, on the scale of ψ."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.contour.fraction import Continuation, continuation, continued_change
from lfengine.contour.integrand import Integrand
from lfengine.contour.projection import Samples, project
from lfengine.core.estimate import Estimate
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.radial import Radial
from lfengine.euclidean.relative import RelativeMode, central_moments
from lfengine.interaction.point import Point
from lfengine.numerics.panels import Panels
from lfengine.numerics.quadrature import chebyshev_u
from lfengine.numerics.refinement import Resolution


@dataclass(eq=False)
class Solution:
    """Waves are indexed by n, α and node. A model supplies `_unscaled` and `amplitude`."""

    point: Point
    alpha: np.ndarray
    panels: Panels
    resolution: Resolution
    # In relative time, so that ∫dα α φ sets the scale.
    odd: bool = False

    @cached_property
    def radial(self) -> Radial:
        order, waves, _ = self.resolution
        return Radial(self.point.kernel, self.panels, order, waves, relative=True)

    @cached_property
    def equation(self) -> Equation:
        return Equation(self.point, self.radial, alpha=self.alpha)

    @property
    def doubt(self) -> np.ndarray:
        """A relative error for each α that a finer grid would not reveal."""
        return np.zeros(len(self.alpha))

    def moments(self, count: int) -> np.ndarray:
        """½ ∫dα′ (α′ − α)ⁿ φ(α′) for n below `count`, by n and α."""
        return self._unscaled_moments(count) * self._scale[:, 0]

    def amplitude(self, r: np.ndarray, omega: np.ndarray) -> np.ndarray:
        """Γ by α, by any points r of the contour, and by ω."""
        raise NotImplementedError

    def projection(self, depths: Sequence[int], integrand: Integrand) -> np.ndarray:
        """By depth of the fraction in ω, by α and by node."""
        gamma, scale = self._continuation(depths), self._scale.repeat(len(self.radial.r))

        def factor(at: Samples) -> np.ndarray:
            return integrand.at_samples(self.point, at, gamma(at) * scale[at.pair])

        return project(self.point, self.alpha, self.radial.r, self.resolution.accuracy, factor)

    def _continuation(self, depths: Sequence[int]) -> Continuation:
        return continuation(self._unscaled, depths)

    @property
    def _unscaled(self) -> np.ndarray:
        raise NotImplementedError

    @cached_property
    def _psi(self) -> np.ndarray:
        return self.equation.propagators(self._unscaled)

    @cached_property
    def _scale(self) -> np.ndarray:
        zeroth, first = self._unscaled_moments(2)
        return 1 / (first + self.alpha * zeroth if self.odd else zeroth)[:, None]

    def _unscaled_moments(self, count: int) -> np.ndarray:
        n = np.arange(count)
        return central_moments(self._psi[:count], n, self.radial, self.point.sqrt_t or 1)


@dataclass(eq=False)
class LadderSolution(Solution):
    """The eigenvector whose coupling is nearest to `coupling`, or else the state's own by size."""

    coupling: Estimate | None = None

    @property
    def couplings(self) -> np.ndarray:
        """The eigenvalue as found at each α."""
        return self._mode.couplings

    @property
    def doubt(self) -> np.ndarray:
        return self._mode.doubt

    def amplitude(self, r: np.ndarray, omega: np.ndarray) -> np.ndarray:
        waves = self.equation.exchange(self._psi, r) * (self.couplings[:, None] * self._scale)
        return np.tensordot(waves, chebyshev_u(np.arange(len(waves)), omega), (0, 0))

    def _continuation(self, depths: Sequence[int]) -> Continuation:
        # The fraction is at its best on one pair of cuts with a discontinuity of one sign. So each
        # pair of propagator poles is continued apart, and an excited state as a small change to
        # the ground state.
        terms = self._terms(self._unscaled)
        if self.point.state == 0:
            parts = [continuation(term, depths) for term in terms]
        else:
            pairs = zip(self._terms(self._mode.dominant), terms, strict=True)
            parts = [continued_change(ground, term, depths) for ground, term in pairs]
        return lambda at: np.sum([part(at) for part in parts], axis=0)

    def _terms(self, waves: np.ndarray) -> list[np.ndarray]:
        terms = self.equation.propagators.terms(waves)
        return [self.equation.exchange(term) * self.couplings[:, None] for term in terms]

    @property
    def _unscaled(self) -> np.ndarray:
        return self._mode.gamma

    @cached_property
    def _mode(self) -> RelativeMode:
        return RelativeMode(self.equation, self.coupling, self.resolution.accuracy / 100)
