"""The parton density as a light-front projection, like ψ:

    TMD(ξ, x) = 16π²f² ξ (1/iπ) ∫dz Ψ²D₂,    Ψ²D₂ = G₀ Γ²/D₁,

where D₁ and D₂ are the inverse propagators. It has the cuts of ψ, so the same contours serve.
"""

from dataclasses import dataclass

import numpy as np

from lfengine.contour.integrand import Integrand
from lfengine.contour.projection import Samples
from lfengine.contour.singularities import Singularity
from lfengine.euclidean.angular import decay_ratio
from lfengine.interaction.point import Point


@dataclass(frozen=True)
class Struck(Integrand):
    """Γ²/D₁. With `integrated`, the curve that is sought is the integral over x."""

    point: Point
    integrated: bool

    power = 2
    keeps_parity = False

    def in_waves(self, point: Point, r: np.ndarray, gamma: np.ndarray) -> np.ndarray:
        pole = _pole(point, point.epsilon)
        ratio, size = decay_ratio(pole.denominator(r, 0), 2 * r * pole.shift)
        harmonics = size / (1 - ratio**2) * np.vander(ratio, len(gamma), increasing=True).T
        return _product(gamma, _harmonics(_product(gamma, harmonics)))

    def at_samples(self, point: Point, at: Samples, gamma: np.ndarray) -> np.ndarray:
        return np.asarray(gamma**2 / _pole(point, at.alpha).denominator(at.r, at.omega))

    def shape(self, alpha: np.ndarray, psi: np.ndarray) -> np.ndarray:
        """That of the valence part, ηψ². Its integral over x is about ηφ²/A."""
        offset = self.point.light_front_poles(alpha)[0][1] if self.integrated else 1
        return np.asarray((1 - alpha) * psi**2 / offset)


def _pole(point: Point, alpha: np.ndarray | float) -> Singularity:
    return Singularity("struck", point.shifts(alpha)[0], (1 + point.epsilon) ** 2)


def _harmonics(waves: np.ndarray) -> np.ndarray:
    """The cₘ in Σ wavesₙ Uₙ(cos θ) = Σ c₍|m|₎ e^(imθ)."""
    found = np.empty_like(waves)
    for parity in (0, 1):
        found[parity::2] = np.cumsum(waves[parity::2][::-1], axis=0)[::-1]
    return found


def _product(waves: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """The waves of the product. Unlike a rule in ω, this leaves the tiny ones their digits."""
    n, total = np.arange(len(waves)), np.zeros(waves.shape, complex)
    padded = np.pad(harmonics, ((0, len(waves) + 2), (0, 0)))
    for k in np.flatnonzero(waves.any(axis=1)):
        total += waves[k] * (padded[abs(n - k)] - padded[k + 2 : k + 2 + len(waves)])
    return total
