"""Refinement of a result that also errs in its continuation, which no grid improves."""

from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.numerics.refinement import Level, refined

# Below this share of the continuation's error, that of the grid is not worth a finer one.
_NEGLIGIBLE = 0.03


class Comparison(NamedTuple):
    value: np.ndarray
    grid_error: np.ndarray
    continuation_error: np.ndarray


def refined_while_it_helps(
    levels: Iterable[Level],
    compare: Callable[[Level, Level], Comparison],
    tolerance: float,
    scale: float = 0.0,
) -> Estimate:
    """A value that is not finite gets an infinite error, and leaves the others as they are."""
    stalled, before = False, 0.0

    def summed(rough: Level, fine: Level) -> Estimate:
        nonlocal stalled, before
        value, grid_error, continuation_error = compare(rough, fine)
        # A continuation's error that still halves is the grid's noise in the higher waves.
        now = continuation_error.max()
        stalled, before = grid_error.max() < _NEGLIGIBLE * now < np.inf and 2 * now > before, now
        error = grid_error + continuation_error
        return Estimate(value, np.where(np.isfinite(value + error), error, np.inf), "contour")

    with np.errstate(all="ignore"):
        return refined(takewhile(lambda _: not stalled, levels), summed, tolerance, scale)


def sharper(one: Estimate, other: Estimate) -> Estimate:
    """Value by value, the one with the smaller error. What neither accounts for adds to it."""
    first = one.error <= other.error
    with np.errstate(invalid="ignore"):
        apart = abs(one.value - other.value)
        error = np.minimum(one.error, other.error)
        error = np.where(apart > one.error + other.error, apart, error)
    return Estimate(np.where(first, one.value, other.value), error, "contour")


def missing(shape: tuple[int, ...]) -> Estimate:
    return Estimate(np.full(shape, complex(np.nan, np.nan)), np.full(shape, np.inf), "contour")


def largest_known(estimate: Estimate) -> float:
    """The size of a curve, from those of its values that are known to a tenth."""
    size = abs(estimate.value)
    return float(size[estimate.error < 0.1 * size].max(initial=0.0))


def converged(levels: Iterable[tuple[Any, Any, Any]], tolerance: float) -> Estimate:
    """From ever finer values, each with an absolute and a relative error of its own."""

    def compare(rough: tuple[Any, Any, Any], fine: tuple[Any, Any, Any]) -> Comparison:
        value, error, doubt = fine
        change = abs(value - rough[0]) + error + (doubt + 1e-14) * abs(value)
        return Comparison(value, change, np.zeros(1))

    return refined_while_it_helps(levels, compare, tolerance)
