"""Solutions of the Nakanishi equation on ever finer grids."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.euclidean.modes import coulomb_level
from lfengine.euclidean.solver import PartialWaves
from lfengine.euclidean.spectrum import is_degenerate
from lfengine.interaction.point import Point
from lfengine.nakanishi.equation import Equation
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.grid import Grid
from lfengine.nakanishi.levels import Levels
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.numerics.krylov import by_modulus, leading_eigenpairs, positive_first


class Ladder:
    """`numbering` only tells which eigenvector is the state; no value is taken from it."""

    def __init__(
        self, point: Point, tolerance: float, numbering: Callable[[], PartialWaves]
    ) -> None:
        self.frame = Frame(point)
        self._point, self._numbering = point, numbering
        # An excited state has poles of higher order, and a small eigenvalue magnifies each error.
        digits = float(np.clip(-np.log10(tolerance), 4, 10)) + min(point.state / 2, 2)
        self.levels = Levels(self.frame, lambda: self.parity)
        self._pending = self.levels.grids(digits)
        self.solved: list[WaveFunction] = []

    def __iter__(self) -> Iterator[WaveFunction]:
        for level in count():
            if level == len(self.solved):
                if (grid := next(self._pending, None)) is None:
                    return
                self.solved.append(self.solve(grid))
            yield self.solved[level]

    @cached_property
    def lowest_wave(self) -> int:
        return 0 if self._point.is_dominant else self._numbering().lowest_wave

    @property
    def parity(self) -> int:
        """Parity in α, which is that in relative time; 0 for unequal masses."""
        return 0 if self._point.epsilon else (-1) ** self.lowest_wave

    def solve(self, grid: Grid) -> WaveFunction:
        self._require_wave_function()
        equation = Equation(grid)
        coupling, vector, residual = self._eigenpair(equation, grid.digits)
        if self.frame.is_real and self._point.is_physical:
            vector = (vector / vector[abs(vector).argmax()]).real
        return WaveFunction(grid, equation.parts(vector), coupling, residual, self.lowest_wave)

    def _require_wave_function(self) -> None:
        point = self._point
        symmetric = is_degenerate(point) and not point.epsilon
        if symmetric and self.lowest_wave + 2 < coulomb_level(point.state):
            raise Unsupported(
                f"at β = 0 the wave function of state {point.state} grows like 1/M² through a "
                "degenerate partner, so it has no value at M = 0"
            )

    def _eigenpair(self, equation: Equation, digits: float) -> tuple[complex, np.ndarray, float]:
        point, accuracy = self._point, 10 ** (-digits - 2)
        if point.is_dominant:
            start = np.ones((1, equation.size), equation.dtype)
            pairs = leading_eigenpairs(equation.apply, start, 1, accuracy)
            # A positive kernel has the ground state as its dominant mode.
            found = complex(1 / pairs.values[0])
            if (point.is_physical and not point.propagator.skew) or self._mismatch(found) < 1e-3:
                return found, pairs.vectors[0], float(pairs.residuals[0])
        wanted = point.state + (2 if point.is_physical else 6)
        noise = np.random.default_rng(0).standard_normal((coulomb_level(wanted), equation.size))
        start = equation.apply(noise.astype(equation.dtype))
        rank = positive_first if point.is_physical else by_modulus
        wanted += 0 if point.is_physical or point.is_ordered else 6
        pairs = leading_eigenpairs(equation.apply, start, wanted, 1e-13, rank)
        mismatch = np.array([self._mismatch(1 / value) for value in pairs.values[:wanted]])
        best, second = np.argsort(mismatch)[:2]
        # A close neighbour leaks into the vector in inverse proportion to its distance.
        residual = float(min((pairs.residuals[best] + 1e-13) / (mismatch[second] + 1e-13), 1))
        if mismatch[second] < 10 * mismatch[best] + 1e-7 or mismatch[best] > 1e-2:
            residual = 1.0
        return complex(1 / pairs.values[best]), pairs.vectors[best], residual

    def _mismatch(self, coupling: complex) -> float:
        return float(abs(coupling / self._numbering().coupling.value - 1))
