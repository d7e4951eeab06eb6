"""The Bethe-Salpeter equation εΓ = −gK[χ], χ = S₁(q + ηP) Γ S₂(q − (1 − η)P), at one P² = −mass².

The amplitude is Γ = iγ₅X with all four components of X, and χ = iγ₅Y. Waves refer to the larger of
the two quarks' momenta, Q = P·max(η, 1 − η). The eigenvalue ε is 1 on the mass shell.
"""

from dataclasses import dataclass, replace

import numpy as np

from lfengine.mesons import dirac
from lfengine.mesons.interaction import COLOURS
from lfengine.mesons.kernel import VECTOR, apply_kernel
from lfengine.mesons.quark import ComplexQuark
from lfengine.mesons.radial import RadialGrid
from lfengine.mesons.waves import Circle
from lfengine.numerics.krylov import batched_eigenpairs, positive_first

_LARGEST_BASIS = 80
# The slope at P² = 0 is taken at this H, in units of the grid's scale. That errs by H² + 1e-16/H.
_SMALLEST_HEIGHT = 2e-6

Quarks = tuple[ComplexQuark, ComplexQuark]


@dataclass(frozen=True)
class Amplitude:
    """The leading eigenvector, with the canonical norm N_c d/dP² tr∫Γ̄S₁ΓS₂ = 1 at fixed Γ."""

    grid: RadialGrid
    mass_squared: float
    quarks: Quarks
    eigenvalue: float
    # dε/d mass².
    slope: float
    # Of the quarks' iterations too. Infinite if a pole has entered a parabola.
    residual: float
    # Of X.
    waves: np.ndarray
    # y₀, y₂ and y₁ − wy₂, which the traces with γ₅ and γ₅γ·n leave, as series in Vₙ.
    traces: np.ndarray

    @property
    def eta(self) -> float:
        return _eta(self.quarks)

    @property
    def larger_share(self) -> float:
        return max(self.eta, 1 - self.eta)


def leading_amplitude(
    circle: Circle, matrices: np.ndarray, quarks: Quarks, start: np.ndarray, accuracy: float
) -> Amplitude:
    first, second = (quark.propagator(circle) for quark in quarks)
    propagators = _between(first, np.eye(4)[:, :, None, None], second, circle.b2)
    # Γ falls like 1/s², yet each decade below the cutoff adds to the decay constant.
    weights = circle.weights * circle.grid.s**2 * circle.grid.scale ** VECTOR[:, None, None]

    def wave_function(waves: np.ndarray) -> np.ndarray:
        return np.einsum("ijqa,jqa->iqa", propagators, circle.values(waves))

    def apply(rows: np.ndarray) -> np.ndarray:
        y = circle.waves(wave_function(rows.reshape(start.shape) / weights))
        return (quarks[0].real.g * apply_kernel(matrices, y) * weights).reshape(rows.shape)

    rows = (start * weights).reshape(1, 1, -1)
    pairs = batched_eigenpairs(apply, rows, 1, accuracy, positive_first, _LARGEST_BASIS)
    value, waves = pairs.values[0, 0], pairs.vectors[0, 0].real.reshape(start.shape) / weights
    residuals = [pairs.residuals[0, 0], abs(value.imag), *(quark.residual for quark in quarks)]
    residuals += [np.inf for quark in quarks if quark.encloses_pole(circle)]

    larger_share = max(_eta(quarks), 1 - _eta(quarks))
    loop, slope = _loop_and_slope(circle.grid, circle.height, quarks, waves) * [1, larger_share**2]
    waves = waves * np.sign(waves[0, 0, 0]) / np.sqrt(4 * COLOURS * abs(slope))
    y0, y1, y2, _ = wave_function(waves)
    return Amplitude(
        circle.grid,
        (circle.height / larger_share) ** 2,
        quarks,
        float(value.real),
        float(value.real * slope / loop),
        float(np.max(residuals)),
        waves,
        circle.series(np.array([y0, y2, y1 - circle.w * y2])),
    )


def last_waves_in_norm(amplitude: Amplitude) -> float:
    """How much of the norm the last two waves make up.

    The norm differentiates the quarks' series, so it converges last, and with changing sign: two
    levels can agree on it while both are wrong.
    """
    height, count = amplitude.mass_squared**0.5 * amplitude.larger_share, amplitude.waves.shape[1]

    def slope(kept: int) -> float:
        first, second = (replace(quark, waves=quark.waves[:, :kept]) for quark in amplitude.quarks)
        return _loop_and_slope(amplitude.grid, height, (first, second), amplitude.waves[:, :kept])[
            1
        ]

    whole, *fewer = (slope(count - dropped) for dropped in range(3))
    return max(abs(np.sqrt(abs(part / whole)) - 1) for part in fewer)


def _loop_and_slope(
    grid: RadialGrid, height: float, quarks: Quarks, waves: np.ndarray
) -> np.ndarray:
    """tr∫X̄Y/4 and its slope in H² at fixed X, on real angles."""
    height = max(height, _SMALLEST_HEIGHT * grid.scale)
    real = Circle(grid, waves.shape[1], height, np.full(len(grid), height))
    x = real.values(waves)

    def loop(first: np.ndarray, second: np.ndarray) -> float:
        overlap = dirac.overlap(x, _between(first, x, second, real.b2), real.b2)
        return float(grid.measure @ real.mean(overlap))

    first, second = (quark.propagator(real) for quark in quarks)
    stretch = loop(quarks[0].stretched(real), second) + loop(first, quarks[1].stretched(real))
    return np.array([loop(first, second), stretch / (2 * height**2)])


def _eta(quarks: Quarks) -> float:
    return quarks[0].share / (quarks[0].share - quarks[1].share)


def _between(first: np.ndarray, x: np.ndarray, second: np.ndarray, b2: np.ndarray) -> np.ndarray:
    """Y of iγ₅Y = S₁ iγ₅X S₂."""
    return dirac.product(dirac.product(dirac.past_gamma5(first), x, b2), second, b2)
