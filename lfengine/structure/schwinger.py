"""The Bethe-Salpeter wave function as a Laplace transform in both inverse propagators:

    Ψ = ∫da db W e^(−aD₁ − bD₂),    F(X, α) = ∫dλ W e^(−λX),

with λ = a + b and the spectator's share y = a/λ = (1 − α)/2. Fitting F by Σ Cₙ/[X(X + γₙ)] at fixed
γₙ inverts the second, as W = Σ Cₙ(1 − e^(−γₙλ))/γₙ. The Cₙ are ill-determined, and W keeps half the
digits of F. But what it loses oscillates in ln λ, and cancels from products of two wave functions.
"""

import numpy as np

from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.structure.fractions import FractionMap, Shares
from lfengine.structure.interpolation import Interpolant

_SAMPLES_PER_POLE = 3
# Less damping lets the fit chase the errors of F, and more biases it. The best lies this many
# digits beyond the goal, until round-off takes over.
_DAMPED_DIGITS, _LEAST_DAMPING = 2, 2e-11
_LAST_ALPHA = 1 - 1e-15


class SchwingerWeight:
    """W to that many digits, for squared momenta up to `hardest`."""

    def __init__(self, solution: WaveFunction, digits: float, hardest: float) -> None:
        self.frame, self.map = solution.frame, FractionMap.of(solution.frame)
        least, depth = self.frame.least_offset, digits * np.log(10)
        # Poles and samples are evenly spaced in a variable that unfolds the cut X < 0. With poles
        # that ended less than `digits` beyond, the misfit of the tail would spoil the rest.
        step, span = np.pi**2 / (depth + 3), np.log(4 * hardest / least) + digits
        self._poles = least * np.sinh(np.arange(0, span, step) / 2) ** 2 + 1e-30
        big_x = least * np.cosh(np.arange(0, span + 2, step / _SAMPLES_PER_POLE) / 2) ** 2
        t = np.arange(self.map.low - depth - 5, self.map.high + depth + 5, np.pi**2 / (depth + 5))
        at = self.map.shares(t)
        alpha = (at.struck - at.spectator).clip(-_LAST_ALPHA, _LAST_ALPHA)
        samples = solution.off_shell(alpha, big_x).real / ((1 + alpha) * (1 - alpha))[:, None]
        damping = max(10 ** -(digits + _DAMPED_DIGITS), _LEAST_DAMPING)
        # Cₙ/(1 − α²).
        self._residues = Interpolant(t, self._fitted(big_x, samples, damping))

    def values(self, at: Shares, length: np.ndarray) -> np.ndarray:
        """W by fraction, and by the λ in that fraction's row."""
        return self._sums(length, self._residues.values(at.t)[..., None])[..., 0] * _ends(at)

    def derivative(self, at: Shares, length: np.ndarray) -> np.ndarray:
        """∂W/∂b = ∂W/∂λ − (y/λ) ∂W/∂y, which is the weight of D₂Ψ."""
        residues, slopes = self._residues.with_slopes(at.t)
        y, rest = at.spectator[:, None], at.struck[:, None]
        by_fraction = slopes * (y / at.slope[:, None]) - residues * ((rest - y) / rest)
        sums = self._sums(length, np.stack([residues * self._poles, by_fraction], axis=-1))
        return (residues.sum(axis=1)[:, None] - sums[..., 0] + sums[..., 1] / length) * _ends(at)

    def _fitted(self, big_x: np.ndarray, samples: np.ndarray, damping: float) -> np.ndarray:
        """One linear map for every α, so that the residues are as smooth in α as F is."""
        # Under a heavy exchange X²F is small at small X, where it matters most.
        weights = big_x + self.frame.contact / 10
        basis = weights[:, None] / (big_x[:, None] + self._poles)
        norms = np.linalg.norm(basis, axis=0)
        left, singular, right = np.linalg.svd(basis / norms, full_matrices=False)
        damped = singular / (singular**2 + damping**2)
        return np.asarray(((samples * (big_x * weights)) @ left * damped) @ right / norms)

    def _sums(self, length: np.ndarray, residues: np.ndarray) -> np.ndarray:
        terms = length[..., None] * -self._poles
        return np.asarray(np.expm1(terms, out=terms) @ (residues / -self._poles[:, None]))


def _ends(at: Shares) -> np.ndarray:
    return np.asarray(4 * at.struck * at.spectator)[:, None]
