"""Trapezoidal rules in logarithmic variables, for a given number of digits.

Their constants are measured: for ground states with β ≤ 10, a binding of 0.01 or more, |ε| ≤ 0.6
and Q² ≤ 1e4, a value has that many digits of its own size, at any α.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import log

import numpy as np

from lfengine.structure.fractions import FractionMap

Rule = tuple[np.ndarray, np.ndarray]

# After the integral over time, the gap between fractions takes steps this much longer.
_GAP_STEP = 1.45
# Gaps far below the wave function's scales weigh little, so the tail may start this early.
_EARLY_TAIL = 2.5
# For each digit: the length over which a tail's steps grow by e, and where they start to.
_TAPER = 0.4
# dξ times a density vanishes like this power of ξη.
_END_POWER = 4
_FEWEST_DIGITS = 3.5


@dataclass(frozen=True)
class Rules:
    """`span` is ln(the hardest squared momentum over A)."""

    map: FractionMap
    digits: float

    def fractions(self, least_spectator: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """t, dξ and the digits needed there, for a density with structure down to that η."""
        low, high = self.map.low, max(self.map.high, self.map.located(1 - least_spectator))
        t, dt = _tapered(low, high, self._step, self.digits, (_END_POWER, _END_POWER))
        spared = np.floor((_END_POWER - 1) * np.maximum(low - t, t - high).clip(0) / log(10))
        return t, dt * self.map.shares(t).slope, np.maximum(self.digits - spared, _FEWEST_DIGITS)

    def lengths(self, span: float) -> Rule:
        """λA and its measure, for an integrand that ends like e^−λA."""
        u, du = _tapered(-round(span), log(2.3 * self.digits + 10), self._step, self.digits, (1, 0))
        return np.exp(u), np.exp(u) * du

    def beside(self, t: float, side: int, span: float) -> Rule:
        """Distances in t to the fractions above or below, crowded towards 0, and their measure."""
        length = max(self.map.high - t if side > 0 else t - self.map.low, 0)
        low, step = -round(span - min(span / 3, _EARLY_TAIL)), _GAP_STEP * self._step
        # Either end vanishes like y dy, but a large Q² takes a power from y → 0.
        v, dv = _tapered(low, round(length), step, self.digits, (1, 1 if side > 0 else 2))
        return np.logaddexp(0, v), dv / (1 + np.exp(-v))

    @property
    def _step(self) -> float:
        """For λⁿe^−λ in ln λ, which errs by e^(−π²/step) times a power of the step."""
        return np.pi**2 / (2.6 * self.digits + 5)


@lru_cache(maxsize=512)
def _tapered(low: float, high: float, step: float, digits: float, rates: tuple[int, int]) -> Rule:
    """Even steps from low to high, then longer ones in tails that fall like e^(−rate |u|).

    At a rate of 0 there is no tail. Callers round their limits, and so share the rules.
    """
    taper, depth = _TAPER * digits, digits * np.log(10) + 1
    first, last = (_tail(rate, depth, taper) if rate else 0 for rate in rates)
    u = np.arange(low - first, high + last + step / 2, step)
    below = np.exp((low - u) / taper - 1 / rates[0])
    above = np.exp((u - high) / taper - 1 / rates[1]) if rates[1] else 0
    return u + above - below, step * (1 + (above + below) / taper)


def _tail(rate: int, depth: float, taper: float) -> float:
    """How far the even steps go on before the tail has fallen by e^−depth."""
    u = np.linspace(0, depth, 200)
    return float(np.interp(depth, rate * (u + np.exp(u / taper - 1 / rate)), u))
