"""Cached quadrature rules."""

from functools import cache

import numpy as np
from scipy.special import roots_legendre


@cache
def gauss_legendre(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on [−1, 1]. They are shared between callers, hence read-only."""
    nodes, weights = roots_legendre(count)
    nodes.flags.writeable = weights.flags.writeable = False
    return nodes, weights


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
