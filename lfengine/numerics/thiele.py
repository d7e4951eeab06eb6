"""Thiele's continued fraction through given points, for many functions at once.

Taken in their given order, the points can lead to a division by zero or to a fraction that skips
some of them. Here the next point is always the one that the fraction so far misses most, and the
fraction ends when it misses none.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

_LARGEST_MISS = 1e-6
_DEGREE_SHIFTS = 4
_TINY = 1e-150
# A leading coefficient this far below its summands is round-off, and would give a far root.
_CANCELLED = 1e-10


class Interpolant:
    """One fraction for each column of values, verified against them."""

    def __init__(self, z: np.ndarray, f: np.ndarray, floor: np.ndarray, shifts: int = 0) -> None:
        self._nodes, self._terms, self._depth = _greedy_fraction(z, f, floor)
        self._slope: Interpolant | None = None
        self.missed = self._misses(z, f, floor)
        self._shifted = shifted = np.asarray(self.missed.any(axis=0))
        if shifted.any() and shifts < _DEGREE_SHIFTS:
            # Equal degrees cannot always interpolate: an even function on seven symmetric points
            # is an example. f(z₀) + (z − z₀) g(z) moves one degree into the numerator.
            self._origin = z[0], f[0, shifted]
            slopes = (f[1:, shifted] - f[0, shifted]) / (z[1:, None] - z[0])
            self._slope = Interpolant(z[1:], slopes, floor[shifted], shifts + 1)
            self.missed = self._misses(z, f, floor)

    def __call__(self, z: np.ndarray, omit: int = 0) -> np.ndarray:
        tail = np.ones((len(z), len(self._depth)), np.result_type(z, self._terms))
        for k in reversed(range(len(self._terms))):
            tail[tail == 0] = _TINY
            tail = self._terms[k] + (k < self._depth - omit) * (z - self._nodes[k]) / tail
        if self._slope is not None:
            node, value = self._origin
            tail[:, self._shifted] = value + (z - node) * self._slope(z, omit)
        return tail

    def polynomials(self, column: int, z: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Numerator and denominator in the variable of z, less the powers that cancel."""
        exact, bounds = self._expanded(column, z, lambda p: p), self._expanded(column, z, _moduli)
        above, below = map(_trimmed, exact, bounds)
        return above, below

    def _expanded(
        self, column: int, z: Polynomial, each: Callable[[Polynomial], Polynomial]
    ) -> tuple[Polynomial, Polynomial]:
        one = z**0
        if self._slope is not None and self._shifted[column]:
            inner, (node, values) = self._shifted[:column].sum(), self._origin
            above, below = self._slope._expanded(inner, z, each)
            return each(one * values[inner]) * below + each(z - node) * above, below
        above, below = each(one * self._terms[self._depth[column], column]), one
        for k in reversed(range(self._depth[column])):
            term, node = self._terms[k, column], self._nodes[k, column]
            above, below = each(one * term) * above + each(z - node) * below, above
        return above, below

    def _misses(self, z: np.ndarray, f: np.ndarray, floor: np.ndarray) -> np.ndarray:
        # Look just beside each point: a pole and a zero that cancel on it would hide a miss.
        gaps = np.abs(np.diff(z))
        step = np.minimum(np.append(gaps, 1.0), np.append(1.0, gaps))
        beside = z + np.maximum(1e-11 * step, 4e-16 * np.abs(z))
        return ~(np.abs(self(beside[:, None]) - f) <= _LARGEST_MISS + 2 * floor)


def _greedy_fraction(
    z: np.ndarray, f: np.ndarray, floor: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nodes zₖ, the terms aₖ, and the index of the last term, for each column of f.

    A convergent A/B is followed through B and the residual A − fB at every point. Both obey the
    recurrence Yₖ = aₖYₖ₋₁ + (z − zₖ₋₁)Yₖ₋₂, which needs no division.
    """
    columns = np.arange(f.shape[1])
    pick = np.abs(f).argmin(axis=0)
    nodes, terms, depth = [z[pick]], [f[pick, columns]], np.zeros(len(columns), int)
    one = np.ones_like(f)
    older, newer = np.stack([one, 0 * one]), np.stack([terms[0] - f, one])
    unused, active = np.ones(f.shape, bool), np.ones(len(columns), bool)
    for _ in range(len(z) - 1):
        unused[pick, columns] = False
        miss = np.where(unused, np.abs(newer[0]) / (np.abs(newer[1]) + _TINY), 0.0)
        pick = miss.argmax(axis=0)
        active &= miss[pick, columns] > floor
        if not active.any():
            break
        older = older * (z[:, None] - nodes[-1])
        terms.append(np.where(active, -older[0, pick, columns] / newer[0, pick, columns], 1.0))
        nodes.append(z[pick])
        depth += active
        older, newer = newer, terms[-1] * newer + older
        rescale = 1 / (np.abs(older[1]) + np.abs(newer[1]) + _TINY)
        older, newer = older * rescale, newer * rescale
    return np.array(nodes), np.array(terms), depth


def _moduli(polynomial: Polynomial) -> Polynomial:
    return Polynomial(np.abs(polynomial.coef))


def _trimmed(polynomial: Polynomial, bound: Polynomial) -> Polynomial:
    """`bound` is the same sum with no cancellation."""
    terms = polynomial.coef
    kept = np.flatnonzero(np.abs(terms) > _CANCELLED * np.abs(bound.coef[: len(terms)]))
    return Polynomial(terms[: kept.max(initial=0) + 1])
