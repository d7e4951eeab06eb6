"""Coordinates on [−1, 1] in which the wave function is smooth.

F(X, α) = ψ(x, α), with X = x + A(α), is analytic in a strip around ln X and around artanh α. Each
map is linear in that variable as far as F has structure, and closes the tails with a small power.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

# Beyond the linear part, 1 − |s| goes like (1 − |α|)^(_TAIL/2).
_TAIL = 2 / 3


@dataclass(frozen=True)
class MomentumMap:
    """X from `least` to infinity along a ray; logarithmic up to `knee`, then X^(−1/4)."""

    least: complex
    knee: complex

    def coordinate(self, big_x: np.ndarray) -> np.ndarray:
        return np.asarray(1 - 2 / self._span * np.log(1 + np.sqrt(np.sqrt(self.knee / big_x))))

    def position(self, s: np.ndarray) -> np.ndarray:
        return np.asarray(self.knee / np.expm1(self._span * (1 - s) / 2) ** 4)

    @property
    def _span(self) -> float:
        return float(np.log1p(abs(self.knee / self.least) ** 0.25))

    @property
    def length(self) -> float:
        """The length of the mapped interval, in units of ln X."""
        return 4 * self._span


class Fractions(NamedTuple):
    """1 + α and 1 − α, kept apart because α alone loses them near its ends."""

    plus: Any
    minus: Any

    @property
    def alpha(self) -> Any:
        return (self.plus - self.minus) / 2

    @property
    def product(self) -> Any:
        return self.plus * self.minus


@dataclass(frozen=True)
class FractionMap:
    """α through w = arsinh(sinh(artanh α − `peak`)/`width`), linear from `low` to `high` in w."""

    peak: float
    width: float
    low: float
    high: float

    def coordinate(self, alpha: np.ndarray) -> np.ndarray:
        y = np.arctanh(np.clip(alpha, -1 + 1e-16, 1 - 1e-16))
        w = np.arcsinh(np.sinh(y - self.peak) / self.width) - (self.low + self.high) / 2
        return np.asarray(np.arctanh(np.tanh(self._span) * np.tanh(_TAIL * w / 2)) / self._span)

    def position(self, s: np.ndarray) -> tuple[Fractions, np.ndarray]:
        """α and dα/ds."""
        span = self._span
        w = np.log(np.sinh(span * (1 + s)) / np.sinh(span * (1 - s))) / _TAIL
        w += (self.low + self.high) / 2
        dw = span / _TAIL * (1 / np.tanh(span * (1 + s)) + 1 / np.tanh(span * (1 - s)))
        offset = np.arcsinh(self.width * np.sinh(w))
        ratio = np.exp(2 * (offset + self.peak))
        fractions = Fractions(2 / (1 + 1 / ratio), 2 / (1 + ratio))
        return fractions, fractions.product * self.width * np.cosh(w) / np.cosh(offset) * dw

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def _span(self) -> float:
        return _TAIL * self.length / 4
