"""The SPM in ω, in the limit where it takes partial waves in place of points.

The waves Γₙ are the Taylor coefficients of G(s) = Σ Γₙ/sⁿ⁺¹. When the points of Schlessinger's
fraction merge at s = ∞, it becomes

    G(s) = b₀/(s − a₀ − b₁/(s − a₁ − …)),    Γ(ω) = [G(s) − G(1/s)]/(1/s − s),

with ω = (s + 1/s)/2. A fraction that simply ends replaces the cuts of Γ with poles, which errs
wherever those cuts pinch the path of integration. Here the last terms repeat for ever instead.
That tail sums to a square root, which has a true cut.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lfengine.contour.projection import Samples

Continuation = Callable[[Samples], np.ndarray]

_EXHAUSTED = 1e-13


def continuation(waves: np.ndarray, depths: Sequence[int]) -> Continuation:
    """Γ at any ω, for each of the depths, from waves indexed by n, α and node."""
    a, b = fraction_terms(waves.reshape(len(waves), -1), max(depths))
    return lambda at: continued_amplitude(a[:, at.pair], b[:, at.pair], at, depths)


def continued_change(base: np.ndarray, change: np.ndarray, depths: Sequence[int]) -> Continuation:
    """The continuation of `change`, as the derivative of that of base + step · change."""
    # Measure the step against the trend of the base's waves, since its odd ones can vanish.
    top = 2 * max(depths)
    trend = (
        np.abs(base[0]) * np.abs(base[top] / base[0]) ** np.linspace(0, 1, top + 1)[:, None, None]
    )
    step = 1e-3 / (np.abs(change[: top + 1]) / trend).max(axis=0)
    up, down = (continuation(base + sign * step * change, depths) for sign in (1, -1))
    return lambda at: (up(at) - down(at)) / (2 * step.ravel()[at.pair])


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


def continued_amplitude(
    a: np.ndarray, b: np.ndarray, at: Samples, depths: Sequence[int]
) -> np.ndarray:
    """Γ(ω) for each of the depths, at which the term aₖ, bₖ starts to repeat."""
    large = at.omega * (1 + _sqrt(1 - 1 / (at.omega * at.omega)))
    s = np.stack([1 / large, large])
    inverse_squared = s[::-1] * s[::-1]
    found = []
    for depth in depths:
        offset = s - a[depth]
        radicand = (offset * offset - 4 * b[depth]) * inverse_squared
        root = _sqrt(radicand)
        root[0, _beyond_cut(radicand[0], at.middle)] *= -1
        below = 0.5 * (offset + s * root)
        # The fraction is above/below; keeping the two apart saves the divisions.
        above = np.ones(1)
        for k in range(depth, 0, -1):
            above, below = below, (s - a[k - 1]) * below - b[k] * above
        difference = above[0] * below[1] - above[1] * below[0]
        found.append(b[0] * difference / (below[0] * below[1] * (s[1] - s[0])))
    return np.array(found)


def _beyond_cut(radicand: np.ndarray, middle: np.ndarray) -> np.ndarray:
    """Where the line, followed from its middle, has taken the root onto its other sheet."""
    before, after = radicand[:-1], radicand[1:]
    negative = before.real * np.abs(after.imag) + after.real * np.abs(before.imag) < 0
    crossings = np.append(0, np.cumsum(negative & (before.imag * after.imag < 0)))
    return (crossings - crossings[middle]) & 1 == 1


def _sqrt(z: np.ndarray) -> np.ndarray:
    """The principal root in real arithmetic, which NumPy vectorises, unlike its complex root."""
    major = np.sqrt(0.5 * (np.abs(z) + np.abs(z.real)))
    minor = 0.5 * np.abs(z.imag) / major
    root, right = np.empty_like(z), z.real >= 0
    root.real = np.where(right, major, minor)
    root.imag = np.copysign(np.where(right, minor, major), z.imag)
    return root
