"""Chebyshev interpolation on the zeros of Tₙ, at real or complex arguments."""

from functools import cache

import numpy as np


@cache
def nodes(count: int) -> np.ndarray:
    return -np.cos(np.pi * (np.arange(count) + 0.5) / count)


@cache
def to_coefficients(count: int) -> np.ndarray:
    """The matrix from values at the nodes to coefficients."""
    matrix = 2 / count * polynomials(nodes(count), count)
    matrix[0] /= 2
    return matrix


def polynomials(s: np.ndarray, count: int, factor: np.ndarray | float = 1.0) -> np.ndarray:
    """factor × Tₖ(s) for k below `count`, along a new first axis."""
    values = np.empty((count, *s.shape), np.result_type(s, factor))
    values[0], values[1] = factor, factor * s
    twice = 2 * s
    for k in range(2, count):
        np.multiply(twice, values[k - 1], out=values[k])
        values[k] -= values[k - 2]
    return values
