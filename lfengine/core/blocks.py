"""Long axes in blocks, so that a route's working arrays stay small whatever the grid."""

from collections.abc import Callable, Mapping

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.core.tables import Observable

_LONGEST_AXIS = 512
_MOST_VALUES = 32_768


def in_blocks(
    compute: Callable[[Mapping[str, np.ndarray]], Estimate],
    observable: Observable,
    axes: Mapping[str, np.ndarray],
) -> Estimate:
    if not axes:
        return compute(axes)
    longest = max(axes, key=lambda name: len(axes[name]))
    lengths = [len(values) for values in axes.values()]
    if max(lengths) <= _LONGEST_AXIS and np.prod(lengths) <= _MOST_VALUES:
        return compute(axes)
    # Every second value, so that each half spans the curve and aims at the same absolute error.
    even, odd = (
        in_blocks(compute, observable, {**axes, longest: axes[longest][first::2]})
        for first in (0, 1)
    )

    def merged(one: np.ndarray, two: np.ndarray, dims: tuple[str, ...]) -> np.ndarray:
        return _interleaved(one, two, dims.index(longest)) if longest in dims else one

    dims, companions = observable.dims, dict(observable.companions)
    return Estimate(
        merged(even.value, odd.value, dims),
        merged(even.error, odd.error, dims),
        even.method,
        even.reason or odd.reason,
        {
            key: merged(v, odd.extras[key], companions.get(key, dims))
            for key, v in even.extras.items()
        },
    )


def _interleaved(even: np.ndarray, odd: np.ndarray, axis: int) -> np.ndarray:
    even, odd = np.moveaxis(even, axis, 0), np.moveaxis(odd, axis, 0)
    both = np.empty((len(even) + len(odd), *even.shape[1:]), np.result_type(even, odd))
    both[0::2], both[1::2] = even, odd
    return np.moveaxis(both, 0, axis)
