"""The coupling and the canonical norm of one state, refined until they meet the tolerance."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import log10
from operator import attrgetter

import numpy as np

from lfengine.bse.modes import Mode, Sector
from lfengine.bse.norm import decay_constant_squared, limit_error
from lfengine.bse.shortcut import quick_coupling
from lfengine.bse.spectrum import HIGHEST_STATE, Grid, nearest_mode, numbered_mode
from lfengine.bse.tracking import Branch, follow
from lfengine.errors import NoSolution, Unsupported
from lfengine.estimate import Estimate
from lfengine.parameters import Point

_LEVELS = 5
_MOST_DIGITS = 12
_MOST_PANELS = 80


class PartialWaves:
    def __init__(self, point: Point, tolerance: float) -> None:
        if point.state > HIGHEST_STATE:
            raise Unsupported(f"states above {HIGHEST_STATE} are not resolved")
        self.point, self._tolerance = point, tolerance
        self._digits = min(max(-log10(tolerance), 4), _MOST_DIGITS)
        self._grid = Grid(point)
        self._modes: list[Mode] = []

    @cached_property
    def eigenvalue(self) -> Estimate:
        """The coupling as a complex number, even where a real mass makes that unphysical."""
        return quick_coupling(self.point, self._tolerance) or self._refined(
            attrgetter("coupling"), self._tolerance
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

    @cached_property
    def parity(self) -> int:
        """Parity in relative time, or 0 where the waves of both parities mix."""
        if self.point.epsilon and self.point.sqrt_t:
            return 0
        return -1 if self.lowest_wave % 2 else 1

    @cached_property
    def lowest_wave(self) -> int:
        """Above 0, the state has no part that survives ∫d⁴q."""
        if not self.point.state:
            return 0
        _ = self.coupling
        return self._modes[-1].sector.first

    @cached_property
    def decay_constant_squared(self) -> Estimate:
        _ = self.coupling
        found = self._refined(decay_constant_squared, self._tolerance / 4, sensitivity=30)
        return replace(found, error=found.error + limit_error(self.point.sqrt_t) * abs(found.value))

    def _refined(
        self, quantity: Callable[[Mode], complex], target: float, sensitivity: float = 1
    ) -> Estimate:
        values = ((mode, quantity(mode)) for mode in self._levels())
        for (_, rough), (mode, value) in pairwise(values):
            # The last term is what a level typically leaves, in case two agree by chance.
            order = len(mode.vector) // len(mode.sector.waves) // len(self._grid.panels)
            own = mode.wave_truncation() + mode.residual + 10 ** (2.7 - 1.45 * order) + 2e-14
            error = abs(value - rough) + sensitivity * own * abs(value)
            if error <= max(target, 10.0**-_MOST_DIGITS) * abs(value):
                break
        return Estimate(value, error, "contour")

    def _levels(self) -> Iterator[Mode]:
        grid = self._grid
        if len(grid.panels) > _MOST_PANELS:
            raise Unsupported("the cuts pass too close to the contour to be resolved")
        order, waves = grid.order(self._digits), grid.waves(self._digits)
        for level in range(_LEVELS):
            if level == len(self._modes):
                self._modes.append(self._solve(order, waves, 10 ** (-self._digits - 2 - level)))
            mode = self._modes[level]
            yield mode
            order += 2
            shortfall = np.log(mode.wave_truncation() / self._tolerance * 20 + 1)
            if level and waves >= grid.most_waves(order) and shortfall > 3:
                return
            waves += 2 + 2 * int(min(waves / 2, waves / 24 + shortfall / (3 * grid.decay)))

    def _solve(self, order: int, waves: int, accuracy: float) -> Mode:
        point, accuracy = self.point, max(accuracy, 1e-14)
        if point.is_physical or not point.state:
            mode = numbered_mode(point, self._grid.radial(order, waves), accuracy)
            if point.is_physical or _is_dominant(mode):
                return mode
        branch = self._branch
        sector = branch.sector(point, self._grid, order, waves)
        return _on_branch(sector, branch, accuracy)

    @cached_property
    def _branch(self) -> Branch:
        return follow(self.point)


def _is_dominant(mode: Mode) -> bool:
    """Whether the mode of least |c| can be taken for the ground state without following it."""
    point = mode.sector.point
    return mode.runner_up < 0.7 and point.sqrt_t.imag <= 1.5 and point.delta <= 0.5


def _on_branch(sector: Sector, branch: Branch, accuracy: float) -> Mode:
    mode = nearest_mode(sector, branch.coupling, branch.count, accuracy)
    drift = abs(mode.coupling / branch.coupling - 1)
    return mode if drift < 1e-2 else replace(mode, residual=drift)
