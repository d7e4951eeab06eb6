"""The SPM in ω, in the limit where it takes partial waves in place of points.

The waves Γₙ are the Taylor coefficients of G(s) = Σ Γₙ/sⁿ⁺¹. When the points of Schlessinger's
fraction merge at s = ∞, it becomes

    G(s) = b₀/(s − a₀ − b₁/(s − a₁ − …)),    Γ(ω) = [G(s) − G(1/s)]/(1/s − s),

with ω = (s + 1/s)/2. A fraction that simply ends replaces the cuts of Γ with poles, which errs
wherever those cuts pinch the path of integration. Here the last terms repeat for ever instead.
That tail sums to a square root, which has a true cut.
"""

import numpy as np

_EXHAUSTED = 1e-13


def fraction_terms(waves: np.ndarray, depth: int) -> tuple[np.ndarray, np.ndarray]:
    """aₖ and bₖ up to k = depth, from the first 2·depth + 2 waves (Chebyshev's algorithm)."""
    current = waves[: 2 * depth + 2]
    previous = np.zeros_like(current)
    a, b = [current[1] / current[0]], [current[0]]
    ended = np.zeros(current.shape[1:], bool)
    for k in range(1, depth + 1):
        following = current[1:] - a[-1] * current[:-1] - b[-1] * previous[: len(current) - 1]
        ratio = following[k] / current[k - 1]
        # A rational amplitude is exhausted after a few terms, and the rest would be 0/0.
        ended |= np.abs(ratio) <= _EXHAUSTED * np.abs(a[0]) ** 2
        a.append(np.where(ended, 0, following[k + 1] / following[k] - current[k] / current[k - 1]))
        b.append(np.where(ended, 0, ratio))
        previous, current = current, following
    return np.array(a), np.array(b)


def conjugate_variables(omega: np.ndarray) -> np.ndarray:
    """The two solutions s of ω = (s + 1/s)/2, stacked."""
    large = omega * (1 + np.sqrt(1 - 1 / omega**2))
    return np.stack([1 / large, large])


def continued_amplitude(a: np.ndarray, b: np.ndarray, s: np.ndarray) -> np.ndarray:
    """Γ at the ω of `conjugate_variables`, with the last of the terms repeating."""
    offset = s - a[-1]
    # This form of the root runs its cut from the two branch points into s = 0, between them.
    tail = offset + s * np.sqrt((offset * offset - 4 * b[-1]) * s[::-1] ** 2)
    tail *= 0.5
    for k in range(len(a) - 1, 0, -1):
        np.divide(b[k], tail, out=tail)
        np.subtract(s, tail, out=tail)
        tail -= a[k - 1]
    return b[0] * (tail[1] - tail[0]) / (tail[0] * tail[1] * (s[1] - s[0]))
