"""The coupling, the identity and the norm of one state, refined until they meet the tolerance."""

from cmath import isnan, sqrt
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from math import log10
from typing import Any

import numpy as np

from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate
from lfengine.euclidean import norm
from lfengine.euclidean.grid import DIGITS_PER_NODE, Grid
from lfengine.euclidean.modes import Mode, modes, nearest_mode, sector, waves_with
from lfengine.euclidean.shortcut import quick_coupling
from lfengine.euclidean.spectrum import HIGHEST_STATE, numbered_mode
from lfengine.euclidean.tracking import Branch, follow, nearer_root, starting_point
from lfengine.interaction.point import Point
from lfengine.numerics.refinement import refined

# A value on one grid, and an absolute error of it that the next grid would not reveal.
Quantity = Callable[[Mode], tuple[Any, Any]]

_LEVELS = 5
_FEWEST_DIGITS, _MOST_DIGITS = 4, 12
# The norm is of first order in what the coupling feels in second, and errs up to this much more.
_NORM_SENSITIVITY = 30
# Two states are told apart if their couplings differ by this many errors.
_RESOLVED = 3


class PartialWaves:
    def __init__(self, point: Point, tolerance: float) -> None:
        if point.state > HIGHEST_STATE:
            raise Unsupported(f"states above {HIGHEST_STATE} are not resolved")
        self.point, self._tolerance = point, tolerance
        self._digits = min(max(-log10(tolerance), _FEWEST_DIGITS), _MOST_DIGITS)
        self._grid = Grid(point)
        self._modes: list[Mode] = []

    @cached_property
    def eigenvalue(self) -> Estimate:
        """The coupling as a complex number, even where a real mass makes that unphysical."""
        return quick_coupling(self.point, self._tolerance) or self.refined(
            _coupling, self._tolerance
        )

    @cached_property
    def coupling(self) -> Estimate:
        value, error = self.eigenvalue.value, self.eigenvalue.error
        if self.point.is_physical and abs(value.imag) > 2 * error:
            raise NoSolution(
                f"state {self.point.state} belongs to a pair of complex eigenvalues at this mass, "
                f"c = {value.real:.8g} ± {abs(value.imag):.8g}i, so no real coupling binds it"
            )
        return self.eigenvalue

    @property
    def identified(self) -> "PartialWaves":
        """These waves, or sharper ones, on which the state is told from its neighbours.

        The coupling needs no such care, but every other quantity does.
        """
        return self._sharper or self

    @cached_property
    def _sharper(self) -> "PartialWaves | None":
        """Never these waves, whose kernels would then outlive them in a cycle."""
        if self.point.is_dominant or not self.point.is_physical or self._stands_apart():
            return None
        if self._digits < _MOST_DIGITS:
            return PartialWaves(self.point, 10 ** -min(self._digits + 3, _MOST_DIGITS)).identified
        raise Unsupported(
            f"state {self.point.state} is too close to another to tell which is which; "
            "only its coupling is defined"
        )

    @property
    def mode(self) -> Mode:
        """On the finest grid so far."""
        return self._modes[-1] if self._modes else next(self._levels())

    @cached_property
    def parity(self) -> int:
        """Parity in relative time, or 0 where the waves of both parities mix."""
        if self.point.epsilon and self.point.sqrt_t:
            return 0
        return -1 if self.lowest_wave % 2 else 1

    @cached_property
    def lowest_wave(self) -> int:
        """Above 0, the state has no part that survives ∫d⁴q."""
        if self.point.is_dominant:
            return 0
        _ = self.coupling
        return self.identified.mode.sector.waves.start

    @cached_property
    def decay_constant_squared(self) -> Estimate:
        _ = self.coupling
        found = self.identified.refined(_decay_constant_squared, self._tolerance / 4)
        limit = norm.limit_error(self.point.sqrt_t) * abs(found.value)
        return replace(found, error=found.error + limit)

    @cached_property
    def decay_constant(self) -> Estimate:
        """Positive at a real mass, and continued from there."""
        squared = self.decay_constant_squared
        value = sqrt(squared.value)
        # Exact while the error is small. Once it reaches the value, f may have any phase.
        size = abs(squared.value)
        error = squared.error / (abs(value) + abs(size - squared.error) ** 0.5)
        error *= 1 + squared.error / max(size, squared.error)
        if self.point.is_physical:
            return replace(squared, value=value, error=error)
        root = nearer_root(squared.value, self._followed(with_root=True).root or 0)
        if isnan(root):
            return Estimate(value, 2 * abs(value), "contour", "its sign could not be followed")
        return replace(squared, value=root, error=error)

    def refined(self, quantity: Quantity, tolerance: float) -> Estimate:
        def compare(rough: tuple[Any, Any], fine: tuple[Any, Any]) -> Estimate:
            return Estimate(fine[0], abs(fine[0] - rough[0]) + fine[1], "contour")

        return refined(map(quantity, self._levels()), compare, max(tolerance, 0.1**_MOST_DIGITS))

    def _stands_apart(self) -> bool:
        _ = self.eigenvalue
        rough, fine = self._modes[-2:]
        if not fine.neighbours:
            return True
        now, before = (np.array([m.coupling for m in (x, *x.neighbours)]) for x in (fine, rough))
        errors = abs(now - before) + [_coupling(m)[1] for m in (fine, *fine.neighbours)]
        gaps = abs(now[1:] - now[0])
        # A neighbour far away need not have converged.
        return bool(((gaps > _RESOLVED * (errors[1:] + errors[0])) | (gaps > abs(now[0]))).all())

    def _levels(self) -> Iterator[Mode]:
        grid = self._grid
        order, waves = grid.order(self._digits), grid.waves(self._digits)
        for level in range(_LEVELS):
            if level == len(self._modes):
                accuracy = max(10 ** (-self._digits - (2 + level if level else 1.5)), 1e-14)
                self._modes.append(self._solve(order, waves, accuracy))
            mode = self._modes[level]
            yield mode
            order += 2
            shortfall = np.log(mode.wave_truncation / self._tolerance * 20 + 1)
            if level and waves >= grid.most_waves(order) and shortfall > 3:
                return
            waves += 2 + 2 * int(min(waves / 2, waves / 24 + shortfall / (3 * grid.decay)))

    def _solve(self, order: int, waves: int, accuracy: float) -> Mode:
        point, radial = self.point, self._grid.radial(order, waves)
        if point.is_physical:
            return numbered_mode(point, radial, accuracy)
        if _may_be_dominant(point):
            (mode,) = modes(sector(point, radial, waves_with(0, point, radial.waves)), 1, accuracy)
            if mode.runner_up < 0.7:
                return mode
        branch = self._branch
        mode = nearest_mode(branch.sector(point, radial), branch.coupling, branch.count, accuracy)
        return mode if branch.recognises(mode) else replace(mode, residual=1.0)

    @cached_property
    def _branch(self) -> Branch:
        return self._followed(with_root=False)

    def _followed(self, with_root: bool) -> Branch:
        start = starting_point(self.point)
        if with_root and start.sqrt_t.imag < 1e-3:
            start = replace(start, sqrt_t=1e-3j)
        mode = PartialWaves(start, 0.1**_FEWEST_DIGITS).identified.mode
        return follow(mode, self.point.sqrt_t, with_root)


def _may_be_dominant(point: Point) -> bool:
    """Where the calibration shows that a mode of clearly least |c| is the ground state."""
    inside = point.sqrt_t.imag <= 1.5 and point.sqrt_t.real <= 2 and abs(point.epsilon) <= 0.9
    return point.is_dominant and inside and point.propagator.skew <= 0.5


def _own_error(mode: Mode) -> float:
    """Relative. The last term is what a grid typically leaves, in case two agree by chance."""
    radial = mode.sector.radial
    chance = 10 ** (2.7 - DIGITS_PER_NODE * radial.order) + 2e-14
    return mode.wave_truncation + mode.residual + radial.kernel.doubt + chance


def _coupling(mode: Mode) -> tuple[complex, float]:
    # Round-off and the grid's error are relative to the strongest mode, which may be a repulsion.
    strongest = 1 if mode.sector.point.is_ordered else max(mode.runner_up, 1)
    return mode.coupling, _own_error(mode) * strongest * abs(mode.coupling)


def _decay_constant_squared(mode: Mode) -> tuple[complex, float]:
    sharp = norm.converged_mode(mode)
    value, source = norm.decay_constant_squared(sharp), sharp.psi[0]
    # A close neighbour leaks into the vector, and ∫Ψ₀ can be a small rest of large parts.
    amplification = _NORM_SENSITIVITY + 1e-3 / sharp.gap + abs(source).sum() / abs(source.sum())
    return value, amplification * _own_error(mode) * abs(value)
