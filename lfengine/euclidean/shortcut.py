"""The ground state's coupling on one Gauss rule, where the kernel is smooth enough for that.

The equation is symmetric, so the quotient ∫ΨKΨ / ∫ΓΨ gives 1/c to second order in the error of Γ.
A few power iterations therefore do, and a second rule can be compared without solving on it.
"""

from functools import cache
from math import log, sqrt

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.equation import stacked_product
from lfengine.euclidean.modes import wave_stride
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import gauss_legendre

_FINE, _ROUGH = 44, 30
_ON_FINE, _ON_ROUGH = slice(_FINE), slice(_FINE, None)
# What the finer rule can be off by when the two happen to agree.
_FLOOR = 1e-7
_MOST_ITERATIONS, _FALLING = 14, 0.3


def applies(point: Point) -> bool:
    """The region in which the calibration measures that floor."""
    kernel, propagator, sqrt_t = point.kernel, point.propagator, point.sqrt_t
    return (
        point.is_dominant
        and kernel.lightest >= 0.4
        and kernel.heaviest <= 20
        and sqrt_t.imag < 0.85
        and sqrt_t.real < 1
        and abs(point.epsilon) <= 0.9
        and propagator.skew <= 0.5
        and propagator.poles[-1].mass_squared.real <= 25
    )


def quick_coupling(point: Point, tolerance: float) -> Estimate | None:
    """None where the shortcut does not apply, or does not reach the tolerance."""
    if tolerance < 5 * _FLOOR or not applies(point):
        return None
    equation, quotient, change = _Equation(point), 0j, 0j
    gamma, tolerance = equation.start, min(tolerance, 1e-6)
    for iteration in range(_MOST_ITERATIONS):
        psi = equation.dressed(gamma)
        image = equation.exchanged(psi, _ON_FINE)
        previous, (quotient, shares) = quotient, equation.quotient(gamma, psi, image, _ON_FINE)
        gamma, before, change = image, change, quotient - previous
        # The changes fall geometrically, so the rest of them can be summed (Aitken).
        is_falling = iteration > 1 and abs(change) < _FALLING * abs(before)
        rest = change * change / (before - change) if is_falling else change
        eigenvalue, step = quotient + is_falling * rest, abs(rest / quotient)
        if step < (0.4 * tolerance if is_falling else _FLOOR):
            break
    psi = equation.dressed(gamma)
    other, _ = equation.quotient(gamma, psi, equation.exchanged(psi, _ON_ROUGH), _ON_ROUGH)
    left_out = sum(map(abs, shares[-2 if point.epsilon else -1 :])) / abs(sum(shares))
    error = abs(other / eigenvalue - 1) + step + left_out + _FLOOR
    if not (error <= tolerance and eigenvalue.real > 0):
        return None
    return Estimate(1 / eigenvalue, float(error / abs(eigenvalue)), "contour")


class _Equation:
    """The nodes of both rules side by side. Arrays are indexed by wave, one row, and node."""

    def __init__(self, point: Point) -> None:
        kernel, (unit, weights) = point.kernel, _rules()
        scale = 2.4 * sqrt(1 + sqrt(kernel.lightest * kernel.heaviest))
        r, waves = scale * unit, range(0, _wave_count(point), wave_stride(point))
        self._weights, self._factors = scale**4 * weights, 2 / (np.array(waves)[:, None, None] + 1)
        # The kernel is symmetric, and most of the work.
        rows, columns, mirrored = _triangle()
        half = kernel.waves(r[rows], r[columns], waves.stop, waves.step)
        self._kernel = half.take(mirrored, axis=1)
        self._propagators = Propagators(
            point, np.array([point.epsilon]), r, waves, point.is_physical
        )
        self._signs = (self._propagators.phases**2).real
        self.start = np.zeros((len(waves), 1, len(r)), float if point.is_physical else complex)
        self.start[0] = 1 / (2 + kernel.lightest**2 + r * r)

    def dressed(self, gamma: np.ndarray) -> np.ndarray:
        """Ψ, with the weights."""
        return np.asarray(self._propagators(gamma) * self._weights)

    def exchanged(self, psi: np.ndarray, rule: slice) -> np.ndarray:
        return self._factors * stacked_product(psi[..., rule], self._kernel[..., rule])

    def quotient(
        self, gamma: np.ndarray, psi: np.ndarray, image: np.ndarray, rule: slice
    ) -> tuple[complex, list[complex]]:
        """∫ΨKΨ / ∫ΓΨ, and each wave's part of the numerator."""
        psi = psi[:, 0, rule, None] * self._signs
        above = (image[..., rule] @ psi).ravel().tolist()
        return sum(above) / sum((gamma[..., rule] @ psi).ravel().tolist()) + 0j, above


def _wave_count(point: Point) -> int:
    """Γ's waves fall like those of a propagator that is heavier by the lightest exchange."""
    heavy = 1 + abs(point.epsilon)
    reach = heavy * abs(point.sqrt_t) / (heavy + point.kernel.lightest)
    decay = log(1 + sqrt(max(1 - reach**2, 0.1))) - log(min(reach, 1) + 0.01)
    return 2 * int(3.5 / decay) + 4


@cache
def _triangle() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs of nodes above the diagonal, and the number of each pair in a full matrix."""
    rows, columns = np.triu_indices(_FINE + _ROUGH)
    numbers = np.empty((_FINE + _ROUGH,) * 2, int)
    numbers[rows, columns] = numbers[columns, rows] = range(len(rows))
    return rows, columns, numbers


@cache
def _rules() -> tuple[np.ndarray, np.ndarray]:
    """Nodes on the half line and the weights of ∫dr r³."""
    s, weights = np.concatenate([gauss_legendre(_FINE), gauss_legendre(_ROUGH)], axis=1)
    r = (1 + s) / np.sqrt(2 * (1 - s))
    return r, weights * r**4 * (1 / (1 + s) + 0.5 / (1 - s))
