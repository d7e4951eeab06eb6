"""The momentum fraction in a variable t, around whose real axis every integrand is analytic.

t is ln(ξ/η) towards the ends, and stretches the peak of width κ at α = ε.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lfengine.nakanishi.frame import Frame


class Shares(NamedTuple):
    """ξ and η = 1 − ξ at t, kept apart because either loses the other near its end, and dξ/dt."""

    t: Any
    struck: Any
    spectator: Any
    slope: Any


@dataclass(frozen=True)
class FractionMap:
    """The wave function has structure from t = `low` to `high`, and powers of ξ or η beyond."""

    peak: float
    width: float
    low: float
    high: float

    @classmethod
    def of(cls, frame: Frame) -> "FractionMap":
        epsilon, least, heaviest = frame.point.epsilon, frame.least_offset, frame.heaviest
        peak = np.arctanh(epsilon)
        width = min(1.0, np.sqrt(abs(frame.kappa_squared) / (1 - epsilon**2)))
        # A heavy exchange acts as a contact but for a layer at each end.
        layer = heaviest * (heaviest / least + 2 / np.sqrt(least))
        sides = np.array([-1, 1])
        edges = sides * (np.log1p(layer + 2 / (1 - sides * epsilon) ** 2) + 1) / 2
        return cls(peak, width, *2 * np.arcsinh(np.sinh(edges - peak) / width))

    def located(self, alpha: Any) -> Any:
        """The t of an α inside (−1, 1)."""
        return 2 * np.arcsinh(np.sinh(np.arctanh(alpha) - self.peak) / self.width)

    def shares(self, t: np.ndarray) -> Shares:
        offset = np.arcsinh(self.width * np.sinh(t / 2))
        odds = np.exp(2 * (offset + self.peak))
        struck, spectator = 1 / (1 + 1 / odds), 1 / (1 + odds)
        slope = struck * spectator * self.width * np.cosh(t / 2) / np.cosh(offset)
        return Shares(t, struck, spectator, slope)
