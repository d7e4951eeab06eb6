"""Quadrature rules, and the polynomials of the partial waves."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss


@cache
def gauss_legendre(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on [−1, 1]. They are shared between callers, hence read-only."""
    nodes, weights = leggauss(count)
    nodes.flags.writeable = weights.flags.writeable = False
    return nodes, weights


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
