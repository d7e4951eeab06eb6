"""Constituent propagators, each a sum of poles Σ wᵢ/(q² + mᵢ²).

With r = √x and the partitioning α, the constituents carry q² = x + 2rωa + a², where
a₁ = (1 + α)√t and a₂ = −(1 − α)√t.
"""

from typing import Any, NamedTuple

from lfengine.parameters import Point


class Pole(NamedTuple):
    weight: float
    mass_squared: complex


def poles(mass: float, delta: float) -> tuple[Pole, ...]:
    """A real pole, or for δ > 0 the conjugate pair m²(1 ± iδ)."""
    if delta == 0:
        return (Pole(1.0, mass**2),)
    return Pole(0.5, mass**2 * complex(1, delta)), Pole(0.5, mass**2 * complex(1, -delta))


def constituents(point: Point) -> tuple[tuple[Pole, ...], tuple[Pole, ...]]:
    """The poles of the first and of the second constituent, of masses 1 ± ε."""
    return poles(1 + point.epsilon, point.delta), poles(1 - point.epsilon, point.delta)


def shifts(sqrt_t: complex, alpha: Any) -> tuple[Any, Any]:
    """The shares a₁ and a₂ of the total momentum."""
    return (1 + alpha) * sqrt_t, -(1 - alpha) * sqrt_t


def propagator(line: tuple[Pole, ...], q_squared: Any) -> Any:
    return sum(pole.weight / (q_squared + pole.mass_squared) for pole in line)


def propagator_product(point: Point, r: Any, omega: Any, alpha: Any) -> Any:
    """G₀, broadcast over r, ω and α."""
    first, second = (
        propagator(line, r * r + a * a + 2 * r * a * omega)
        for line, a in zip(constituents(point), shifts(point.sqrt_t, alpha), strict=True)
    )
    return first * second
