"""The parton density at one ξ = 1 − η, as an overlap of two wave functions in k⊥.

The integral over k⁻ gives both the same relative light-front time p. With ψ₋(p) the part of Ψ that
has y < η and λ = p/(η − y), and ψ₊(p) the part with y > η and λ = p/(y − η), the density is

    16π²f² ξη [ψ ψ + 2 ∫₀^∞ dp ∂ψ₋/∂p ψ₊].

The first term is the valence density. In both, each factor is a sum of Gaussians in k⊥.
"""

import numpy as np

from lfengine.nakanishi.maps import Fractions
from lfengine.structure.fractions import Shares
from lfengine.structure.overlap import Factor, Overlap
from lfengine.structure.rules import Rules
from lfengine.structure.schwinger import SchwingerWeight

# e^−λA is dropped from here on.
_NEGLIGIBLE = 45.0
# In t. Below it the trapezoid errs less than the difference does.
_CLOSE = 1e-5


class Density:
    """At the fraction t, without the factor f². `hardest` is the largest k⊥² that matters."""

    def __init__(self, weight: SchwingerWeight, t: float, digits: float, hardest: float) -> None:
        self._weight, self._rules = weight, Rules(weight.map, digits)
        self._at = weight.map.shares(np.array([t]))
        self._xi, self._eta = self._at.struck.item(), self._at.spectator.item()
        self._offset = weight.frame.offset(Fractions(2 * self._xi, 2 * self._eta)).item().real
        self._span = np.log(hardest / self._offset)
        self._length, self._measure = np.divide(self._rules.lengths(self._span), self._offset)

    def whole(self) -> list[Overlap]:
        return [*self.valence(), self._beyond_valence()]

    def valence(self) -> list[Overlap]:
        length = self._length
        psi = self._weight.values(self._at, length[None]).T * self._damped(length[:, None])
        factor = Factor(np.full_like(length, self._eta), 1 / length, psi * self._measure[:, None])
        return [self._overlap(np.ones(1), factor, factor, 1.0)]

    def _beyond_valence(self) -> Overlap:
        # λ + λ′ is at least p/ξη.
        time, measure = (part * self._xi * self._eta for part in (self._length, self._measure))
        first, second = self._factor(1, time), self._factor(-1, time)
        # At fixed a, p = ηb − ξa.
        return self._overlap(time, first, second, 2 * measure / self._eta)

    def _overlap(
        self, time: np.ndarray, first: Factor, second: Factor, measure: np.ndarray | float
    ) -> Overlap:
        weights = 16 * np.pi**2 * self._xi * self._eta * measure * first.weights
        return Overlap(time, first._replace(weights=weights), second, 10**-self._rules.digits)

    def _factor(self, side: int, time: np.ndarray) -> Factor:
        """η ∂ψ₋/∂p for the side of the larger ξ, and ψ₊ for the other."""
        distance, dt = self._rules.beside(self._at.t.item(), side, self._span)
        at = self._weight.map.shares(self._at.t + side * distance)
        gap = self._gap(at, distance)
        length = time / gap[:, None]
        weights = (self._weight.derivative if side > 0 else self._weight.values)(at, length)
        weights *= (at.slope * dt / gap)[:, None] * length * self._damped(length)
        return Factor(at.spectator, gap, weights)

    def _gap(self, other: Shares, distance: np.ndarray) -> np.ndarray:
        """|y − η|, in forms that keep its digits at both ends, and when it is tiny."""
        difference = abs(self._eta * other.struck - self._xi * other.spectator)
        trapezoid = distance * (self._at.slope + other.slope) / 2
        return np.where(distance < _CLOSE, trapezoid, difference)

    def _damped(self, length: np.ndarray) -> np.ndarray:
        exponent = length * self._offset
        return np.asarray(np.exp(-np.minimum(exponent, _NEGLIGIBLE)) * (exponent < _NEGLIGIBLE))
