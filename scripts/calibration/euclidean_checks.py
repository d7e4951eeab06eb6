"""Two checks on `lfengine.structure` that need nothing but the Euclidean partial waves."""

from dataclasses import dataclass

import numpy as np
from scipy.special import eval_chebyu

import lfengine
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.path import singular_points
from lfengine.euclidean.radial import Radial
from lfengine.euclidean.relative import RelativeMode, central_moments, from_central
from lfengine.numerics.panels import cut_path


@dataclass(frozen=True)
class Euclidean:
    """For √t ≠ 0 below threshold. `fineness` counts resolutions from 0."""

    state: lfengine.BoundState
    fineness: int

    def pdf_moments(self, order: np.ndarray) -> np.ndarray:
        """⟨ξⁿ⟩ is the Mellin moment n + 1 of Ψ²(k² + m₂²), up to a factor."""
        point, count = self.state._solver.point, order.max() + 2
        radial, psi = self._waves(point.epsilon, min(abs(point.sqrt_t), 1))
        shift = point.shifts(point.epsilon)[1]
        constant = radial.r**2 + shift**2 + (1 - point.epsilon) ** 2
        amputated = constant * psi + 2 * radial.r * shift * _times_omega(psi)
        n, a, b = np.ogrid[:count, : len(psi), : len(psi)]
        triangle = (abs(a - b) <= n) & (n <= a + b) & ((a + b + n) % 2 == 0)
        product = (triangle @ amputated * psi).sum(axis=1)
        central = central_moments(product[:, None], np.arange(count), radial, point.sqrt_t)[:, 0]
        moments = from_central(np.append(order + 1, 1), count, point.epsilon) @ central
        return np.asarray(moments[:-1] / moments[-1])

    def form_factor(self, q2: np.ndarray) -> np.ndarray:
        """By the addition theorem, with q the spectator's momentum: for M < m₁ and small Q."""
        point, q2 = self.state._solver.point, np.append(q2, 0)
        radial, psi = self._waves(1.0, abs(point.sqrt_t))
        n, weights = np.arange(len(psi))[:, None], radial.weights * psi
        weights *= radial.r**2 + (1 - point.epsilon) ** 2
        direct = (weights * psi).sum(axis=1, keepdims=True)
        recoil = (weights * 2 * radial.r * point.sqrt_t * _times_omega(psi)).sum(1, keepdims=True)
        turned = eval_chebyu(n, 1 - q2 / (8 * point.t.real)) / (n + 1)
        values = ((direct + recoil / (4 * point.t - q2 / 4)) * turned).sum(axis=0).real
        return np.asarray(values[:-1] / values[-1])

    def _waves(self, alpha: float, decay: float) -> tuple[Radial, np.ndarray]:
        ladder, at = self.state._solver, np.array([alpha])
        panels = cut_path([], singular_points(ladder.point, at), 4.0)
        waves = (20 + int(4 / abs(1 + ladder.point.t) ** 0.5)) * (3 + self.fineness) // 3
        radial = Radial(ladder.point.kernel, panels, 9 + 2 * self.fineness, waves, relative=True)
        equation = Equation(ladder.point, radial, alpha=at)
        emphasis = decay ** -np.arange(waves, dtype=float).clip(0, 8)
        mode = RelativeMode(equation, ladder.waves.coupling, 1e-13, emphasis)
        return radial, equation.propagators(mode.gamma)[:, 0]


def _times_omega(waves: np.ndarray) -> np.ndarray:
    padded = np.pad(waves, ((1, 1), (0, 0)))
    return np.asarray((padded[:-2] + padded[2:]) / 2)
