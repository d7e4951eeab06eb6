"""The decay constant from the canonical norm ∫d⁴q/(2π)⁴ Γ² ∂G₀/∂P² = −1, with P² = 4t:

f² = −(∫dr r³ Ψ₀)² / [2π² ∫dr r³ Σₙₘ Γₙ (∂Gₙₘ/∂t) Γₘ].
"""

from dataclasses import replace

import numpy as np

from lfengine.bse.angular import wave_matrices, wave_phases
from lfengine.bse.modes import Mode, sector_with
from lfengine.bse.spectrum import nearest_mode

# G₀ is a function of √t, so ∂G₀/∂t is 0/0 at t = 0. The limit is taken this far away.
_LEAST_SQRT_T = 3e-5


def limit_error(sqrt_t: complex) -> float:
    """The relative error of f² from taking that limit, and from round-off close to it."""
    return 1e-8 * _LEAST_SQRT_T / max(abs(sqrt_t), _LEAST_SQRT_T)


def decay_constant_squared(mode: Mode) -> complex:
    sector = mode.sector
    point = sector.point
    if abs(point.sqrt_t) < _LEAST_SQRT_T:
        point = replace(point, sqrt_t=1j * _LEAST_SQRT_T)
        sector = sector_with(sector.first, point, sector.radial)
    # The norm is of first order in the vector's error, so the vector is converged afresh.
    alone = point.is_physical and not point.state
    mode = nearest_mode(sector, mode.coupling, 1 if alone else mode.place + 3, 1e-13)
    return complex(-(mode.psi[0].sum() ** 2) / (2 * np.pi**2 * _slope(mode)))


def _slope(mode: Mode) -> complex:
    sqrt_t = mode.sector.point.sqrt_t
    # The step shrinks as the grid grows, so that comparing two grids reveals its error too.
    length = min(abs(sqrt_t - 1j), 1) * min(0.1 / len(mode.sector.radial.r), 2e-3)
    step = length * sqrt_t / abs(sqrt_t)
    near, far = (
        _sandwich(mode, sqrt_t + k * step) - _sandwich(mode, sqrt_t - k * step) for k in (1, 2)
    )
    return (8 * near - far) / (12 * step) / (2 * sqrt_t)


def _sandwich(mode: Mode, sqrt_t: complex) -> complex:
    """∫ΓG₀Γ with G₀ taken at another √t."""
    sector = mode.sector
    point = replace(sector.point, sqrt_t=sqrt_t)
    phases = wave_phases(point, sector.waves)[:, None]
    matrices = wave_matrices(point, sector.radial.r, sector.waves)
    psi = phases * np.einsum("rnm,mr->nr", matrices, mode.gamma / phases)
    return complex((mode.gamma * psi).sum(axis=0) @ sector.radial.weights)
