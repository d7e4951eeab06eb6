"""Solutions of the Nakanishi equation on ever finer grids."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from math import ceil

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.core.tables import DEFAULT_TOLERANCE
from lfengine.euclidean.modes import coulomb_level
from lfengine.euclidean.solver import PartialWaves
from lfengine.euclidean.spectrum import is_degenerate
from lfengine.interaction.point import Point
from lfengine.nakanishi.eigenpair import eigenpair, polished
from lfengine.nakanishi.equation import Equation
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.grid import Grid
from lfengine.nakanishi.levels import Levels
from lfengine.nakanishi.wave_function import WaveFunction

# On rougher grids the error of the grid hides that of the eigenvector.
_POLISHED_DIGITS = 10


class Ladder:
    """`numbering` only tells which eigenvector is the state; no value is taken from it."""

    def __init__(
        self, point: Point, tolerance: float, numbering: Callable[[], PartialWaves]
    ) -> None:
        self.frame = Frame(point)
        self._point, self._numbering = point, numbering
        # An excited state has poles of higher order, and a small eigenvalue magnifies each error.
        digits = float(np.clip(-np.log10(tolerance), 4, 10))
        # A small value needs as fine a grid under a loose tolerance as under the default.
        spare = max(0, ceil(-np.log10(DEFAULT_TOLERANCE) - digits))
        digits += min(0.5 + point.state / 2, 2) if point.state else 0
        self.levels = Levels(self.frame, partial(_parity, point, numbering))
        self._pending = self.levels.grids(digits, spare)
        self._refusal: Unsupported | None = None
        self._latest: tuple[Grid, np.ndarray] | None = None
        self.solved: list[WaveFunction] = []

    def __iter__(self) -> Iterator[WaveFunction]:
        for level in count():
            if level == len(self.solved) and not self._solve_next():
                return
            yield self.solved[level]

    def _solve_next(self) -> bool:
        """A refusal is kept, since it ends the grids for every later quantity too."""
        if self._refusal:
            raise self._refusal
        try:
            if grid := next(self._pending, None):
                self.solved.append(self.solve(grid))
        except Unsupported as refusal:
            self._refusal = refusal
            raise
        return grid is not None

    @property
    def lowest_wave(self) -> int:
        return _lowest_wave(self._point, self._numbering)

    @property
    def parity(self) -> int:
        return _parity(self._point, self._numbering)

    def solve(self, grid: Grid) -> WaveFunction:
        self._require_wave_function()
        equation = Equation(grid)
        guess = self._latest and grid.taken_over(*self._latest)
        coupling, vector, residual = eigenpair(equation, lambda: self._numbering().coupling, guess)
        if self.frame.is_real:
            vector = (vector / vector[abs(vector).argmax()]).real
        if self._point.state and grid.digits >= _POLISHED_DIGITS and residual < 1:
            vector = polished(equation, coupling, vector)
        self._latest = grid, vector
        return WaveFunction(grid, equation.parts(vector), coupling, residual, self.lowest_wave)

    def _require_wave_function(self) -> None:
        point = self._point
        symmetric = is_degenerate(point) and not point.epsilon
        if symmetric and self.lowest_wave + 2 < coulomb_level(point.state):
            raise Unsupported(
                f"at β = 0 the wave function of state {point.state} grows like 1/M² through a "
                "degenerate partner, so it has no value at M = 0"
            )


def _lowest_wave(point: Point, numbering: Callable[[], PartialWaves]) -> int:
    return 0 if point.is_dominant else numbering().lowest_wave


def _parity(point: Point, numbering: Callable[[], PartialWaves]) -> int:
    """Parity in α, which is that in relative time; 0 for unequal masses."""
    return 0 if point.epsilon else (-1) ** _lowest_wave(point, numbering)
