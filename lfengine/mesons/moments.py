"""Projections of the wave function χ on the light front, with n² = 0 and ξ = n·(q + ηP)/n·P:

    f n·P ⟨ξʲ⟩ = N_c tr∫ ξʲ γ₅ γ·n χ

The trace is 4[y₂ n·Q + (y₁ − wy₂) n·q̂], and the angular mean of (n·q̂)ʲVₙ is δⱼₙ (n·Q)ʲ/(j + 1). So
the moment j needs the waves j and j + 1. A limit on k⊥ brings in the waves j + 2k as well.
"""

import numpy as np
from numpy.polynomial.legendre import leg2poly, legder

from lfengine.mesons.equation import Amplitude
from lfengine.mesons.interaction import COLOURS
from lfengine.mesons.radial import RadialGrid
from lfengine.numerics.quadrature import gauss_between, powers_of_line


def decay_constant(amplitude: Amplitude) -> float:
    return float(4 * COLOURS * amplitude.larger_share * _integrals(amplitude, 1)[0])


def pseudoscalar_residue(amplitude: Amplitude) -> float:
    """N_c tr∫γ₅χ, which is r/Zₘ."""
    return float(4 * COLOURS * amplitude.grid.measure @ amplitude.traces[0, 0])


def alpha_moments(amplitude: Amplitude, count: int, kt_max: float | None = None) -> np.ndarray:
    """⟨αʲ⟩ for j below `count`, where α = 2ξ − 1."""
    integrals = _integrals(amplitude, count, kt_max)
    shift = powers_of_line(2 * amplitude.eta - 1, 2 * amplitude.larger_share, range(count), count)
    return shift @ integrals / integrals[0]


def gegenbauer_rows(count: int) -> np.ndarray:
    """Row j holds the polynomial whose mean is aⱼ in φ = 6ξ(1 − ξ) Σ aⱼ Cⱼ^(3/2)(α)."""
    rows = np.zeros((count, count))
    for j in range(count):
        # Cⱼ^(3/2) is the slope of the next Legendre polynomial.
        rows[j, : j + 1] = (
            leg2poly(legder([0] * (j + 1) + [1])) * (4 * j + 6) / (3 * (j + 1) * (j + 2))
        )
    return rows


def _integrals(amplitude: Amplitude, count: int, kt_max: float | None = None) -> np.ndarray:
    """∫(n·q/n·Q)ʲ tr γ₅γ·n χ/(4n·Q) for j below `count`."""
    grid = amplitude.grid
    # These fall like 1/s³, and are interpolated without that.
    series = amplitude.traces[1:] * grid.s**3
    u, du = _radial_rule(grid, kt_max)
    q, s = grid.scale * np.sinh(u), grid.scale * np.cosh(u)
    along_n, along_q = series if kt_max is None else grid.interpolate(series, u)
    outside = 0 * q if kt_max is None else np.maximum(1 - (kt_max / q) ** 2, 0)
    q2 = -amplitude.mass_squared * (amplitude.larger_share / s) ** 2
    means = _angular_means(along_n, count, outside, q2)
    means += _angular_means(along_q, count + 1, outside, q2)[1:]
    return (means * (q / s) ** np.arange(count)[:, None]) @ (du * (q / s) ** 3 / (8 * np.pi**2))


def _radial_rule(grid: RadialGrid, kt_max: float | None) -> tuple[np.ndarray, np.ndarray]:
    """In u. The integrand has a kink at q = kt_max, which is the sharper the higher the moment."""
    edges, order = np.array(grid.edges), grid.order
    if kt_max is not None:
        kink = np.arcsinh(kt_max / grid.scale)
        edges, order = grid.graded_edges(kink, min(kink, 1) / 4), order + 4
    return gauss_between(edges, order)


def _angular_means(series: np.ndarray, count: int, c: np.ndarray, q2: np.ndarray) -> np.ndarray:
    """Of (n·q̂/n·Q)ʲ times a series in Vₙ, over the directions with k⊥²/q² < 1 − c.

    Wave j + 2k contributes Q²ᵏ ∫dc′ c′ʲ Pₖ^(0,j)(2c′ − 1) from c to 1, in Jacobi polynomials.
    """
    j = np.arange(count)[:, None]
    means = series[:count] * (1 - c ** (j + 1)) / (j + 1)
    if c.any():
        from scipy.special import eval_jacobi  # Slow to import.

        for k in range(1, (len(series) + 1) // 2):
            waves = series[2 * k :][:count]
            j = j[: len(waves)]
            weight = (1 - c) * c ** (j + 1) * eval_jacobi(k - 1, 1, j + 1, 2 * c - 1) / k
            means[: len(waves)] += waves * q2**k * weight
    return means
