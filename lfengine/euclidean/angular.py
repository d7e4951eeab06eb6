"""The propagator product between partial waves, in closed form.

Partial fractions turn G₀ into a sum of poles 1/(A + Bω). With z = −B/(A + √(A² − B²)), |z| < 1,

    (2/π) ∫dω √(1 − ω²) Uₙ Uₘ/(A + Bω) = (z^|n−m| − z^(n+m+2))/√(A² − B²).

Applying this matrix takes one sweep down the waves and one sweep up, which is exact, and leaves
even a tiny wave its relative accuracy.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from lfengine.interaction.point import Point


def pole_terms(
    point: Point, alpha: np.ndarray, r: np.ndarray, extra_mass: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """A and B, indexed by constituent, pole, α and r."""
    masses = np.array([[pole.mass_squared for pole in line] for line in point.constituents])
    if extra_mass:
        masses = (np.sqrt(masses) + extra_mass) ** 2
    a = np.array(point.shifts(alpha))[:, None, :, None]
    return r * r + (a * a + masses[..., None, None]), 2 * a * r


def decay_ratio(constant: np.ndarray, slope: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """z, and (1 − z²)/√(A² − B²)."""
    # Where A vanishes the pole lies on the cut, which a checked path does not touch.
    ratio = slope / constant
    size = 2 / (1 + np.sqrt(1 - ratio * ratio))
    return -0.5 * ratio * size, size / constant


class Propagators:
    """G₀ on arrays indexed by wave, α and node. One α serves any number of rows.

    `waves` has the step 1, or 2 where equal masses at α = 0 keep even and odd waves apart. With
    `real`, which needs a real mass and path, arrays hold the waves over their `phases`.
    """

    def __init__(
        self, point: Point, alpha: np.ndarray, r: np.ndarray, waves: range, real: bool = False
    ) -> None:
        constant, slope = pole_terms(point, alpha, r)
        z, size = decay_ratio(constant, slope)
        weights = np.array([pole.weight for pole in point.propagator.poles])
        up, down = 1 + alpha[:, None], 1 - alpha[:, None]
        self._pairs = np.multiply.outer(weights, weights)[..., None, None] / (
            down * constant[0][:, None] + up * constant[1]
        )
        self._sizes = up * size[0], down * size[1]
        first = self._sizes[0] * self._pairs.sum(1)
        self.phases, self._real, self._first = np.ones((len(waves), 1, 1)), real, None
        if waves.step == 2:
            # The two constituents then contribute alike.
            stretch, z = size[0] * constant[0], z[0]
            self._parts = 2 * first * stretch
            self._down = self._up = z * z
            self._first = None if waves.start else 1 / stretch
        else:
            sums = np.array([first, self._sizes[1] * self._pairs.sum(0)])
            self._parts, z = sums.reshape(-1, *z.shape[2:]), z.reshape(-1, *z.shape[2:])
            self._down, self._up = (1j * z, -1j * z) if real else (z, z)
            if real:
                self.phases = np.array([1, 1j, -1, -1j])[np.arange(len(waves)) % 4, None, None]
        if real and not point.propagator.skew:
            self._parts, self._down, self._up = (
                part.real.copy() for part in (self._parts, self._down, self._up)
            )
            self._first = None if self._first is None else self._first.real

    @property
    def size(self) -> np.ndarray:
        """Roughly |G₀|, by α and node."""
        return np.asarray(abs(self._parts).sum(axis=0))

    def __call__(self, waves: np.ndarray) -> np.ndarray:
        swept = self._swept(waves[:, None] * self._parts)
        total = swept[:, 0] if len(self._parts) == 1 else swept.sum(axis=1)
        return total.real if self._real and waves.dtype.kind == "f" else total

    def terms(self, waves: np.ndarray) -> Iterator[np.ndarray]:
        """G₀Γ for each pair of poles, on waves of the step 1."""
        swept = self._swept(waves[:, None] * np.concatenate(self._sizes))
        count = len(self._pairs)
        for one, two in product(range(count), repeat=2):
            yield self._pairs[one, two] * (swept[:, one] + swept[:, count + two])

    def _swept(self, waves: np.ndarray) -> np.ndarray:
        rows, down, up = list(waves), self._down, self._up
        if down.shape != rows[0].shape:
            down, up = (np.broadcast_to(ratio, rows[0].shape).copy() for ratio in (down, up))
        for n in range(len(rows) - 1, 0, -1):
            rows[n - 1] += down * rows[n]
        if self._first is not None:
            rows[0] *= self._first
        for n in range(1, len(rows)):
            rows[n] += up * rows[n - 1]
        return waves
