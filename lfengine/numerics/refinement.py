"""Levels of resolution, and the one loop that refines a result until it meets its tolerance."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate, relative_error

Level = TypeVar("Level")


class Resolution(NamedTuple):
    """Of an equation in partial waves, with the accuracy asked of iterations and angular rules."""

    nodes_per_panel: int
    waves: int
    accuracy: float


def refined(
    levels: Iterable[Level],
    compare: Callable[[Level, Level], Estimate],
    tolerance: float,
    scale: float = 0.0,
) -> Estimate:
    """`compare(rough, fine)` on ever finer pairs.

    Levels are drawn only as they are needed, so a generator can end the search early. The
    tolerance is relative to the largest value, or to `scale` if that is larger.
    """
    best = None
    for rough, fine in pairwise(levels):
        latest = compare(rough, fine)
        best = latest if best is None else _better(best, latest, scale)
        if best.ok and relative_error(best, scale) <= tolerance:
            break
    if best is None:
        raise Unsupported("this point leaves no room for a second grid, to tell the error")
    return best


def _better(earlier: Estimate, later: Estimate, scale: float) -> Estimate:
    """A finer level can lose to round-off. But it can also show that two agreed by chance."""
    with np.errstate(invalid="ignore"):
        contradiction = 2 * abs(earlier.value - later.value)
    earlier = replace(earlier, error=np.fmax(earlier.error, contradiction))
    return min(later, earlier, key=lambda found: (not found.ok, relative_error(found, scale)))
