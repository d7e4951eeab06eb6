"""The amplitude on a contour, for a batch of α that share it.

    Γₙ(r) = c ∫dr′ r′³ Kₙ(r, r′) Ψₙ(r′),    Ψ = G₀Γ

The light-front moments are plain integrals of the waves, and fix the scale without any SPM:

    ∫dα′ (α′ − α)ⁿ φ(α′) = 4/(n + 1) ∫dr r³ (r/√t)ⁿ Ψₙ(r).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import eval_chebyu

from lfengine.contour.arnoldi import Eigenpairs, arnoldi
from lfengine.contour.fraction import Continuation, continuation, continued_change
from lfengine.contour.grid import Grid
from lfengine.contour.projection import Samples, project
from lfengine.contour.singularities import monopole_singularity
from lfengine.contour.waves import PoleFactor, Propagators
from lfengine.estimate import Estimate
from lfengine.parameters import Point


class Resolution(NamedTuple):
    """Nodes on a panel, partial waves, and the accuracy asked of iterations and of the ω rule."""

    order: int
    waves: int
    accuracy: float


@dataclass(eq=False)
class Solution:
    """Waves are indexed by n, α and node. A model supplies `_unscaled` and `amplitude`."""

    point: Point
    alpha: np.ndarray
    edges: np.ndarray
    resolution: Resolution
    model = ""

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.edges, self.resolution.order)

    @cached_property
    def parity(self) -> np.ndarray:
        """−1 for a state that is odd in relative time, else 1."""
        zeroth, first = self._plain_moments
        return np.where((self.point.epsilon == 0) & (np.abs(first) > np.abs(zeroth)), -1, 1)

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

    def wave_function(self, depths: Sequence[int]) -> np.ndarray:
        """ψ by depth of the fraction in ω, by α and by node."""
        amplitudes = self._continuation(depths)
        accuracy = self.resolution.accuracy
        psi = project(self.point, self.model, self.alpha, self.grid.r, accuracy, amplitudes)
        return psi * self._scale

    def _continuation(self, depths: Sequence[int]) -> Continuation:
        return continuation(self._unscaled, depths)

    @property
    def _unscaled(self) -> np.ndarray:
        raise NotImplementedError

    @cached_property
    def _propagators(self) -> Propagators:
        return Propagators(self.point, self.alpha[:, None], self.grid.r)

    @cached_property
    def _psi(self) -> np.ndarray:
        return self._propagators(self._unscaled)

    @cached_property
    def _plain_moments(self) -> tuple[np.ndarray, np.ndarray]:
        zeroth, first = self._unscaled_moments(2)
        return zeroth, first + self.alpha * zeroth

    @cached_property
    def _scale(self) -> np.ndarray:
        return 1 / np.where(self.parity > 0, *self._plain_moments)[:, None]

    def _unscaled_moments(self, count: int) -> np.ndarray:
        n, r = np.arange(count)[:, None], self.grid.r
        weights = 2 / (n + 1) * self.grid.dr * r**3 * (r / (self.point.sqrt_t or 1)) ** n
        return (self._psi[:count] * weights[:, None]).sum(axis=-1)


class MonopoleSolution(Solution):
    """Γ = 1/(q² + γ), which passes through the SPM like any other amplitude."""

    model = "monopole"

    def amplitude(self, r: np.ndarray, omega: np.ndarray) -> np.ndarray:
        pole = monopole_singularity(self.point, self.alpha[:, None, None])
        return self._scale[..., None] / pole.denominator(r[:, None], omega)

    @cached_property
    def _unscaled(self) -> np.ndarray:
        pole = monopole_singularity(self.point, self.alpha[:, None])
        return PoleFactor(pole, self.grid.r)(np.eye(self.resolution.waves, 1)[..., None])


class ExactMonopoleSolution(MonopoleSolution):
    """The monopole with its exact dependence on ω, which tests the quadratures alone."""

    def _continuation(self, depths: Sequence[int]) -> Continuation:
        def exact(at: Samples) -> np.ndarray:
            denominator = monopole_singularity(self.point, at.alpha).denominator(at.r, at.omega)
            return np.tile(1 / denominator, (len(depths), 1))

        return exact


@dataclass(eq=False)
class LadderSolution(Solution):
    """The eigenvector whose coupling is nearest to `coupling`, or else the state's own by size."""

    coupling: Estimate | None = None
    model = "ladder"

    @property
    def couplings(self) -> np.ndarray:
        """The eigenvalue as found at each α."""
        return 1 / self._pairs.value

    @property
    def doubt(self) -> np.ndarray:
        miss = self._pairs.residual
        if self.coupling is not None:
            excess = np.abs(self.couplings - self.coupling.value) - 2 * self.coupling.error
            miss = miss + np.maximum(excess, 0) / abs(self.coupling.value)
        return miss / np.minimum(self._pairs.gap, 1)

    def amplitude(self, r: np.ndarray, omega: np.ndarray) -> np.ndarray:
        kernel = self.grid.kernel(self.point.beta, self.resolution.waves, r)
        waves = self._psi @ kernel * (self.couplings[:, None] * self._scale)
        return np.tensordot(waves, eval_chebyu(np.arange(len(waves))[:, None], omega), (0, 0))

    def _continuation(self, depths: Sequence[int]) -> Continuation:
        # The fraction is at its best on one pair of cuts with a discontinuity of one sign. So each
        # pair of propagator poles is continued apart, and an excited state as a small change to
        # the ground state.
        terms = self._terms(self._unscaled)
        if self.point.state == 0:
            parts = [continuation(term, depths) for term in terms]
        else:
            pairs = zip(self._terms(self._as_waves(self._pairs.dominant)), terms, strict=True)
            parts = [continued_change(ground, term, depths) for ground, term in pairs]
        return lambda at: np.sum([part(at) for part in parts], axis=0)

    def _terms(self, waves: np.ndarray) -> np.ndarray:
        return self._propagators.terms(waves) @ self._kernel * self.couplings[:, None]

    @property
    def _unscaled(self) -> np.ndarray:
        return self._as_waves(self._pairs.vector)

    @cached_property
    def _kernel(self) -> np.ndarray:
        return self.grid.kernel(self.point.beta, self.resolution.waves, self.grid.r)

    @cached_property
    def _pairs(self) -> Eigenpairs:
        state, r = self.point.state, self.grid.r
        n = np.arange(self.resolution.waves)[:, None]
        size = 1 + self.point.beta
        start = (n <= state) * (r * size / (r + size) ** 2) ** n / (r + size) ** 2
        start = np.tile(start.ravel(), (len(self.alpha), 1))
        steps = range(7 + 8 * state, 40 + 16 * state, 3 + 2 * state)
        return arnoldi(self._iterate, start, self._chooser(), self.resolution.accuracy / 100, steps)

    def _iterate(self, vectors: np.ndarray) -> np.ndarray:
        waves = self._propagators(self._as_waves(vectors)) @ self._kernel
        return waves.swapaxes(0, 1).reshape(vectors.shape)

    def _as_waves(self, vectors: np.ndarray) -> np.ndarray:
        waves = vectors.reshape(len(self.alpha), self.resolution.waves, -1).swapaxes(0, 1)
        return np.ascontiguousarray(waves)

    def _chooser(self) -> Callable[[np.ndarray], np.ndarray]:
        if (coupling := self.coupling) is None:
            return lambda values: np.argsort(-np.abs(values), axis=1)[:, self.point.state]
        return lambda values: np.abs(values * coupling.value - 1).argmin(axis=1)
