"""How far to refine: raise the resolution until the error meets its goal, and keep the best."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from lfengine.contour.batch import Batch, Profile
from lfengine.contour.profiles import Comparison

Result = tuple[np.ndarray, np.ndarray]
Reduction = Callable[[Batch, Profile, Profile], Comparison]

# A deeper fraction gains about a digit, but needs the waves to many more.
_DEPTH, _GREATER_DEPTH = 3, 5
# Worth one more refinement even where the tolerance is met.
_AMBITION = 1e-3


class Best:
    """The result with the smallest error so far, for each α along the first axis."""

    def __init__(self) -> None:
        self._seen: list[Result] = []

    def add(self, value: np.ndarray, error: np.ndarray) -> None:
        self._seen.append((value, np.where(np.isfinite(value + error), error, np.inf)))

    @property
    def result(self) -> Result:
        values, errors = (np.array(part) for part in zip(*self._seen, strict=True))
        worst = errors.reshape(*errors.shape[:2], -1).max(axis=2, initial=0.0)
        choice = worst.argmin(axis=0), np.arange(worst.shape[1])
        return values[choice], errors[choice]

    def within(self, tolerance: float, scale: float = 0.0) -> bool:
        value, error = self.result
        size = np.abs(value[np.isfinite(error)]).max(initial=scale)
        return bool(error.max(initial=0.0) <= tolerance * size)


def converged(values: Iterable[tuple[np.ndarray, np.ndarray]], tolerance: float) -> Result:
    """Compare successive pairs of a value and its own relative doubt, for a single α."""
    best = Best()
    for (coarse, _), (fine, doubt) in pairwise(values):
        best.add(fine, np.abs(fine - coarse) + (doubt + 1e-14) * np.abs(fine))
        if best.within(tolerance):
            break
    return best.result


def projected(batch: Batch, reduce: Reduction, tolerance: float) -> Result:
    """A light-front quantity on one batch."""
    best = Best()
    for step, pair in enumerate(pairwise(batch.resolutions)):
        value, grid_error, depth_error = reduce(batch, *(batch.profile(r, _DEPTH) for r in pair))
        best.add(value, grid_error + depth_error)
        if best.within(tolerance / 2 if step else min(tolerance / 2, _AMBITION)):
            return best.result
        if step and grid_error.max() < 0.1 * depth_error.max():
            break
    if not depth_error.max() > grid_error.max():
        return best.result
    for pair in pairwise(batch.resolutions[2:5]):
        value, *errors = reduce(batch, *(batch.profile(r, _GREATER_DEPTH) for r in pair))
        best.add(value, np.sum(errors, axis=0))
        if best.within(tolerance / 2):
            break
    return best.result
