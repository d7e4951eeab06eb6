"""Quantities of the canonically normalised state, whose wave function is 16π² f ψ.

The valence density in ξ and x is 4π² f² (1 − α²) ψ², and its integral the valence probability.
"""

from dataclasses import replace

import numpy as np

from lfengine.contour.continuation import Curve
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.tables import Route
from lfengine.euclidean.solver import PartialWaves
from lfengine.numerics.quadrature import gauss_legendre
from lfengine.scalar.ladder import Ladder
from lfengine.scalar.quantities import on_contour

_RULES = (24, 36)


def probability_routes() -> tuple[Route, ...]:
    return Route("nakanishi", _probability), on_contour("distribution", _probability_from)


def decay_constant(ladder: Ladder) -> Estimate:
    if ladder.waves.lowest_wave:
        return Estimate(0.0, 0.0, "contour")
    _positive_square(ladder.waves)
    return ladder.waves.decay_constant


def pdf(ladder: Ladder, distribution: Curve, alpha: np.ndarray) -> Estimate:
    norm = positive_norm(ladder.waves)
    return product(norm, distribution(alpha=alpha), 4 * np.pi**2 * (1 - alpha**2))


def tmd(ladder: Ladder, lfwf: Curve, alpha: np.ndarray, x: np.ndarray) -> Estimate:
    norm, psi = positive_norm(ladder.waves), lfwf(alpha=alpha, x=x)
    squared = replace(psi, value=psi.value**2, error=psi.error * (2 * abs(psi.value) + psi.error))
    return product(norm, squared, 4 * np.pi**2 * (1 - alpha[:, None] ** 2))


def _probability(ladder: Ladder) -> Estimate:
    return product(positive_norm(ladder.waves), ladder.nakanishi.valence_integral(), 2 * np.pi**2)


def _probability_from(ladder: Ladder, distribution: Curve) -> Estimate:
    return product(positive_norm(ladder.waves), _integrated(distribution), 2 * np.pi**2)


def positive_norm(waves: PartialWaves) -> Estimate:
    """f² for fields of unit residue, if the state has a probability interpretation."""
    if waves.lowest_wave:
        raise Unsupported(
            "a state with ∫φ = 0, such as one odd in relative time, has no valence probability"
        )
    poles = [pole for pole in waves.point.propagator.poles if pole.weight]
    if len({pole.mass_squared.real for pole in poles}) > 1:
        raise Unsupported("a propagator with poles at several masses has no one valence state")
    squared, residue = _positive_square(waves), sum(pole.weight.real for pole in poles)
    return replace(squared, value=squared.value / residue**2, error=squared.error / residue**2)


def _positive_square(waves: PartialWaves) -> Estimate:
    squared = waves.decay_constant_squared
    if waves.point.is_physical and squared.value.real <= 0:
        raise Unsupported("the state has a negative norm, and so no probability interpretation")
    return squared


def _integrated(distribution: Curve) -> Estimate:
    """∫dα (1 − α²) u."""
    alpha, weights = np.concatenate([gauss_legendre(count) for count in _RULES], axis=1)
    u, weights = distribution(alpha=alpha), weights * (1 - alpha**2)
    rough, fine = (part.sum() for part in np.split(weights * u.value, _RULES[:1]))
    error = abs(fine - rough) + (weights * u.error)[_RULES[0] :].sum()
    return Estimate(fine, error, u.method, u.reason)


def product(norm: Estimate, shape: Estimate, factor: np.ndarray | float) -> Estimate:
    error = abs(norm.value) * shape.error + norm.error * abs(shape.value)
    return Estimate(factor * norm.value * shape.value, factor * error, shape.method, shape.reason)
