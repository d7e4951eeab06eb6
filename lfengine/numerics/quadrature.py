"""Quadrature rules, and the polynomials that go with them."""

from collections.abc import Iterable
from functools import cache
from math import comb
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike


@cache
def gauss_legendre(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on [−1, 1]. They are shared between callers, hence read-only."""
    nodes, weights = leggauss(count)
    nodes.flags.writeable = weights.flags.writeable = False
    return nodes, weights


def gauss_panels(starts: ArrayLike, ends: ArrayLike, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights, by panel and node."""
    nodes, weights = gauss_legendre(order)
    half = np.subtract(ends, starts)[:, None] / 2
    return np.asarray(starts)[:, None] + half * (1 + nodes), half * weights


def gauss_between(edges: ArrayLike, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights of the panels from each edge to the next, in one line."""
    edges = np.asarray(edges)
    nodes, weights = gauss_panels(edges[:-1], edges[1:], order)
    return nodes.ravel(), weights.ravel()


def powers_of_line(offset: float, slope: float, orders: Iterable[int], count: int) -> np.ndarray:
    """For each n, the first `count` coefficients of (offset + slope·x)ⁿ."""
    rows = [[comb(n, k) * offset ** max(n - k, 0) for k in range(count)] for n in orders]
    return np.array(rows, float) * slope ** np.arange(count)


def chebyshev_u(order: np.ndarray, x: Any) -> np.ndarray:
    """Uₙ(x) for each n in `order`, along a new first axis."""
    values = [0 * np.asarray(x), np.ones_like(x)]
    for _ in range(int(order.max())):
        values.append(2 * x * values[-1] - values[-2])
    return np.array(values[1:])[order]


def whole_line(low: np.ndarray, high: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """A rule on the real line for integrands that decay like e^−|u| outside [low, high].

    It is the trapezoidal rule with doubly exponential tails. The nodes run along a new last axis,
    at most `step` apart inside the interval.
    """
    low, high = np.asarray(low)[..., None], np.asarray(high)[..., None]
    margin, stretch = 8.0, 1.5
    span = high - low + 2 * margin
    count = int(np.ceil(span.max() / step)) + 1
    u = low - margin + span * np.linspace(0, 1, count)
    above, below = np.exp((u - high - 3) / stretch), np.exp((low - u - 3) / stretch)
    return u + above - below, span / (count - 1) * (1 + (above + below) / stretch)
