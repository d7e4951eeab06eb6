"""Eigenmodes of the equation at α = ε, where the real axis serves up to threshold."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lfengine.euclidean.equation import Equation
from lfengine.euclidean.radial import Radial
from lfengine.interaction.point import Point
from lfengine.numerics.krylov import by_modulus, leading_eigenpairs, positive_first


@dataclass(frozen=True, eq=False)
class Mode:
    """The solution at `place` in its sector. `spectrum` holds the others' 1/c, some of them rough.

    `neighbours` are the states with the numbers before and after it, where those were sought.
    """

    sector: Equation
    place: int
    coupling: complex
    vector: np.ndarray
    residual: float
    spectrum: np.ndarray
    neighbours: tuple["Mode", ...] = ()

    @cached_property
    def gamma(self) -> np.ndarray:
        """Γₙ(r), indexed by wave and node."""
        return (self.sector.propagators.phases * self.sector.amplitudes(self.vector))[:, 0]

    @cached_property
    def psi(self) -> np.ndarray:
        """Ψₙ(r) times the weights of ∫dr r³."""
        propagators = self.sector.propagators
        dressed = propagators.phases * propagators(self.sector.amplitudes(self.vector))
        return np.asarray(dressed[:, 0] * self.sector.radial.weights)

    @cached_property
    def wave_shares(self) -> np.ndarray:
        """Each wave's part of ∫ΓG₀Γ."""
        return np.asarray((self.gamma * self.psi).sum(axis=1))

    @property
    def runner_up(self) -> float:
        """|c| over the least |c| of any other mode of its sector."""
        return float(abs(self.spectrum * self.coupling).max())

    @property
    def gap(self) -> float:
        """The relative distance to the nearest other mode of its sector."""
        return float(abs(self.spectrum * self.coupling - 1).min())

    def overlap(self, other: "Mode") -> complex:
        """1 for the same mode and 0 for another one of the same equation."""
        cross = (self.psi * other.gamma).sum() * (other.psi * self.gamma).sum()
        return complex(cross / (self.wave_shares.sum() * other.wave_shares.sum()))

    @cached_property
    def wave_truncation(self) -> float:
        """Relative error from the waves left out, from how the shares of the last ones fall."""
        if len(self.sector.waves) == 1:
            return 0.0
        shares = abs(self.wave_shares) / abs(self.wave_shares.sum())
        count = max(1, len(shares) // 8) * (2 if self.sector.waves.step == 1 else 1)
        last, earlier = shares[-count:].sum(), shares[-2 * count : -count].sum()
        # A slow fall is the 1/n² of a nearly static Coulomb state, whose tail is n times its term.
        slowest = 3 * len(shares) / count
        falling = last < 0.7 * earlier
        return float(last * (1.5 * last / (earlier - last) if falling else slowest))


def sector(point: Point, radial: Radial, waves: range) -> Equation:
    return Equation(point, radial, waves, real=True)


def modes(equation: Equation, count: int, accuracy: float) -> list[Mode]:
    """The `count` modes of least |c|; at a real mass, positive ones first."""
    rank = positive_first if equation.point.is_physical else by_modulus
    pairs = leading_eigenpairs(equation.apply, _start(equation, count), count, accuracy, rank)
    values, residuals = pairs.values.tolist(), pairs.residuals.tolist()
    return [
        Mode(equation, k, 1 / values[k] + 0j, pairs.vectors[k], residuals[k], others)
        for k in range(count)
        for others in [np.array(values[:k] + values[k + 1 :])]
    ]


def nearest_mode(equation: Equation, coupling: complex, count: int, accuracy: float) -> Mode:
    return min(modes(equation, count, accuracy), key=lambda mode: abs(mode.coupling - coupling))


def _start(equation: Equation, count: int) -> np.ndarray:
    if count == 1:
        return equation.smooth_start()
    noise = _noise(coulomb_level(count - 1), len(equation.waves) * len(equation.radial.r))
    return equation.apply(noise if equation.real else noise.astype(complex))


@lru_cache(maxsize=8)
def _noise(rows: int, length: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((rows, length))


def coulomb_level(state: int) -> int:
    """The level N of a state at β = 0 and M = 2|ε|, where N states share one coupling."""
    return int(np.ceil(np.sqrt(2 * state + 2.25) - 0.5))


def wave_stride(point: Point) -> int:
    """Equal masses keep even and odd waves apart."""
    return 1 if point.epsilon else 2


def waves_with(wave: int, point: Point, count: int) -> range:
    """The sector that holds this wave away from t = 0."""
    stride = wave_stride(point)
    return range(wave % stride, count, stride)


def sector_waves(point: Point, count: int) -> list[range]:
    """Each sector that can hold the state."""
    if point.sqrt_t == 0:
        highest = min(count, point.state + 1) if point.is_ordered else count
        return [range(n, n + 1) for n in range(highest)]
    firsts = range(1 if point.is_dominant else wave_stride(point))
    return [waves_with(first, point, count) for first in firsts]
