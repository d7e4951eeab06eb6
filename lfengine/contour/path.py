"""The three-segment contour in r = √x, and its check against the cuts.

It runs from 0 to the corner (1 + |α|)√t, through the gaps in the propagators' cuts, then back to
the real axis and along it to infinity. It misses the kernel's cuts, for every β, if neither Re r
nor |r| ever decreases.
"""

from cmath import phase
from dataclasses import dataclass
from math import cos, pi
from typing import Any

import numpy as np

from lfengine.contour.singularities import in_sector, sector_bound, singularities
from lfengine.euclidean.path import crosses_cut
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import gauss_legendre


@dataclass(frozen=True)
class Contour:
    """Straight segments from 0 to `corner`, on to the real `landing`, and on to infinity."""

    corner: complex
    landing: float

    @classmethod
    def through(cls, corner: complex) -> "Contour":
        # The tangent to the circle |r| = |corner| is the steepest straight way down.
        tangent_foot = abs(corner) ** 2 / corner.real
        return cls(corner, max(1.1 * tangent_foot, 2 * abs(corner)))

    @property
    def is_real(self) -> bool:
        return self.corner.imag == 0

    def nodes(self, count: int) -> np.ndarray:
        """Gauss-Legendre nodes, a third of them on each segment."""
        s = (gauss_legendre(count // 3)[0] + 1) / 2
        descent = self.corner + (self.landing - self.corner) * s
        return np.concatenate([self.corner * s, descent, self.landing / (1 - s)])

    def avoids_kernel_cuts(self) -> bool:
        step = self.landing - self.corner
        return min(self.corner.real, step.real, (step * self.corner.conjugate()).real) >= 0

    def avoids_poles(self, point: Point, alpha: Any, r: np.ndarray) -> np.ndarray:
        """For each α, whether no pole crosses −1 ≤ ω ≤ 1 between the contour's points r."""
        clear = np.ones(np.shape(alpha), bool)
        for pole in singularities(point, np.asarray(alpha)[..., None]):
            clear &= ~crosses_cut(pole.omega(np.append(1e-6 * r[0], r)))
        return clear


REAL_AXIS = Contour(1 + 0j, 4.0)


def paper_contour(point: Point, alpha: float) -> Contour:
    return Contour.through((1 + abs(alpha)) * complex(point.sqrt_t))


def room_on_real_axis(point: Point, alpha: float) -> float:
    """Its distance from the nearest end of a cut; negative if a cut crosses it."""
    return float(min(p.mass.real - abs(p.shift.imag) for p in singularities(point, alpha)))


def contour_for(point: Point, alpha: float) -> Contour | None:
    """The real axis where it has room, else the deformed contour; None if the cuts leave no gap."""
    poles, room = singularities(point, alpha), room_on_real_axis(point, alpha)
    if not in_sector(point):
        return REAL_AXIS if room > 0 else None
    slant = cos(phase(point.sqrt_t) + pi / 2 - sector_bound(point))
    deformed_room = slant * min(abs(pole.mass) for pole in poles)
    in_region = all(abs(pole.shift) < abs(pole.mass) for pole in poles)
    # Very close to the imaginary axis the real one is the better choice even outside R_ε.
    if room > (0.5 if in_region else 4) * deformed_room:
        return REAL_AXIS
    return paper_contour(point, alpha)
