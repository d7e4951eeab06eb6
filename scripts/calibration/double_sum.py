"""Parton densities as a literal double sum over poles, to judge `lfengine.structure` by."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import eig
from scipy.special import expit

import lfengine


@dataclass(frozen=True)
class DoubleSum:
    """For ψ = Σ g/(X + γ)², with both Ψ joined by a Feynman parameter u:

        H = ξ [⟨(η²P² − uū yy′Q² + m₂²)/20Δ⁴ + 1/30Δ³⟩ − ∂η⟨η/60Δ³⟩].

    `residues` gives g by y = (1 − α)/2 and γ. `rule` has nodes on (0, 1), 1 − them, and weights.
    """

    state: lfengine.BoundState
    poles: np.ndarray
    residues: Callable[[np.ndarray], np.ndarray]
    rule: tuple[np.ndarray, np.ndarray, np.ndarray]
    # Of the derivative, in ln(η/ξ) and in units of κ.
    step: float = 4e-3

    def density(self, alpha: float, q2: float = 0.0, x: float | None = None) -> complex:
        """H, or the TMD if x is given."""
        step = self.step * abs(1 + self.state._solver.point.t) ** 0.5
        odds = -2 * np.arctanh(alpha) + step * np.arange(-2, 3)
        plain, derived = np.transpose([self._means(u, q2, x) for u in odds])
        slope = derived @ [1, -8, 0, 8, -1] / (12 * step * (1 - alpha) * (1 + alpha) / 4)
        return complex((1 + alpha) / 2 * (plain[2] - slope))

    def _means(self, log_odds: float, q2: float, x: float | None) -> tuple[complex, complex]:
        eta, xi, (near, far, weights) = expit(log_odds), expit(-log_odds), self.rule
        y, other = eta * far[:, None], eta + xi * near
        gap = eta * near[:, None] + xi * near
        u, rest = xi * near / gap, eta * near[:, None] / gap
        transfer = u * rest * y * other * q2
        point = self.state._solver.point
        base = (xi - eta - point.epsilon) ** 2 + 4 * xi * eta * (1 + point.t) + transfer + (x or 0)
        numerator = (1 - point.epsilon) ** 2 + 4 * eta**2 * point.t - transfer + (x or 0)
        measure = (
            3840 * np.pi**2 * self.state.decay_constant.value**2 * xi * eta * (u * rest) ** 2 / gap
        )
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


@dataclass(frozen=True)
class _Densities:
    """`fineness` counts resolutions from 0."""

    state: lfengine.BoundState
    fineness: int

    @property
    def double_sum(self) -> DoubleSum:
        raise NotImplementedError

    def pdf(self, alpha: np.ndarray) -> np.ndarray:
        return self.gpd(alpha, np.zeros(1))[:, 0]

    def gpd(self, alpha: np.ndarray, q2: np.ndarray) -> np.ndarray:
        return np.array([[self.double_sum.density(a, q2=v) for v in q2] for a in alpha])

    def tmd(self, alpha: np.ndarray, x: np.ndarray) -> np.ndarray:
        return np.array([[self.double_sum.density(a, x=v) for v in x] for a in alpha])


class Massless(_Densities):
    """At β = 0, ψ = g/X² with g″ = −c g/[(1 − α²)A] for the lowest states of Wick and Cutkosky."""

    @cached_property
    def double_sum(self) -> DoubleSum:
        point = self.state._solver.point
        kappa = abs(1 + point.t) ** 0.5
        count = int((12 + 4 * self.fineness) * (1 + 1.5 / kappa))
        alpha, weights = legendre.leggauss(count + 4)
        # In the basis (1 − α²)Pₙ′, whose second derivative is −n(n + 1)Pₙ′.
        n, derivatives = np.arange(1, count + 1), legendre.legder(np.eye(count + 1)[:, 1:])
        basis = legendre.legval(alpha, derivatives)
        offset, tested = point.light_front_poles(alpha)[0][1], basis * weights * (1 - alpha**2)
        couplings, vectors = eig(tested * offset @ basis.T * n * (n + 1), tested @ basis.T)
        best = abs(couplings - self.state.coupling.value).argmin()
        if abs(couplings[best] / self.state.coupling.value - 1) > 1e-6:
            raise lfengine.Unsupported("this state has a higher pole in X")
        series = derivatives @ vectors[:, best]
        series *= 2 / (weights @ ((1 - alpha**2) * legendre.legval(alpha, series) / offset))
        step = min(0.5, 1.2 * kappa) / (1 + self.fineness / 3)
        # Gaps matter down to a small share of ξη, or of 1/Q².
        odds = np.arange(-56, 34, step)

        def residues(y: np.ndarray, rest: np.ndarray) -> np.ndarray:
            return np.asarray(4 * y * rest * legendre.legval(rest - y, series))[:, None]

        rule = expit(odds), expit(-odds), step * expit(odds) * expit(-odds)
        return DoubleSum(self.state, np.zeros(1), residues, rule, 6e-3 / (1 + self.fineness))


class Fitted(_Densities):
    """With double poles fitted to the Nakanishi solution, below threshold. Good to about 1e-6."""

    @cached_property
    def double_sum(self) -> DoubleSum:
        (solution,) = islice(self.state._solver.nakanishi.solutions(), 1, 2)
        frame, count = solution.frame, 24 + 6 * self.fineness
        poles = np.append(
            0, np.geomspace(frame.least_offset / 10, 3e3 * frame.largest_scale, count)
        )
        # Both edges of the wedge that A(α) sweeps out.
        edges = np.linspace(-1, 1, 9)
        offsets = frame.point.light_front_poles(np.append(edges, frame.point.epsilon))[0][1]
        big_x = np.outer(offsets, np.geomspace(1, 1e6 * frame.largest_scale, 40)).ravel()
        big_x = big_x if frame.point.t.imag else big_x.real
        basis = (big_x[:, None] / (big_x[:, None] + poles)) ** 2
        norms = np.linalg.norm(basis, axis=0)
        left, singular, right = np.linalg.svd(basis / norms, full_matrices=False)
        kept = singular > 1e-9 * singular[0]

        def residues(y: np.ndarray, rest: np.ndarray) -> np.ndarray:
            samples = solution.off_shell(rest - y, big_x) * big_x**2
            return np.asarray(
                samples @ left[:, kept].conj() / singular[kept] @ right[kept].conj() / norms
            )

        unit, weights = legendre.leggauss(32 + 24 * self.fineness)
        root = (1 + unit) / 2
        return DoubleSum(
            self.state, poles, residues, (root**3, 1 - root**3, 1.5 * root**2 * weights), 0.01
        )
