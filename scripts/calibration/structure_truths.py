"""Form factors and parton distributions by ways that share nothing with `lfengine.structure`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import eig
from scipy.special import eval_chebyu, expit

import lfengine
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.path import singular_points
from lfengine.euclidean.radial import Radial
from lfengine.euclidean.relative import RelativeMode, central_moments, from_central
from lfengine.numerics.panels import cut_path


@dataclass(frozen=True)
class Euclidean:
    """From the partial waves alone, at a real M > 0. `fineness` counts resolutions from 0."""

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
        return np.asarray((moments[:-1] / moments[-1]).real)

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


@dataclass(frozen=True)
class DoubleSum:
    """For ψ = Σ g/(X + γ)², with both Ψ joined by a Feynman parameter u:

        H = ξ [⟨(η²P² − uū yy′Q² + m₂²)/20Δ⁴ + 1/30Δ³⟩ − ∂η⟨η/60Δ³⟩].

    `residues` gives g by y = (1 − α)/2 and γ. `rule` has nodes on (0, 1), 1 − them, and weights.
    """

    mass: float
    epsilon: float
    decay_constant: float
    poles: np.ndarray
    residues: Callable[[np.ndarray], np.ndarray]
    rule: tuple[np.ndarray, np.ndarray, np.ndarray]
    # Of the derivative, in ln(η/ξ) and in units of κ.
    step: float = 4e-3

    def density(self, alpha: float, q2: float = 0.0, x: float | None = None) -> float:
        """H, or the TMD if x is given."""
        step = self.step * np.sqrt(1 - self.mass**2 / 4)
        odds = -2 * np.arctanh(alpha) + step * np.arange(-2, 3)
        plain, derived = np.transpose([self._means(u, q2, x) for u in odds])
        slope = derived @ [1, -8, 0, 8, -1] / (12 * step * (1 - alpha) * (1 + alpha) / 4)
        return float((1 + alpha) / 2 * (plain[2] - slope))

    def _means(self, log_odds: float, q2: float, x: float | None) -> tuple[float, float]:
        eta, xi, (near, far, weights) = expit(log_odds), expit(-log_odds), self.rule
        y, other = eta * far[:, None], eta + xi * near
        gap = eta * near[:, None] + xi * near
        u, rest = xi * near / gap, eta * near[:, None] / gap
        transfer = u * rest * y * other * q2
        base = self._offset(eta) + transfer + (x or 0)
        numerator = (1 - self.epsilon) ** 2 - (eta * self.mass) ** 2 - transfer + (x or 0)
        measure = 3840 * np.pi**2 * self.decay_constant**2 * xi * eta * (u * rest) ** 2 / gap
        left = self.residues(y[:, 0], xi + eta * near) * weights[:, None]
        right = self.residues(other, xi * far) * weights[:, None]
        power, factors = (3, (20, 30, 60)) if x is None else (4, (5, 20, 20))
        plain = derived = 0.0
        for pole, residue in zip(self.poles, left.T, strict=True):
            delta = (base + u * pole)[..., None] + rest[..., None] * self.poles
            terms = (measure * residue[:, None])[..., None] * right / delta**power
            plain += (terms * (numerator[..., None] / (factors[0] * delta) + 1 / factors[1])).sum()
            derived += eta * terms.sum() / factors[2]
        return plain, derived

    def _offset(self, y: float) -> float:
        return (1 - 2 * y - self.epsilon) ** 2 + y * (1 - y) * (4 - self.mass**2)


@dataclass(frozen=True)
class Massless:
    """At β = 0, ψ = g/X² with g″ = −c g/[(1 − α²)A] for the lowest states of Wick and Cutkosky."""

    state: lfengine.BoundState
    fineness: int

    @cached_property
    def double_sum(self) -> DoubleSum:
        point = self.state._solver.point
        mass, kappa = 2 * point.sqrt_t.imag, abs(1 + point.t) ** 0.5
        count = int((12 + 4 * self.fineness) * (1 + 1.5 / kappa))
        alpha, weights = legendre.leggauss(count + 4)
        # In the basis (1 − α²)Pₙ′, whose second derivative is −n(n + 1)Pₙ′.
        n, derivatives = np.arange(1, count + 1), legendre.legder(np.eye(count + 1)[:, 1:])
        basis = legendre.legval(alpha, derivatives)
        offset, tested = point.light_front_poles(alpha)[0][1].real, basis * weights * (1 - alpha**2)
        couplings, vectors = eig(tested * offset @ basis.T * n * (n + 1), tested @ basis.T)
        best = abs(couplings - self.state.coupling.value).argmin()
        if abs(couplings[best] / self.state.coupling.value - 1) > 1e-6:
            raise lfengine.Unsupported("this state has a higher pole in X")
        series = derivatives @ vectors[:, best].real
        series *= 2 / (weights @ ((1 - alpha**2) * legendre.legval(alpha, series) / offset))
        step = min(0.5, 1.2 * kappa) / (1 + self.fineness / 3)
        odds = np.arange(-34, 34, step)

        def residues(y: np.ndarray, rest: np.ndarray) -> np.ndarray:
            return np.asarray(4 * y * rest * legendre.legval(rest - y, series))[:, None]

        rule = expit(odds), expit(-odds), step * expit(odds) * expit(-odds)
        f = self.state.decay_constant.value
        return DoubleSum(
            mass, point.epsilon, f, np.zeros(1), residues, rule, 6e-3 / (1 + self.fineness)
        )

    def pdf(self, alpha: np.ndarray) -> np.ndarray:
        return self.gpd(alpha, np.zeros(1))[:, 0]

    def gpd(self, alpha: np.ndarray, q2: np.ndarray) -> np.ndarray:
        return np.array([[self.double_sum.density(a, q2=v) for v in q2] for a in alpha])

    def tmd(self, alpha: np.ndarray, x: np.ndarray) -> np.ndarray:
        return np.array([[self.double_sum.density(a, x=v) for v in x] for a in alpha])
