"""Nodes, interpolation and quadrature in α.

With p = (α − ε)/√(1 − α²), a function of α is E(p²) + b O(p²), where b = p/√(p² + 1 + t) is odd
and bounded. So one interpolation in p² serves both parts, and for ε = 0 either alone.
"""

from functools import cached_property

import numpy as np

from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.rational import Interpolation
from lfengine.numerics.quadrature import gauss_legendre


class FractionGrid:
    """With a `parity` of ±1 in α, only the nodes at α > 0 carry values; with 0, all do."""

    def __init__(self, frame: Frame, squares: Interpolation, parity: int) -> None:
        order = np.argsort(squares.nodes)
        self._frame, self.parity = frame, parity
        self._squares = Interpolation(squares.nodes[order], squares.weights[order])
        self._p = np.sqrt(self._squares.nodes)
        self.nodes = frame.fractions(np.concatenate([-self._p[::-1], self._p]))
        self.carriers = frame.fractions(self._p) if parity else self.nodes

    def cardinals(self, at: Fractions) -> np.ndarray:
        """The carriers' weights in the value at each α, along a new last axis."""
        p = self._frame.momentum(at)
        even = self._squares.cardinals(p.ravel() ** 2).T.reshape(*p.shape, -1)
        even = even.real if self._frame.is_real else even
        if self.parity > 0:
            return even
        odd = even * (self._odd(p)[..., None] / self._odd(self._p))
        if self.parity:
            return odd
        return np.concatenate([(even - odd)[..., ::-1], even + odd], axis=-1) / 2

    @cached_property
    def edges(self) -> Fractions:
        """The nodes, and α = ±1."""
        plus, minus = self.nodes
        return Fractions(np.concatenate([[0], plus, [2]]), np.concatenate([[2], minus, [0]]))

    def _odd(self, p: np.ndarray) -> np.ndarray:
        return np.asarray(p / np.sqrt(p * p + self._frame.kappa_squared))


def between(edges: Fractions, order: int) -> tuple[Fractions, np.ndarray]:
    """A Gauss rule for dα on each interval, along a new last axis.

    It runs along a chord in √(1 ± α), so that these roots are smooth too.
    """
    unit, weights = gauss_legendre(order)
    plus, minus = np.sqrt(edges.column)
    a, b = (root[:-1] * (1 - unit) + root[1:] * (1 + unit) for root in (plus, minus))
    norm, area = 2 / (a * a + b * b), plus[1:] * minus[:-1] - plus[:-1] * minus[1:]
    return Fractions(a * a * norm, b * b * norm), 2 * area * weights * a * b * norm**2
