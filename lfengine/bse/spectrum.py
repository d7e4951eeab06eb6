"""One point's discretisation, and the numbering of its states."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lfengine.bse.modes import Mode, Sector, coulomb_level, sector_layouts, wave_stride
from lfengine.bse.panels import Panels, cut_path
from lfengine.bse.path import choose_apex, singular_points, wave_decay
from lfengine.bse.radial import Radial, panel_radial
from lfengine.parameters import Point

HIGHEST_STATE = 14
MOST_WAVES = 400
# Entries of the largest array: 480 MB if complex.
_MOST_ENTRIES = 30_000_000


@dataclass(frozen=True)
class Grid:
    """The path and panels of a point, from which radial rules of any accuracy follow."""

    point: Point

    @cached_property
    def apex(self) -> complex:
        return choose_apex(self.point)

    @cached_property
    def panels(self) -> Panels:
        # The poles of excited states are of higher order, and so are felt farther away.
        return cut_path(self.apex, singular_points(self.point), 1.4 if self.point.state else 1.0)

    @cached_property
    def decay(self) -> float:
        """Γ is singular where a constituent would be if it were heavier by β."""
        return max(wave_decay(self.point, self.apex, self.point.beta), 1e-6)

    def order(self, digits: float) -> int:
        return max(4, int(np.ceil((digits + 2) / 1.45)) + (self.point.state > 0))

    def waves(self, digits: float) -> int:
        """A first guess; `Mode.wave_truncation` tells whether it was enough."""
        guess = int(1.05 * digits / self.decay) + 4 + 2 * min(self.point.state, 4)
        return min(guess + guess % 2, MOST_WAVES)

    def most_waves(self, order: int) -> int:
        nodes = order * len(self.panels)
        stride = wave_stride(self.point)
        limit = min(_MOST_ENTRIES / nodes**2, stride * np.sqrt(_MOST_ENTRIES / nodes), MOST_WAVES)
        return int(limit) // 2 * 2

    def radial(self, order: int, waves: int) -> Radial:
        return panel_radial(self.point.beta, self.panels, order, min(waves, self.most_waves(order)))


def lowest_modes(point: Point, radial: Radial, count: int, accuracy: float) -> list[Mode]:
    """At least `count` modes: by rising coupling at a real mass, else by rising |c|."""
    modes = [
        mode
        for layout in sector_layouts(point, len(radial.kernel))
        for mode in Sector(point, radial, *layout).modes(count, accuracy)
    ]
    if not point.is_physical:
        return sorted(modes, key=lambda mode: abs(mode.coupling))
    return sorted(modes, key=lambda m: (m.coupling.real < 0, m.coupling.real, m.coupling.imag))


def numbered_mode(point: Point, radial: Radial, accuracy: float) -> Mode:
    """The mode at place `point.state`."""
    if point.state and is_degenerate(point):
        return _degenerate_mode(point, radial, accuracy)
    return lowest_modes(point, radial, point.state + 2 if point.state else 1, accuracy)[point.state]


def is_degenerate(point: Point) -> bool:
    """A massless exchange has O(5) symmetry at M = 2|ε|."""
    return point.beta == point.delta == 0 and abs(point.sqrt_t - 1j * abs(point.epsilon)) < 1e-14


def _degenerate_mode(point: Point, radial: Radial, accuracy: float) -> Mode:
    """Within a level the lower wave comes first, as it does for a small mass."""
    level = coulomb_level(point.state)
    end = level * (level + 1) // 2
    modes = lowest_modes(point, radial, end, accuracy)[end - level : end]
    mode = sorted(modes, key=lambda mode: mode.sector.first)[point.state - end + level]
    # For ε ≠ 0 the level is a Jordan block, of whose eigenvalues only the mean is well-conditioned.
    return replace(mode, coupling=1 / complex(np.mean([1 / mode.coupling for mode in modes])))


def nearest_mode(sector: Sector, coupling: complex, count: int, accuracy: float) -> Mode:
    return min(sector.modes(count, accuracy), key=lambda mode: abs(mode.coupling - coupling))
