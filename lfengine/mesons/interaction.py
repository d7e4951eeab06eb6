"""The effective interaction G(k²) between quarks, which serves the gap equation and the meson's.

    G = [G_IR + 8π²γₘ (1 − e^(−k²/4mₜ²)) / (k² ln(τ + (1 + k²/Λ_QCD²)²))] / (1 + k²/Λ²)

Without a cutoff Λ there is no logarithmic tail either, and nothing to renormalise.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

RENORMALISATION_POINT = 19.0
COLOURS = 3

_GAMMA_M, _M_T, _TAU, _LAMBDA_QCD = 12 / 25, 0.5, np.e**2 - 1, 0.234
# Beyond this x, e⁻ˣ is not worth its cost.
_NEGLIGIBLE = 50


def vanishing_at_zero(x: np.ndarray) -> np.ndarray:
    """ω⁴G_IR/D of Maris and Tandy, at x = k²/ω²."""
    return 4 * np.pi**2 * x * _decay(x)


def finite_at_zero(x: np.ndarray) -> np.ndarray:
    """ω⁴G_IR/D of Qin and Chang, at x = k²/ω²."""
    return 8 * np.pi**2 * _decay(x)


@dataclass(frozen=True)
class Interaction:
    infrared: Callable[[np.ndarray], np.ndarray]
    strength: float
    width: float
    cutoff: float | None = None
    z2_in_kernel: bool = False

    def __call__(self, k2: np.ndarray) -> np.ndarray:
        # Complex division is slow, even by a constant.
        infrared = self.strength / self.width**4 * self.infrared(k2 * self.width**-2)
        if self.cutoff is None:
            return infrared
        running = k2 * _log(_TAU + (1 + k2 * _LAMBDA_QCD**-2) ** 2)
        x = k2 * (0.25 / _M_T**2)
        onset = np.expm1(-x, out=np.full_like(x, -1), where=x.real < _NEGLIGIBLE)
        both = infrared * running - 8 * np.pi**2 * _GAMMA_M * onset
        return both / (running * (1 + k2 * self.cutoff**-2))

    @property
    def finest_scale(self) -> float:
        """G is smooth over steps of this size in k."""
        return self.width if self.cutoff is None else min(self.width, 1.5 * _LAMBDA_QCD)


def _decay(x: np.ndarray) -> np.ndarray:
    return np.exp(-x, out=np.zeros_like(x), where=x.real < _NEGLIGIBLE)


def _log(z: np.ndarray) -> np.ndarray:
    """Several times faster than NumPy's complex logarithm."""
    if not np.iscomplexobj(z):
        return np.log(z)
    logarithm = np.empty_like(z)
    logarithm.real, logarithm.imag = np.log(abs(z)), np.angle(z)
    return logarithm
