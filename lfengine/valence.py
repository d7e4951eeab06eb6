"""Quantities of the canonically normalised state, whose wave function is 16π² f ψ.

The valence density in ξ and x is 4π² f² (1 − α²) ψ², and its integral the valence probability.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfengine.bse.solver import PartialWaves
from lfengine.errors import Unsupported
from lfengine.estimate import Estimate
from lfengine.quadrature import gauss_legendre

_RULES = (24, 36)


def decay_constant(waves: PartialWaves) -> Estimate:
    if waves.lowest_wave:
        return Estimate(0.0, 0.0, "contour")
    squared = _positive_norm(waves)
    value = np.sqrt(squared.value)
    return replace(squared, value=value, error=squared.error / (2 * abs(value)))


def valence_density(
    waves: PartialWaves, alpha: np.ndarray, squared: Callable[[], Estimate]
) -> Estimate:
    """From u or ψ², whose first axis is α."""
    norm, shape = _positive_norm(waves), squared()
    factor = 4 * np.pi**2 * (1 - alpha**2).reshape(-1, *[1] * (shape.value.ndim - 1))
    return _product(norm, shape, factor)


def valence_probability(
    waves: PartialWaves,
    integral: Callable[[], Estimate] | None,
    distribution: Callable[[np.ndarray], Estimate],
) -> Estimate:
    """From ∫dα (1 − α²) u if the route provides it, else from u."""
    norm = _positive_norm(waves)
    return _product(norm, integral() if integral else _integrated(distribution), 2 * np.pi**2)


def _integrated(distribution: Callable[[np.ndarray], Estimate]) -> Estimate:
    alpha, weights = np.concatenate([gauss_legendre(count) for count in _RULES], axis=1)
    u, weights = distribution(alpha), weights * (1 - alpha**2)
    rough, fine = (part.sum() for part in np.split(weights * u.value, _RULES[:1]))
    error = abs(fine - rough) + (weights * u.error)[_RULES[0] :].sum()
    return Estimate(fine, error, u.method, u.reason)


def _product(norm: Estimate, shape: Estimate, factor: np.ndarray | float) -> Estimate:
    error = abs(norm.value) * shape.error + norm.error * abs(shape.value)
    return Estimate(factor * norm.value * shape.value, factor * error, shape.method, shape.reason)


def _positive_norm(waves: PartialWaves) -> Estimate:
    if waves.lowest_wave:
        raise Unsupported(
            "a state with ∫φ = 0, such as one odd in relative time, has no valence probability"
        )
    squared = waves.decay_constant_squared
    if waves.point.is_physical and squared.value.real <= 0:
        raise Unsupported("the state has a negative norm, and so no probability interpretation")
    return squared
