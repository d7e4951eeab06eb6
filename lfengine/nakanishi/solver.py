"""Solutions of the Nakanishi equation on ever finer grids."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.euclidean.modes import coulomb_level
from lfengine.euclidean.solver import PartialWaves
from lfengine.euclidean.spectrum import is_degenerate
from lfengine.interaction.point import Point
from lfengine.nakanishi.equation import Equation
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.numerics.krylov import by_modulus, leading_eigenpairs, positive_first

_GROWTH = 1.22
_LEVELS = 6
# The dense operator of the finest grid stays below this size.
_MOST_BYTES = 480e6
_LEAST_OFFSET = 1e-9


class Ladder:
    """`numbering` only tells which eigenvector is the state; no value is taken from it."""

    def __init__(
        self, point: Point, tolerance: float, numbering: Callable[[], PartialWaves]
    ) -> None:
        if point.sqrt_t.imag >= 1:
            raise Unsupported("the Nakanishi method needs Im√t < 1, below threshold")
        self.frame = Frame(point)
        if self.frame.least_offset < _LEAST_OFFSET or self.frame.largest_scale > 1e8:
            raise Unsupported("the scales of this point are too far apart for the Nakanishi grid")
        self._point, self._numbering = point, numbering
        self._digits = float(np.clip(-np.log10(tolerance), 4, 9))
        self._solved: list[WaveFunction] = []

    def __iter__(self) -> Iterator[WaveFunction]:
        for level, sizes in enumerate(self._sizes):
            if level == len(self._solved):
                self._solved.append(self._solve(*sizes))
            yield self._solved[level]

    @cached_property
    def lowest_wave(self) -> int:
        return 0 if self._point.is_dominant else self._numbering().lowest_wave

    @property
    def parity(self) -> int:
        """Parity in α, which is that in relative time; 0 for unequal masses."""
        return 0 if self._point.epsilon else (-1) ** self.lowest_wave

    @cached_property
    def _sizes(self) -> list[tuple[int, int]]:
        """Terms in X and in α for each level. The first is a fit to what the tolerance takes."""
        frame, point = self.frame, self._point
        heavy = frame.heaviest / (frame.heaviest + 0.3)
        delta = point.propagator.skew
        skew = abs(np.angle(frame.kappa_squared)) + delta / (delta + frame.least_offset)
        skew += np.arctan(point.kernel.skew)
        share = self._digits / 6 * (1 + skew / 3)
        momenta = share * (9 + frame.momentum.length * (1.3 + 1.7 * heavy)) + point.state
        fractions = share * (20 + frame.fraction.length * (2.4 + 0.8 * heavy)) + 2 * point.state
        entry = 8 if point.is_physical else 16
        unknowns = np.sqrt(_MOST_BYTES / entry) * (1 if point.epsilon else 2)
        room = np.log(unknowns / (momenta * fractions)) / (2 * np.log(_GROWTH))
        # Where the cap is near, the levels are counted down from it, so that the last one uses it.
        top = min(room, _LEVELS - 1)
        steps = top - np.arange(max(1, int(top + 0.5)), -1, -1)
        return [(int(momenta * _GROWTH**k), int(fractions * _GROWTH**k / 2) * 2) for k in steps]

    def _solve(self, momenta: int, fractions: int) -> WaveFunction:
        self._require_wave_function()
        equation = Equation(self.frame, momenta, fractions, self.parity)
        coupling, vector, residual = self._eigenpair(equation)
        if self._point.is_physical:
            vector = (vector / vector[abs(vector).argmax()]).real
        solution = WaveFunction(self.frame, equation.coefficients(vector), coupling, residual)
        return solution.normalised(self.lowest_wave)

    def _require_wave_function(self) -> None:
        point = self._point
        symmetric = is_degenerate(point) and not point.epsilon
        if symmetric and self.lowest_wave + 2 < coulomb_level(point.state):
            raise Unsupported(
                f"at β = 0 the wave function of state {point.state} grows like 1/M² through a "
                "degenerate partner, so it has no value at M = 0"
            )

    def _eigenpair(self, equation: Equation) -> tuple[complex, np.ndarray, float]:
        point, accuracy = self._point, 10 ** (-self._digits - 3)
        if point.is_dominant:
            start = np.ones((1, equation.size), equation.dtype)
            pairs = leading_eigenpairs(equation.apply, start, 1, accuracy)
            # A positive kernel has the ground state as its dominant mode.
            found = complex(1 / pairs.values[0])
            if (point.is_physical and not point.propagator.skew) or self._mismatch(found) < 1e-3:
                return found, pairs.vectors[0], float(pairs.residuals[0])
        count = point.state + (2 if point.is_physical else 6)
        noise = np.random.default_rng(0).standard_normal((coulomb_level(count), equation.size))
        start = equation.apply(noise.astype(equation.dtype))
        rank = positive_first if point.is_physical else by_modulus
        count += 0 if point.is_physical or point.is_ordered else 6
        pairs = leading_eigenpairs(equation.apply, start, count, 1e-13, rank)
        mismatch = np.array([self._mismatch(1 / value) for value in pairs.values[:count]])
        best, second = np.argsort(mismatch)[:2]
        # A close neighbour leaks into the vector in inverse proportion to its distance.
        residual = float(min((pairs.residuals[best] + 1e-13) / (mismatch[second] + 1e-13), 1))
        if mismatch[second] < 10 * mismatch[best] + 1e-7 or mismatch[best] > 1e-2:
            residual = 1.0
        return complex(1 / pairs.values[best]), pairs.vectors[best], residual

    def _mismatch(self, coupling: complex) -> float:
        return float(abs(coupling / self._numbering().coupling.value - 1))
