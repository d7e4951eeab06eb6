"""Propagators acting on partial waves, exactly and with relative accuracy in every wave.

    1/(x + 2rωa + a² + m²) = (1 + u²)/(x + a² + m²) · Σ uⁿ Uₙ(ω),    |u| < 1

Multiplying a series Σ Γₙ Uₙ by Σ uⁿ Uₙ takes one sweep down the waves and one sweep up.
"""

from itertools import product

import numpy as np

from lfengine.contour.singularities import Singularity
from lfengine.kernels import ladder_ratio
from lfengine.parameters import Point
from lfengine.propagators import constituents, shifts


class PoleFactor:
    """One weighted pole, as an operator on arrays indexed by wave, α and node."""

    def __init__(self, pole: Singularity, r: np.ndarray, weight: float = 1.0) -> None:
        self._ratio = -ladder_ratio(r, pole.shift, pole.mass)  # type: ignore[arg-type]
        self._size = weight * (1 + self._ratio**2) / pole.denominator(r, 0)

    def __call__(self, waves: np.ndarray) -> np.ndarray:
        result = waves * self._size
        for n in range(len(result) - 1, 0, -1):
            result[n - 1] += self._ratio * result[n]
        for n in range(1, len(result)):
            result[n] += self._ratio * result[n - 1]
        return result


class Propagators:
    """G₀ for a column of α on the nodes r."""

    def __init__(self, point: Point, alpha: np.ndarray, r: np.ndarray) -> None:
        self._lines = [
            [PoleFactor(Singularity("", a, pole.mass_squared), r, pole.weight) for pole in line]
            for line, a in zip(constituents(point), shifts(point.sqrt_t, alpha), strict=True)
        ]

    def __call__(self, waves: np.ndarray) -> np.ndarray:
        for first, *others in self._lines:
            waves = sum((pole(waves) for pole in others), first(waves))
        return waves

    def terms(self, waves: np.ndarray) -> np.ndarray:
        """G₀Γ for each pair of poles, along a new first axis."""
        return np.array([two(one(waves)) for one, two in product(*self._lines)])
