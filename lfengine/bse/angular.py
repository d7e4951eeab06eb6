"""The propagator product between partial waves, in closed form.

A pole contributes 1/(A + Bω), whose Chebyshev moments are zᵏ/√(A² − B²) with |z| < 1. Partial
fractions turn G₀ into a sum of such terms with moments μₖ, and

    (2/π) ∫dω √(1 − ω²) Uₙ G₀ Uₘ = μ_|n−m| − μ_(n+m+2).
"""

import numpy as np

from lfengine.parameters import Point
from lfengine.propagators import constituents, shifts


def pole_terms(point: Point, r: np.ndarray, extra_mass: float = 0.0) -> tuple[np.ndarray, ...]:
    """A and B, indexed by constituent, pole and r."""
    masses = np.array([[pole.mass_squared for pole in line] for line in constituents(point)])
    if extra_mass:
        masses = (np.sqrt(masses) + extra_mass) ** 2
    a = np.array(shifts(complex(point.sqrt_t), point.epsilon))[:, None, None]
    return r * r + (a * a + masses[..., None]), 2 * a * r


def decay_ratio(constant: np.ndarray, slope: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """z and √(A² − B²)."""
    root = constant * np.sqrt(1 - (slope / constant) ** 2)
    return -slope / (constant + root), root


def moments(point: Point, r: np.ndarray, count: int) -> np.ndarray:
    """μₖ for k below `count`, indexed by r and k."""
    # Where A vanishes the pole lies on the cut, which a checked contour does not touch.
    constant, slope = pole_terms(point, r)
    z, root = decay_ratio(constant, slope)
    first, second = (np.array([pole.weight for pole in line]) for line in constituents(point))
    up, down = 1 + point.epsilon, 1 - point.epsilon
    pairs = np.outer(first, second)[..., None] / (down * constant[0][:, None] + up * constant[1])
    powers = np.empty((*z.shape, count), complex)
    powers[0, ..., 0], powers[1, ..., 0] = up * pairs.sum(axis=1), down * pairs.sum(axis=0)
    powers[..., 0] /= root
    powers[..., 1:] = z[..., None]
    return np.cumprod(powers, axis=-1).sum(axis=(0, 1))


def wave_matrices(point: Point, r: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """G₀ between the given waves, indexed by r, n and m.

    At a real mass, odd waves are taken with a factor i, which makes the matrices real.
    """
    mu = moments(point, r, 2 * int(waves[-1]) + 3)
    if point.is_physical:
        mu = mu.real + mu.imag
    matrices = mu[:, abs(waves[:, None] - waves)]
    matrices -= mu[:, waves[:, None] + waves + 2]
    if point.is_physical and point.epsilon:
        matrices[:, (waves[:, None] % 2 == 0) & (waves % 2 == 1)] *= -1
    return matrices


def wave_phases(point: Point, waves: np.ndarray) -> np.ndarray:
    """The factors that `wave_matrices` takes out of each wave."""
    return np.where((waves % 2 == 1) & bool(point.is_physical and point.epsilon), 1j, 1)
