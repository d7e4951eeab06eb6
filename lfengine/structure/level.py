"""The distributions on one solution of the Nakanishi equation, with rules of one accuracy.

They lack the factor f². Each has a last axis: the value, and its size without cancellations.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.structure.density import Density
from lfengine.structure.overlap import Overlap
from lfengine.structure.rules import Rules
from lfengine.structure.schwinger import SchwingerWeight

Measure = Callable[[Overlap], np.ndarray]
Part = Callable[[Density], list[Overlap]]


class Level:
    """It resolves squared transverse momenta up to `x`, and momentum transfers up to `q2`."""

    def __init__(self, solution: WaveFunction, digits: float, x: float, q2: float) -> None:
        self.solution, self.digits, self._q2 = solution, digits, q2
        self.hardest = solution.frame.largest_scale + x + q2
        self._at_rest = solution.frame.largest_scale + x
        self._weight = SchwingerWeight(solution, digits, self.hardest)
        self._map = self._weight.map

    @cached_property
    def charge(self) -> np.ndarray:
        """F(0)."""
        return self.integral(Overlap.pdf)

    def along(self, alpha: np.ndarray, measure: Measure) -> np.ndarray:
        """At each α. Every density vanishes at the ends."""
        inside = abs(alpha) < 1
        t = self._map.located(np.where(inside, alpha, 0))
        values = self._at(t, np.full(len(t), self.digits), measure, Density.whole)
        return np.asarray((values.T * inside).T)

    def integral(self, measure: Measure, part: Part = Density.whole) -> np.ndarray:
        # The spectator takes up ηQ, so a large Q favours small η.
        edge = np.sqrt(1 + self._q2 / self.solution.frame.least_offset)
        t, weights, digits = Rules(self._map, self.digits).fractions(1 / edge)
        return np.tensordot(weights, self._at(t, digits, measure, part), 1)

    def moments(self, order: np.ndarray) -> np.ndarray:
        # ξⁿ is an edge at η = 1/n, which takes shorter steps.
        edge = 1 + order.max()
        t, weights, digits = Rules(self._map, self.digits + np.log10(edge)).fractions(1 / edge)
        pdf = self._at(t, digits.clip(max=self.digits), Overlap.pdf, Density.whole)
        powers = self._map.shares(t).struck ** order[:, None]
        return np.asarray(powers * weights @ pdf)

    def _at(self, t: np.ndarray, digits: np.ndarray, measure: Measure, part: Part) -> np.ndarray:
        hardest = self._at_rest + self._q2 * self._map.shares(t).spectator ** 2
        densities = (Density(self._weight, *at) for at in zip(t, digits, hardest, strict=True))
        terms = np.array([[measure(overlap) for overlap in part(d)] for d in densities])
        return np.stack([terms.sum(axis=1), abs(terms).sum(axis=1)], axis=-1)
