"""Eigenmodes of the discretised equation Γₙ = c Kₙ Σₘ Gₙₘ Γₘ."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lfengine.bse.angular import wave_matrices, wave_phases
from lfengine.bse.radial import Radial
from lfengine.krylov import leading_eigenpairs
from lfengine.parameters import Point


@dataclass(frozen=True, eq=False)
class Mode:
    """The solution at `place` in its sector. `runner_up` is |c| over that of the next one."""

    sector: "Sector"
    place: int
    coupling: complex
    vector: np.ndarray
    residual: float
    runner_up: float

    @cached_property
    def gamma(self) -> np.ndarray:
        """Γₙ(r), indexed by wave and node."""
        return self.sector.phases * self._amplitude

    @cached_property
    def psi(self) -> np.ndarray:
        """Ψₙ(r) times the weights of ∫dr r³."""
        dressed = stacked_product(self.sector.propagators, self._amplitude.T[..., None])[..., 0].T
        return self.sector.phases * dressed * self.sector.radial.weights

    @property
    def _amplitude(self) -> np.ndarray:
        return self.vector.reshape(len(self.sector.waves), -1) / self.sector.balance

    @cached_property
    def wave_shares(self) -> np.ndarray:
        """Each wave's part of ∫ΓG₀Γ."""
        return np.asarray((self.gamma * self.psi).sum(axis=1))

    def overlap(self, other: "Mode") -> complex:
        """1 for the same mode and 0 for another one of the same equation."""
        cross = (self.psi * other.gamma).sum() * (other.psi * self.gamma).sum()
        return complex(cross / (self.wave_shares.sum() * other.wave_shares.sum()))

    def wave_truncation(self) -> float:
        """Relative error from the waves left out, from how the shares of the last ones fall."""
        if self.sector.is_complete:
            return 0.0
        shares = abs(self.wave_shares) / abs(self.wave_shares.sum())
        count = max(1, len(shares) // 8) * (2 if self.sector.stride == 1 else 1)
        last, earlier = shares[-count:].sum(), shares[-2 * count : -count].sum()
        # A slow fall is the 1/n² of a nearly static Coulomb state, whose tail is n times its term.
        slowest = 3 * len(shares) / count
        falling = last < 0.7 * earlier
        return float(last * (1.5 * last / (earlier - last) if falling else slowest))


class Sector:
    """The equation on a set of waves that do not mix with the rest."""

    def __init__(self, point: Point, radial: Radial, first: int, stride: int) -> None:
        self.point, self.radial, self.first, self.stride = point, radial, first, stride
        self.waves = np.arange(first, len(radial.kernel), stride)
        self.kernel = radial.kernel[first::stride]
        self.propagators = wave_matrices(point, radial.r, self.waves)
        # In this scaling the operator is nearly normal, and residuals bound errors.
        self.balance = np.sqrt(abs(radial.weights * self.propagators[:, 0, 0]))
        self._inward = (radial.weights / self.balance)[:, None, None]

    @property
    def phases(self) -> np.ndarray:
        return wave_phases(self.point, self.waves)[:, None]

    @property
    def is_complete(self) -> bool:
        return len(self.waves) == 1

    def apply(self, rows: np.ndarray) -> np.ndarray:
        gamma = rows.reshape(len(rows), len(self.waves), -1).T * self._inward
        psi = stacked_product(self.propagators, gamma).transpose(1, 0, 2)
        return (stacked_product(self.kernel, psi).transpose(2, 0, 1) * self.balance).reshape(
            rows.shape
        )

    def modes(self, count: int, accuracy: float) -> list[Mode]:
        """The `count` modes of least |c|."""
        pairs = leading_eigenpairs(self.apply, self._start(count), count, accuracy)
        values, residuals = pairs.values.tolist(), pairs.residuals.tolist()
        return [
            Mode(self, k, 1 / values[k] + 0j, vector, residuals[k], abs(values[k + 1] / values[k]))
            for k, vector in enumerate(pairs.vectors)
        ]

    def _start(self, count: int) -> np.ndarray:
        shape = len(self.waves), len(self.balance)
        if count == 1:
            start = np.zeros((1, *shape), self.propagators.dtype)
            start[0, 0] = self.balance / (1 + self.point.beta**2 + abs(self.radial.r) ** 2)
            return start.reshape(1, -1)
        block = coulomb_level(count - 1)
        return self.apply(_noise(block, shape[0] * shape[1]).astype(self.propagators.dtype))


def coulomb_level(state: int) -> int:
    """The level N of a state at β = 0 and M = 2|ε|, where N states share one coupling."""
    return int(np.ceil(np.sqrt(2 * state + 2.25) - 0.5))


def wave_stride(point: Point) -> int:
    """Equal masses keep even and odd waves apart."""
    return 1 if point.epsilon else 2


def sector_with(wave: int, point: Point, radial: Radial) -> Sector:
    """The sector that holds this wave away from t = 0."""
    stride = wave_stride(point)
    return Sector(point, radial, wave % stride, stride)


def sector_layouts(point: Point, waves: int) -> list[tuple[int, int]]:
    """First wave and stride of each sector that can hold the state."""
    if point.sqrt_t == 0:
        return [(first, waves) for first in range(min(waves, point.state + 1))]
    if point.epsilon == 0:
        return [(0, 2), (1, 2)] if point.state else [(0, 2)]
    return [(0, 1)]


@lru_cache(maxsize=8)
def _noise(rows: int, length: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((rows, length))


def stacked_product(matrices: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A stack of products that does not promote real matrices to complex."""
    columns = np.ascontiguousarray(columns)
    if matrices.dtype == columns.dtype or matrices.dtype.kind == "c":
        return np.asarray(matrices @ columns)
    return np.asarray(matrices @ columns.view(float)).view(complex)
