"""The decay constant from the canonical norm ∫d⁴q/(2π)⁴ Γ² ∂G₀/∂P² = −1, with P² = 4t:

f² = −(∫dr r³ Ψ₀)² / [2π² ∫dr r³ Σₙₘ Γₙ (∂Gₙₘ/∂t) Γₘ].
"""

from dataclasses import replace
from math import pi

from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.modes import Mode, nearest_mode, sector, waves_with

# G₀ is a function of √t, so ∂G₀/∂t is 0/0 at t = 0. The limit is taken this far away.
LEAST_SQRT_T = 3e-5


def limit_error(sqrt_t: complex) -> float:
    """The relative error of f² from taking that limit, and from round-off close to it."""
    return 1e-8 * LEAST_SQRT_T / max(abs(sqrt_t), LEAST_SQRT_T)


def converged_mode(mode: Mode) -> Mode:
    """The norm is of first order in the vector's error, so the vector is converged afresh."""
    equation = mode.sector
    point, radial = equation.point, equation.radial
    if abs(point.sqrt_t) < LEAST_SQRT_T:
        point = replace(point, sqrt_t=1j * LEAST_SQRT_T)
        equation = sector(point, radial, waves_with(equation.waves.start, point, radial.waves))
    alone = point.is_physical and point.is_dominant
    count = 1 if alone else max(mode.place, point.state) + 3
    return nearest_mode(equation, mode.coupling, count, 1e-13)


def decay_constant_squared(mode: Mode) -> complex:
    return complex(mode.psi[0].sum() ** 2 / norm(mode))


def norm(mode: Mode) -> complex:
    """The denominator of f², with its sign."""
    sqrt_t = mode.sector.point.sqrt_t
    # The step shrinks as the grid grows, so that comparing two grids reveals its error too.
    length = min(abs(sqrt_t - 1j), 1) * min(0.1 / len(mode.sector.radial.r), 2e-3)
    step = length * sqrt_t / abs(sqrt_t)
    near, far = (
        _sandwich(mode, sqrt_t + k * step) - _sandwich(mode, sqrt_t - k * step) for k in (1, 2)
    )
    return -(pi**2) * (8 * near - far) / (12 * step * sqrt_t)


def _sandwich(mode: Mode, sqrt_t: complex) -> complex:
    """∫ΓG₀Γ with G₀ taken at another √t."""
    equation, gamma = mode.sector, mode.gamma[:, None]
    point, radial = replace(equation.point, sqrt_t=sqrt_t), equation.radial
    psi = Propagators(point, equation.alpha, radial.r, equation.waves)(gamma)
    return complex((gamma * psi).sum(axis=(0, 1)) @ radial.weights)
