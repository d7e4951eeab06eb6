"""The path and panels of a point, from which radial rules of any accuracy follow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.euclidean.modes import wave_stride
from lfengine.euclidean.path import choose_apex, singular_points, wave_decay
from lfengine.euclidean.radial import Radial
from lfengine.interaction.point import Point
from lfengine.numerics.panels import MOST_PANELS, Panels, cut_path

MOST_WAVES = 400
# What a further node on each panel typically gains; the ellipses guarantee 1.1.
DIGITS_PER_NODE = 1.45
# The poles of excited states are of higher order, and so are felt farther away.
_GROUND_RHO, _EXCITED_RHO = 4.0, 5.6
# Entries of the kernel: 480 MB if complex.
_MOST_ENTRIES = 30_000_000


@dataclass(frozen=True)
class Grid:
    point: Point

    @cached_property
    def apex(self) -> complex:
        return choose_apex(self.point)

    @cached_property
    def panels(self) -> Panels:
        point = self.point
        singular = singular_points(point, np.array([point.epsilon]))
        rho = _EXCITED_RHO if point.state else _GROUND_RHO
        panels = cut_path([self.apex] if self.apex else [], singular, rho)
        if len(panels) > MOST_PANELS:
            raise Unsupported("the cuts pass too close to the contour to be resolved")
        return panels

    @cached_property
    def decay(self) -> float:
        """Γ is singular where a constituent would be if heavier by the lightest exchange."""
        return max(wave_decay(self.point, self.apex, self.point.kernel.lightest), 1e-6)

    def order(self, digits: float) -> int:
        return max(4, int(np.ceil((digits + 2) / DIGITS_PER_NODE)) + (self.point.state > 0))

    def waves(self, digits: float) -> int:
        """A first guess; `Mode.wave_truncation` tells whether it was enough."""
        guess = int(1.05 * digits / self.decay) + 4 + 2 * min(self.point.state, 4)
        return min(guess + guess % 2, MOST_WAVES)

    def most_waves(self, order: int) -> int:
        return int(min(_MOST_ENTRIES / (order * len(self.panels)) ** 2, MOST_WAVES)) // 2 * 2

    def radial(self, order: int, waves: int, relative: bool = False) -> Radial:
        point, waves = self.point, min(waves, self.most_waves(order))
        stride = wave_stride(point) if point.is_dominant else 1
        return Radial(point.kernel, self.panels, order, waves, stride, relative)
