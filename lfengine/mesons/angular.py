"""The kernel T_μν γ_μ X γ_ν G(k²) between partial waves, for pairs of momenta p and q.

With y = cos θ, u = Uₙ(y)/(n + 1), λ = n(n + 2) and c = pq/k², wave n of the component j feeds the
same wave of the component i by ∫dθ sin²θ G times

    0←0: 3u                                 1←1: (2c sin²θ − 3y) u
    1←2: −sin²θ u′ (2 + (p² − q²)/k²)       2←1: −sin²θ u′ (2 − (p² − q²)/k²)/λ
    3←3: u − 4c sin²θ u′/λ                  2←2: −2 sin²θ u′ (1 − 2cy)/λ − (y + 2c sin²θ) u

The recurrences of Uₙ reduce all six to the waves of G and of G/k². Wave n is of the order rⁿ, with
r = q_</q_>, and is returned without that factor so that it keeps its relative accuracy.
"""

from functools import lru_cache
from math import ceil, log10
from typing import Any

import numpy as np

from lfengine.mesons.interaction import Interaction
from lfengine.numerics.quadrature import chebyshev_u, gauss_between

# The components (i, j) of each entry.
ENTRIES = ((0, 0), (1, 1), (1, 2), (2, 1), (2, 2), (3, 3))

MOST_DIGITS = 14
# The highest wave matters least, and may lose a digit more to round-off than the others have.
_SPARE_DIGITS = 17
_SMALLEST_RADIUS = 0.3


def kernel_waves(
    interaction: Interaction, p: np.ndarray, q: np.ndarray, count: int, digits: int = MOST_DIGITS
) -> np.ndarray:
    """By entry, wave and pair: over rⁿ for the components 0 and 3, and over rⁿ⁻¹ for 1 and 2."""
    larger = np.maximum(p, q)
    r2, skew = (np.minimum(p, q) / larger) ** 2, (p - q) * (p + q) / larger**2
    plain, divided = _scalar_waves(interaction, p, q, count + 2, digits)
    n = np.arange(count + 1.0)[:, None]

    def neighbours(waves: np.ndarray, below: np.ndarray | int, above: np.ndarray | int) -> Any:
        lower = np.concatenate([0 * waves[:1], waves[: count + 1]])[: len(waves) - 1]
        return (below * lower + above * r2 * waves[1:]) / 2

    c_slope = neighbours(divided, n + 2, -n)
    n, plain = n[:-1], plain[:-1]
    cosine, slope = neighbours(plain, 1, 1), neighbours(plain, n + 2, -n)
    c_sine, c_cosine = neighbours(c_slope, -1, 1) / (n + 1), neighbours(c_slope, n + 2, n) / (n + 1)
    plain, c_slope = plain[:-1], c_slope[:-1]
    # The components 2 and 3 have no wave 0.
    over_lambda = (n > 0) / np.maximum(n * (n + 2), 1)
    entries = (
        3 * plain,
        2 * c_sine - 3 * cosine,
        -(2 * slope + skew * c_slope),
        -(2 * slope - skew * c_slope) * over_lambda,
        (4 * c_cosine - 2 * slope) * over_lambda - (n > 0) * (cosine + 2 * c_sine),
        (n > 0) * plain - 4 * c_slope * over_lambda,
    )
    return np.array(entries) / (n + 1)


def _scalar_waves(
    interaction: Interaction, p: np.ndarray, q: np.ndarray, count: int, digits: int
) -> np.ndarray:
    """∫dθ sin²θ Uₙ/rⁿ times G, and times G q_>²/k²."""
    larger, r = np.maximum(p, q), np.minimum(p, q) / np.maximum(p, q)
    radius = max(_SMALLEST_RADIUS, 10 ** ((digits - _SPARE_DIGITS) / count))
    waves = np.empty((2, count, len(p)))
    far = r < radius
    waves[..., far] = _on_circle(interaction, larger[far], r[far], radius, count, digits)
    # The integrand has its structure at θ ≈ k/√(pq), and k is at least |p − q|.
    halvings = np.ceil(-np.log2(np.maximum(1 - r, 1e-12))).astype(int)
    for depth in np.unique(halvings[~far]):
        near = ~far & (halvings == depth)
        waves[..., near] = _on_real_angles(
            interaction, larger[near], r[near], _angular_rule(depth, count, digits)
        )
    return waves


def _on_circle(
    interaction: Interaction,
    larger: np.ndarray,
    r: np.ndarray,
    radius: float,
    count: int,
    digits: int,
) -> np.ndarray:
    """From the Laurent series in z = r e^(iθ), since real angles give only absolute accuracy."""
    points = ceil(count + digits / -log10(radius)) // 2
    z = radius * np.exp(1j * np.pi * (np.arange(points) + 0.5) / points)[:, None]
    distance = 1 - z + (1 - 1 / z) * (r * r)
    values = interaction(larger**2 * distance)
    powers = z.T ** -np.arange(count + 2)[:, None]
    series = (powers @ np.array([values, values / distance])).real
    return np.pi / (2 * points) * (series[:, :-2] - r * r * series[:, 2:])


def _on_real_angles(
    interaction: Interaction, larger: np.ndarray, r: np.ndarray, rule: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    chords, projection = rule
    distance = (1 - r) ** 2 + r * chords
    values = interaction(larger**2 * distance)
    return (
        projection
        @ np.array([values, values / distance])
        / r ** np.arange(len(projection))[:, None]
    )


@lru_cache(maxsize=256)
def _angular_rule(depth: int, count: int, digits: int) -> tuple[np.ndarray, np.ndarray]:
    """2 − 2 cos θ and the weights of each wave, on panels that halve towards θ = 0."""
    even = np.linspace(0, np.pi, 3 + count // 4)
    graded = even[1] / 2.0 ** np.arange(1, depth + 2 + np.log2(even[1]))
    edges = np.union1d(even, graded)
    theta, weights = gauss_between(edges, digits - 2)
    projection = weights * np.sin(theta) ** 2 * chebyshev_u(np.arange(count), np.cos(theta))
    return 4 * np.sin(theta[:, None] / 2) ** 2, projection
