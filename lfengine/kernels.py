"""Interaction kernels in partial waves.

With Γ = Σ Γₙ(r) Uₙ(ω) and Ψₙ = (2/π) ∫dω √(1 − ω²) Uₙ G₀ Γ, the Bethe-Salpeter equation reads

    Γₙ(r) = c ∫dr′ r′³ Kₙ(r, r′) Ψₙ(r′).

One-boson exchange gives Kₙ = 2 hⁿ⁺¹ / [(n + 1) r r′].
"""

from typing import Any

import numpy as np


def ladder_ratio(r: Any, r_prime: Any, beta: float) -> Any:
    """h = 2rr′ / (s + √(s² − 4r²r′²)) with s = r² + r′² + β², on the branch |h| ≤ 1."""
    # The factorised root keeps its digits on the ridge r = r′.
    near = np.sqrt((r - r_prime) ** 2 + beta**2)
    far = np.sqrt((r + r_prime) ** 2 + beta**2)
    if np.iscomplexobj(near):
        near = np.where((near * far.conj()).real < 0, -near, near)
    return 4 * r * r_prime / (near + far) ** 2


def ladder_waves(r: Any, r_prime: Any, beta: float, waves: int) -> np.ndarray:
    """Kₙ(r, r′) for n below `waves`, along a new first axis."""
    h = ladder_ratio(r, r_prime, beta)
    kernel = np.empty((waves, *h.shape), h.dtype)
    kernel[0] = 2 * h / (r * r_prime)
    for n in range(1, waves):
        np.multiply(kernel[n - 1], h, out=kernel[n])
        kernel[n] *= n / (n + 1)
    return kernel


def ladder_branch_points(r: np.ndarray, beta: float) -> np.ndarray:
    """The ends of the kernel's cuts in r′, along a new last axis: those near r come first."""
    return np.stack([r + 1j * beta, r - 1j * beta, -r + 1j * beta, -r - 1j * beta], axis=-1)
