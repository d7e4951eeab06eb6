"""Two sums of Gaussians in k⊥, and the densities that their product gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

# Exponentials that underflow take ten times as long.
_LEAST_EXPONENT = -700.0
# This many numbers stay in the processor's cache.
_BLOCK = 15_000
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
        total, size = np.zeros(len(q2)), max(2 * _BLOCK // len(q2), 1)
        for weights, radii in self._terms(q2.max()):
            for k in range(0, len(radii), size):
                total += _exp(np.multiply.outer(-q2, radii[k : k + size])) @ weights[k : k + size]
        return total

    def _terms(self, q2: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The weights and τ of those that matter, block by block.

        A term lasts up to Q² = 1/τ, by when H has fallen no faster than (1 + ⟨τ⟩Q²)⁻².
        """
        total = abs(self.pdf()) + 1e-100
        mean = abs(self.slope()) / total + 1e-100
        least, threshold = mean / (1 + mean * q2), _DROPPED * self.accuracy * total / mean**2
        first, second = self.first.weights / self.time, self.second.weights
        size = max(_BLOCK // second.size, 1)
        for rows in (slice(k, k + size) for k in range(0, len(first), size)):
            live = first[rows].any(axis=0)
            weights = first[rows, None, live] * second[:, live] * self._per_length[rows, :, None]
            radii = self._radii[rows, :, None] * self.time[live]
            kept = abs(weights) > threshold * np.minimum(np.maximum(radii, least), mean) ** 2
            yield weights[kept], radii[kept]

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
