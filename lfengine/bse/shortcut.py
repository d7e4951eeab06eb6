"""The ground state's coupling on one Gauss rule, where the kernel is smooth enough for that.

The equation is symmetric, so the quotient ∫ΨKΨ / ∫ΓΨ gives 1/c to second order in the error of Γ.
A few power iterations therefore do, and a second rule can be compared without solving on it.
"""

from functools import cache

import numpy as np

from lfengine.bse.angular import wave_matrices, wave_phases
from lfengine.bse.modes import stacked_product, wave_stride
from lfengine.estimate import Estimate
from lfengine.kernels import ladder_waves
from lfengine.parameters import Point
from lfengine.quadrature import gauss_legendre

_FINE, _ROUGH = 44, 30
# What the finer rule can be off by when the two happen to agree.
_FLOOR = 1e-7
_MOST_ITERATIONS = 14


def quick_coupling(point: Point, tolerance: float) -> Estimate | None:
    """None where the shortcut does not apply, or does not reach the tolerance."""
    inside = point.sqrt_t.imag < 0.85 and point.sqrt_t.real < 1 and point.delta <= 0.5
    if point.state or not (inside and 0.4 <= point.beta <= 20) or tolerance < 5 * _FLOOR:
        return None
    equation = _Equation(point)
    fine, rough = slice(_FINE), slice(_FINE, None)
    gamma, eigenvalue = equation.start(), 0j
    for _ in range(_MOST_ITERATIONS):
        previous = eigenvalue
        eigenvalue, psi, gamma, shares = equation.iterate(gamma, fine)
        step = abs(previous / eigenvalue - 1)
        if step < _FLOOR:
            break
    other = equation.iterate(stacked_product(equation.kernel[:, rough, fine], psi), rough)[0]
    left_out = abs(shares[-2 if point.epsilon else -1 :]).sum()
    error = abs(other / eigenvalue - 1) + step + left_out + _FLOOR
    if not error <= min(tolerance, 1e-6):
        return None
    return Estimate(1 / eigenvalue, float(error / abs(eigenvalue)), "contour")


class _Equation:
    """Both rules side by side. Γ and Ψ are indexed by wave and node, with a last axis of one."""

    def __init__(self, point: Point) -> None:
        scale, self._beta = 2.4 * (1 + point.beta) ** 0.5, point.beta
        unit, weights = _rules()
        self._r = r = scale * unit
        stride = wave_stride(point)
        waves = np.arange(0, _wave_count(point), stride)
        self.kernel = ladder_waves(r[:, None], r, point.beta, waves[-1] + 1)[::stride]
        self._propagators = wave_matrices(point, r, waves) * (scale**4 * weights)[:, None, None]
        self._signs = (wave_phases(point, waves) ** 2).real

    def start(self) -> np.ndarray:
        gamma = np.zeros((len(self.kernel), _FINE, 1), self._propagators.dtype)
        gamma[0, :, 0] = 1 / (2 + self._beta**2 + self._r[:_FINE] ** 2)
        return gamma

    def iterate(
        self, gamma: np.ndarray, nodes: slice
    ) -> tuple[complex, np.ndarray, np.ndarray, np.ndarray]:
        """The quotient, Ψ, the next Γ, and each wave's share of the quotient."""
        psi = (self._propagators[nodes] @ gamma.transpose(1, 0, 2)).transpose(1, 0, 2)
        image = stacked_product(self.kernel[:, nodes, nodes], psi)
        parts = (image * psi).sum(axis=(1, 2))
        total = self._signs @ parts
        return (
            complex(total / (self._signs @ (gamma * psi).sum(axis=(1, 2)))),
            psi,
            image,
            parts / total,
        )


def _wave_count(point: Point) -> int:
    """Γ's waves fall like those of a propagator that is heavier by β."""
    heavy = 1 + abs(point.epsilon)
    reach = heavy * abs(point.sqrt_t) / (heavy + point.beta)
    decay = np.log(1 + np.sqrt(max(1 - reach**2, 0.1))) - np.log(min(reach, 1) + 0.01)
    return 2 * int(3.5 / decay) + 4


@cache
def _rules() -> tuple[np.ndarray, np.ndarray]:
    """Nodes on the half line and the weights of ∫dr r³."""
    s, weights = np.concatenate([gauss_legendre(_FINE), gauss_legendre(_ROUGH)], axis=1)
    r = (1 + s) / np.sqrt(2 * (1 - s))
    return r, weights * r**4 * (1 / (1 + s) + 0.5 / (1 - s))
