"""Two sums of Gaussians in k⊥, and the densities that their product gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

# Exponentials that underflow take ten times as long.
_LEAST_EXPONENT = -700.0
# This many numbers stay in the processor's cache.
_BLOCK = 40_000
# Of the accuracy: terms below this are dropped, and together cost a twentieth of it.
_DROPPED = 2e-3


class Factor(NamedTuple):
    """Weights by spectator's share y and by time p, of Gaussians with λ = p/gap."""

    y: np.ndarray
    gap: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True)
class Overlap:
    """Σ w w′ e^(−(λ + λ′)x) over pairs at equal times, to a relative `accuracy`."""

    time: np.ndarray
    first: Factor
    second: Factor
    accuracy: float

    def pdf(self) -> np.ndarray:
        return np.vdot(self.first.weights / self.time @ self.second.weights.T, self._per_length)

    def slope(self) -> np.ndarray:
        """−∂H/∂Q² at Q = 0."""
        return np.vdot(self.first.weights @ self.second.weights.T, self._per_length * self._radii)

    def tmd(self, x: np.ndarray) -> np.ndarray:
        first, second = (
            _exp(np.multiply.outer(-self.time, x[:, None] / gap)) @ weights.T[..., None]
            for _, gap, weights in (self.first, self.second)
        )
        return np.asarray((first * second).sum(axis=(0, 2)))

    def gpd(self, q2: np.ndarray) -> np.ndarray:
        """Two Gaussians that stand ηQ apart overlap by e^(−τQ²)/(λ + λ′), τ = p yy′/(y′ − y)."""
        weights = (self.first.weights / self.time)[:, None] * self.second.weights
        weights *= self._per_length[..., None]
        radii = self._radii[..., None] * self.time
        kept = np.flatnonzero(abs(weights) > self._limit(radii, q2.max()))
        weights, radii = weights.take(kept), radii.take(kept)
        size, total = max(_BLOCK // len(q2), 1), np.zeros(len(q2))
        for k in range(0, len(kept), size):
            total += _exp(np.multiply.outer(-q2, radii[k : k + size])) @ weights[k : k + size]
        return total

    def _limit(self, radii: np.ndarray, q2: float) -> np.ndarray:
        """A term lasts up to Q² = 1/τ, by when H has fallen no faster than (1 + ⟨τ⟩Q²)⁻²."""
        total = abs(self.pdf()) + 1e-100
        mean = abs(self.slope()) / total + 1e-100
        limit = np.clip(radii, mean / (1 + mean * q2), mean)
        limit *= limit * (_DROPPED * self.accuracy * total / mean**2)
        return np.asarray(limit)

    @cached_property
    def _per_length(self) -> np.ndarray:
        """p/(λ + λ′)."""
        return np.asarray(1 / np.add.outer(1 / self.first.gap, 1 / self.second.gap))

    @cached_property
    def _radii(self) -> np.ndarray:
        """τ/p."""
        first, second = self.first, self.second
        return np.asarray(np.outer(first.y, second.y) / np.add.outer(first.gap, second.gap))


def _exp(exponent: np.ndarray) -> np.ndarray:
    """In place."""
    return np.asarray(np.exp(np.maximum(exponent, _LEAST_EXPONENT, out=exponent), out=exponent))
