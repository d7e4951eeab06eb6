"""From partial waves to values and back, so that functions of w = q̂·Q can be multiplied.

The components 0 and 1 are series in Vₙ(w), and 2 and 3 in Vₙ′(w), where V₀ = 1, V₁ = 2w and
Vₙ₊₁ = 2wVₙ − Q²Vₙ₋₁. These are the Uₙ, rescaled to stay real and regular for Q² = −H² ≤ 0.
On w = (t + Q²/t)/2 they are Vₙ = (tⁿ⁺¹ − (Q²/t)ⁿ⁺¹)/(t − Q²/t), so any circle in t yields them by
a Fourier sum. Real angles have |t| = H; a wider circle keeps the high waves above round-off.
Here w, Q, t and b are in units of each node's s.
"""

from functools import cached_property

import numpy as np

from lfengine.mesons.kernel import VECTOR
from lfengine.mesons.radial import RadialGrid

# The highest wave is at least this share of the values. Its square is the aliasing.
_CANCELLATION = 1e-5
_SPARE_ANGLES = 3


def polynomials(w: np.ndarray, q2: np.ndarray, count: int, derivatives: int) -> np.ndarray:
    """Vₙ and its derivatives, by derivative, node, n and angle."""
    values = np.zeros((count + 1, derivatives + 1, *w.shape), complex)
    values[0, 0] = 1
    order = np.arange(1, derivatives + 1)[:, None, None]
    for n in range(1, count):
        values[n] = 2 * w * values[n - 1] - q2 * values[n - 2]
        values[n, 1:] += 2 * order * values[n - 1, :-1]
    return np.ascontiguousarray(values[:count].transpose(1, 2, 0, 3))


class Circle:
    """Values are indexed by component, node and angle; the conjugate half circle is left out."""

    def __init__(self, grid: RadialGrid, count: int, height: float, radius: np.ndarray) -> None:
        self.grid, self.count, self.height = grid, count, height
        angles = count + _SPARE_ANGLES
        turn = np.exp(1j * np.pi * (np.arange(angles) + 0.5) / angles)
        self.radius = radius / grid.s
        self.q2 = -((height / grid.s[:, None]) ** 2)
        self.t = self.radius[:, None] * turn
        inner = (self.q2 / self.radius[:, None]) * turn.conj()
        self.w, self._gap = (self.t + inner) / 2, self.t - inner
        self.b2 = self._gap**2 / 4
        self._units = grid.s[:, None] ** VECTOR[:, None, None]

    @classmethod
    def within(cls, grid: RadialGrid, count: int, height: float, limit: np.ndarray) -> "Circle":
        """Well inside the |t| at which each node's series ceases to converge."""
        return cls(grid, count, height, np.maximum(height, _CANCELLATION ** (1 / count) * limit))

    def values(self, waves: np.ndarray) -> np.ndarray:
        parts = [_summed(wave, self._basis[c // 2]) for c, wave in enumerate(waves)]
        return np.array(parts) * self._units[: len(waves)]

    def waves(self, values: np.ndarray) -> np.ndarray:
        series = self.series(values / self._units[: len(values)])
        # Vₙ = (Vₙ₊₁′ − Q²Vₙ₋₁′)/(2n + 2).
        halves = series[2:] / (2 * np.arange(1, self.count + 2)[:, None])
        series[2:, 0], series[2:, 1:-1] = 0, halves[:, :-2] - self.q2.T * halves[:, 2:]
        return series[:, :-1]

    def series(self, values: np.ndarray) -> np.ndarray:
        """The coefficients of V₀ to V_count."""
        return np.matvec(self._projection, values.view(float)).swapaxes(-1, -2)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Over the directions of q."""
        return (values * self._gap / self.t).real.mean(axis=-1)

    @cached_property
    def weights(self) -> np.ndarray:
        """By wave and node, for norms: round-off leaves the high waves less accurate."""
        natural = self.radius / _CANCELLATION ** (0.5 / self.count)
        return natural ** np.arange(self.count)[:, None]

    @cached_property
    def _basis(self) -> np.ndarray:
        return polynomials(self.w, self.q2, self.count, 1)

    @cached_property
    def _projection(self) -> np.ndarray:
        steps = np.repeat(1 / self.t[:, None], self.count + 1, axis=1)
        weights = steps.cumprod(axis=1) * self._gap[:, None] / self.t.shape[1]
        return weights.conj().view(float)


def _summed(wave: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return np.vecmat(wave.T, basis.view(float)).view(complex)
