"""What a grid must resolve of a function D(ℓ²), found from its values alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lfengine.core.errors import NoSolution, Unsupported

# Intervals of ln ℓ², each with a Chebyshev series.
_LEAST, _MOST, _WIDEST, _NARROWEST = -32.0, 40.0, 1.0, 1 / 8
_NODES = chebyshev.chebpts1(16)
_TO_TAIL = np.linalg.inv(chebyshev.chebvander(_NODES, 15))[-2:]
_RESOLVED = 1e-10
# D counts as gone below this share, and as flat until it has changed by this one.
_NEGLIGIBLE, _FLAT = 1e-7, 0.3
# The squared momenta of a weakly, a moderately and a strongly bound state.
_BINDINGS = np.array([1e-4, 1e-2, 1.0])
_MOST_FEATURES = 6


class Survey(NamedTuple):
    """`masses` stand in for the singularities, and `step` is the longest safe step in ln ℓ."""

    masses: np.ndarray
    lightest: float
    step: float
    doubt: float


def survey(function: Callable[[np.ndarray], np.ndarray]) -> Survey:
    l2 = np.exp(np.arange(_LEAST, _MOST, 1 / 64))
    values = function(l2)
    sizes = (abs(values) * _felt(l2)).max(axis=1)
    if not sizes.all():
        raise NoSolution("D vanishes everywhere, so nothing binds")

    def share(at: np.ndarray) -> np.ndarray:
        """The most that a unit of D at this ℓ² can matter to any state."""
        return (_felt(at.ravel()) / sizes[:, None]).max(axis=0).reshape(at.shape)

    matters = abs(values) * share(l2)
    if matters[-1] > _NEGLIGIBLE:
        raise Unsupported(f"D must fall off at large ℓ², but is {values[-1]:.3g} at {l2[-1]:.0e}")
    if matters[0] > 1e-3:
        raise Unsupported("D grows too fast as ℓ² → 0: the equation needs ℓ⁴D → 0")
    lightest, heaviest = _range_mass(l2, values), np.sqrt(l2[matters > _NEGLIGIBLE][-1])
    centres, widths, remainder = _narrow_intervals(function, share)
    # A pole at these ℓ² would have made the same intervals necessary.
    features = -1j * np.exp((centres + 1.5j * widths) / 2)[:_MOST_FEATURES]
    masses = np.array([lightest, heaviest, *features, *features.conj()])
    step = widths.min(initial=_WIDEST) if remainder < 10 * _RESOLVED else _NARROWEST
    return Survey(masses, lightest, float(step), float(remainder + matters[0] * 1e-3 + 1e-13))


def _felt(l2: np.ndarray) -> np.ndarray:
    """The weight of D in ∫d ln ℓ², for each of the bindings."""
    return (l2 / (l2 + _BINDINGS[:, None])) ** 2


def _range_mass(l2: np.ndarray, values: np.ndarray) -> float:
    """The ℓ up to which D keeps its value at 0; a vanishing D counts as keeping it."""
    size = max(abs(values[0]), abs(values[l2 > 1e-6]).max())
    changed = np.sqrt(l2[(abs(values - values[0]) > _FLAT * size).argmax()])
    return float(max(changed, 1e-5))


def _narrow_intervals(
    function: Callable[[np.ndarray], np.ndarray], share: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray, float]:
    """Centres and widths of those that had to be halved, narrowest first, and the last misfit."""
    centres, width = np.arange(_LEAST, _MOST, _WIDEST) + _WIDEST / 2, _WIDEST
    found = [np.empty((2, 0))]
    while True:
        l2 = np.exp(centres + width / 2 * _NODES[:, None])
        misfit = abs(_TO_TAIL @ function(l2)).sum(axis=0) * share(l2).max(axis=0)
        rough = misfit > _RESOLVED
        if width < _WIDEST:
            found.insert(0, np.array([centres, np.full_like(centres, width)])[:, ~rough])
        if width <= _NARROWEST or not rough.any():
            centres, widths = np.concatenate(found, axis=1)
            return centres, widths, float(misfit[rough].max(initial=0.0))
        width /= 2
        centres = np.concatenate([centres[rough] - width / 2, centres[rough] + width / 2])
