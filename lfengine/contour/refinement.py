"""How far to refine: raise the resolution until the error meets its goal, and keep the best."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from lfengine.contour.batch import Batch, Profile
from lfengine.contour.profiles import Comparison

Result = tuple[np.ndarray, np.ndarray]
Reduction = Callable[[Batch, Profile, Profile], Comparison]

# A deeper fraction gains about a digit where the cuts of Γ are nearly straight, which a small
# error shows. Where they curve, it loses.
_CONVERGING = 4e-3
# Below this error, two depths that agree can be trusted without a third.
_CLEAR_AGREEMENT = 3e-3


class Best:
    """The result with the smallest error so far, for each α along the first axis."""

    def __init__(self, scale: float = 0.0) -> None:
        self._scale = max(scale, 1e-300)
        self._seen: list[Result] = []

    def add(self, value: np.ndarray, error: np.ndarray) -> None:
        self._seen.append((value, np.where(np.isfinite(value + error), error, np.inf)))

    @property
    def result(self) -> Result:
        values, errors = (np.array(part) for part in zip(*self._seen, strict=True))
        worst = errors.reshape(*errors.shape[:2], -1).max(axis=2, initial=0.0)
        choice = worst.argmin(axis=0), np.arange(worst.shape[1])
        return values[choice], errors[choice]

    def size(self, value: np.ndarray) -> float:
        """What errors are relative to: these values, or larger ones elsewhere on the curve."""
        return float(np.abs(value[np.isfinite(value)]).max(initial=self._scale))

    @property
    def relative_error(self) -> float:
        value, error = self.result
        return float(error.max(initial=0.0) / self.size(value))


def converged(values: Iterable[tuple[np.ndarray, np.ndarray]], tolerance: float) -> Result:
    """Compare successive pairs of a value and its own relative doubt, for a single α."""
    best = Best()
    for (coarse, _), (fine, doubt) in pairwise(values):
        best.add(fine, np.abs(fine - coarse) + (doubt + 1e-14) * np.abs(fine))
        if best.relative_error <= tolerance:
            break
    return best.result


def projected(batch: Batch, reduce: Reduction, tolerance: float, scale: float) -> Result:
    """A light-front quantity on one batch. `scale` is its largest value in other batches."""
    best = Best(scale)
    # The nodes of an excited state take more terms to describe.
    depth = 5 if batch.point.state else 3
    _refine(best, batch, reduce, tolerance, depth)
    if tolerance / 2 < best.relative_error < _CONVERGING:
        _refine(best, batch, reduce, tolerance, depth + 2)
    return best.result


def _refine(best: Best, batch: Batch, reduce: Reduction, tolerance: float, depth: int) -> None:
    resolutions = [r for r in batch.resolutions if r.waves >= 2 * depth + 4]
    previous = np.inf
    for pair in pairwise(resolutions):
        coarse, fine = (batch.profile(resolution, depth) for resolution in pair)
        value, grid_error, depth_error = reduce(batch, coarse, fine)
        error = grid_error + depth_error
        if len(fine.psi) < 3 and not error.max() <= _CLEAR_AGREEMENT * best.size(value):
            best.add(value, np.full_like(error, np.inf))
            continue
        best.add(value, error)
        stalled = error.max() > 0.7 * previous or grid_error.max() < 0.03 * depth_error.max()
        if best.relative_error <= tolerance / 2 or (stalled and len(fine.psi) == 3):
            return
        previous = error.max()
