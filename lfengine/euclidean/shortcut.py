"""The ground state's coupling on one Gauss rule, where the kernel is smooth enough for that.

The equation is symmetric, so the quotient ∫ΨKΨ / ∫ΓΨ gives 1/c to second order in the error of Γ.
So does ∫Γ′Ψ′ / ∫ΨKΨ, with the next iterate Γ′ = KΨ. A few power iterations therefore do, and a
second rule can be compared without solving on it.
"""

from functools import cache
from math import ceil, log, sqrt
from operator import mul

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.equation import stacked_product
from lfengine.euclidean.modes import wave_stride
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import gauss_legendre

# What the finer rule can be off by when the two happen to agree.
_FLOOR = 1e-7
_MOST_ITERATIONS = 14
# The share of one change that the next typically is. Less can be two modes that cancel.
_USUAL_FALL = 0.2


def applies(point: Point) -> bool:
    """The region in which the calibration measures that floor."""
    kernel, propagator, sqrt_t = point.kernel, point.propagator, point.sqrt_t
    return (
        point.is_dominant
        and kernel.lightest >= 0.25
        and kernel.heaviest <= 20
        and sqrt_t.imag < 0.85
        and sqrt_t.real < min(1, 3 * (1 - sqrt_t.imag))
        and abs(point.epsilon) <= 0.9
        and propagator.skew <= 0.5
        and propagator.poles[-1].mass_squared.real <= 25
    )


def quick_coupling(point: Point, tolerance: float) -> Estimate | None:
    """None where the shortcut does not apply, or does not reach the tolerance."""
    if tolerance < 5 * _FLOOR or not applies(point):
        return None
    equation, tolerance = _Equation(point), min(tolerance, 1e-6)
    fine, rough, gamma = equation.fine, equation.rough, equation.start
    psi, eigenvalue = equation.dressed(gamma), 0j
    norm = sum(equation.products(gamma, psi, fine))
    for _ in range(_MOST_ITERATIONS):
        gamma = equation.exchanged(psi, fine)
        shares = equation.products(gamma, psi, fine)
        psi, previous, halfway = equation.dressed(gamma), eigenvalue, sum(shares) / norm
        norm = sum(equation.products(gamma, psi, fine))
        eigenvalue = norm / sum(shares) + 0j
        change = max(abs(halfway - eigenvalue), _USUAL_FALL * abs(previous - halfway))
        if (step := change / abs(eigenvalue)) < 0.4 * tolerance:
            break
    above = equation.products(equation.exchanged(psi, rough), psi, rough)
    other = sum(above) / sum(equation.products(gamma, psi, rough))
    left_out = sum(map(abs, shares[-2 if point.epsilon else -1 :])) / abs(sum(shares))
    error = abs(other / eigenvalue - 1) + step + left_out + _FLOOR
    if not (error <= tolerance and eigenvalue.real > 0):
        return None
    return Estimate(1 / eigenvalue, float(error / abs(eigenvalue)), "contour")


class _Equation:
    """The nodes of both rules side by side. Arrays are indexed by wave, one row, and node.

    Γ is held without its factors 2/(n + 1).
    """

    def __init__(self, point: Point) -> None:
        kernel = point.kernel
        # The lighter the exchange, the narrower the ridge that both rules must resolve.
        rough = max(30, 2 * ceil(8 / kernel.lightest))
        fine = max(44, 4 * rough // 3 + 2)
        unit, weights = _rules(fine, rough)
        self.fine, self.rough = slice(fine), slice(fine, None)
        scale = 2.4 * sqrt(1 + sqrt(kernel.lightest * kernel.heaviest))
        r, waves = scale * unit, range(0, _wave_count(point), wave_stride(point))
        factors = [2 / (n + 1) for n in waves]
        self._weights = np.multiply.outer(factors, scale**4 * weights)[:, None]
        # The kernel is symmetric, and most of the work.
        rows, columns, mirrored = _triangle(len(r))
        half = kernel.waves(r[rows], r[columns], waves.stop, waves.step)
        self._kernel = half.take(mirrored, axis=1)
        self._propagators = Propagators(
            point, np.array([point.epsilon]), r, waves, point.is_physical
        )
        phases = self._propagators.phases.ravel().tolist()
        self._factors = [f * (phase * phase).real for f, phase in zip(factors, phases, strict=True)]
        self.start = np.zeros((len(waves), 1, len(r)), float if point.is_physical else complex)
        self.start[0] = 1 / (2 + kernel.lightest**2 + r * r)

    def dressed(self, gamma: np.ndarray) -> np.ndarray:
        """Ψ, with the weights."""
        return self._propagators(gamma * self._weights)

    def exchanged(self, psi: np.ndarray, rule: slice) -> np.ndarray:
        return stacked_product(psi[..., rule], self._kernel[..., rule])

    def products(self, gamma: np.ndarray, psi: np.ndarray, rule: slice) -> list[complex]:
        """Each wave's part of ∫ΓΨ."""
        parts = gamma[..., rule] @ psi[:, 0, rule, None]
        return list(map(mul, parts.ravel().tolist(), self._factors))


def _wave_count(point: Point) -> int:
    """Γ's waves fall like those of a propagator that is heavier by the lightest exchange."""
    heavy = 1 + abs(point.epsilon)
    reach = heavy * abs(point.sqrt_t) / (heavy + point.kernel.lightest)
    decay = log(1 + sqrt(max(1 - reach**2, 0.1))) - log(min(reach, 1) + 0.01)
    return 2 * int(3.5 / decay) + 4


@cache
def _triangle(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs of nodes above the diagonal, and the number of each pair in a full matrix."""
    rows, columns = np.triu_indices(size)
    numbers = np.empty((size, size), int)
    numbers[rows, columns] = numbers[columns, rows] = range(len(rows))
    return rows, columns, numbers


@cache
def _rules(*sizes: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes on the half line and the weights of ∫dr r³."""
    s, weights = np.concatenate([gauss_legendre(size) for size in sizes], axis=1)
    r = (1 + s) / np.sqrt(2 * (1 - s))
    return r, weights * r**4 * (1 / (1 + s) + 0.5 / (1 - s))
