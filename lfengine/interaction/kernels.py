"""The kernel g² D(ℓ²) in partial waves.

With ℓ² = r² + r′² − 2rr′ cos θ and D = Σ Dₙ(r, r′) Uₙ(cos θ), the Bethe-Salpeter equation reads

    Γₙ(r) = 2c/(n + 1) ∫dr′ r′³ Dₙ(r, r′) Ψₙ(r′),    Ψ = G₀Γ.

One exchange has Dₙ = hⁿ⁺¹/(rr′).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lfengine.interaction.poles import Poles, attracts_at_every_distance, skew

# Singularities within this factor of each other ask the same of a grid.
_SAME_SCALE = 0.2


class Kernel(ABC):
    # Empty unless the kernel is a sum of poles. Only such a one holds off the real axis of r.
    poles: Poles = ()
    # The relative error of the waves that no finer grid in r would reveal.
    doubt: float = 0.0

    @abstractmethod
    def waves(self, r: np.ndarray, r_prime: np.ndarray, count: int, stride: int = 1) -> np.ndarray:
        """Dₙ(r, r′) for n in range(0, count, stride), along a new first axis."""

    @abstractmethod
    def as_poles(self, angle: float, rough: bool = False) -> "PoleSum":
        """The kernel as a sum of poles that holds for |arg ℓ²| ≤ angle, or `Unsupported`."""

    @cached_property
    @abstractmethod
    def masses(self) -> np.ndarray:
        """The μ, real where possible, that grids must resolve: D is singular at ℓ² = −μ²."""

    @cached_property
    def lightest(self) -> float:
        """The inverse of the range."""
        return float(min(self.masses.real.tolist(), default=0.0))

    @cached_property
    def heaviest(self) -> float:
        return float(max(map(abs, self.masses.tolist()), default=0.0))

    @cached_property
    def skew(self) -> float:
        return skew(self.poles)

    @cached_property
    def is_attractive(self) -> bool:
        """Sure to attract everywhere. The ground state is then dominant, even, and in wave 0."""
        return bool(self.poles) and attracts_at_every_distance(self.poles)


@dataclass(frozen=True)
class PoleSum(Kernel):
    """D = Σ w/(ℓ² + μ²), from the lightest up. With no poles there is no equation."""

    poles: Poles = ()

    def waves(self, r: np.ndarray, r_prime: np.ndarray, count: int, stride: int = 1) -> np.ndarray:
        real = not (np.iscomplexobj(r) or np.iscomplexobj(r_prime))
        total = None
        for weight, mass_squared in self.poles:
            # On the real axis a conjugate pair is twice the real part of either.
            paired = real and bool(mass_squared.imag)
            if not (paired and mass_squared.imag < 0):
                term = _exchange_waves(
                    r, r_prime, weight * (1 + paired), mass_squared, count, stride
                )
                term = term.real if paired else term
                total = np.ascontiguousarray(term) if total is None else np.add(total, term, total)
        assert total is not None
        return total

    def as_poles(self, angle: float, rough: bool = False) -> "PoleSum":
        return self

    @cached_property
    def masses(self) -> np.ndarray:
        kept: list[complex] = []
        for mass in (pole.mass_squared**0.5 for pole in self.poles):
            if all(abs(mass - other) > _SAME_SCALE * other.real for other in kept):
                kept.append(mass)
        return np.array(kept)


def ladder_ratio(r: Any, r_prime: Any, mass_squared: complex) -> Any:
    """h = 2rr′/(s + √(s² − 4r²r′²)) with s = r² + r′² + μ², on the branch |h| ≤ 1."""
    # The factorised root keeps its digits on the ridge r = r′.
    near = np.sqrt((r - r_prime) ** 2 + mass_squared)
    far = np.sqrt((r + r_prime) ** 2 + mass_squared)
    if np.iscomplexobj(near):
        near = np.where((near * far.conj()).real < 0, -near, near)
    return 4 * r * r_prime / (near + far) ** 2


def _exchange_waves(
    r: Any, r_prime: Any, weight: complex, mass_squared: complex, count: int, stride: int
) -> np.ndarray:
    h = ladder_ratio(r, r_prime, mass_squared)
    waves = np.empty((len(range(0, count, stride)), *h.shape), h.dtype)
    waves[0] = h / (r / weight * r_prime)
    step = h if stride == 1 else h * h
    for n in range(1, len(waves)):
        np.multiply(waves[n - 1], step, out=waves[n])
    return waves
