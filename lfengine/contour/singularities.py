"""The poles of Ψ = G₀Γ in ω, and the conditions that follow from them.

A denominator x + 2rωa + a² + m² vanishes at

    ω(r) = −(x + a² + m²)/(2ra).

Real ω traces a cut in r = √x. Its part |ω| ≤ 1 obstructs the Bethe-Salpeter equation, and ends on
the branch points r = ±a ± im. The region R_ε is where every pole lies on the side of the real ω
axis that the iε prescription gives it.
"""

from cmath import phase
from math import atan, degrees, pi
from typing import Any, NamedTuple

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.interaction.point import Point


class Singularity(NamedTuple):
    """The pole of 1/(x + 2rωa + a² + m²). The shift a has the shape of α."""

    label: str
    shift: Any
    mass_squared: complex

    @property
    def mass(self) -> complex:
        return complex(self.mass_squared) ** 0.5

    def denominator(self, r: Any, omega: Any) -> Any:
        return r * r + 2 * r * omega * self.shift + self.shift**2 + self.mass_squared

    def omega(self, r: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.divide(-self.denominator(r, 0), 2 * r * self.shift)

    def branch_points(self) -> np.ndarray:
        ends = np.array([self.shift + 1j * self.mass, self.shift - 1j * self.mass])
        return np.concatenate([ends, -ends])


def singularities(point: Point, alpha: Any) -> list[Singularity]:
    """The poles of both propagators, and that of the amplitude if it is a monopole."""
    labels = ("propagator 1", "propagator 2")
    lines = zip(labels, point.shifts(alpha), point.constituents, strict=True)
    found = [Singularity(label, a, pole.mass_squared) for label, a, line in lines for pole in line]
    return [*found, monopole_singularity(point, alpha)] if point.gamma else found


def monopole_singularity(point: Point, alpha: Any) -> Singularity:
    return Singularity("amplitude", (alpha - point.epsilon) * point.sqrt_t, point.gamma)


def inside_region(point: Point, alpha: float, r: Any) -> np.ndarray:
    """Whether r = √x lies in R_ε."""
    r = np.asarray(r, complex)
    inside = np.ones(r.shape, bool)
    for pole in singularities(point, alpha):
        if pole.shift != 0:
            # This has the sign of Im ω for a shift along √t, and stays finite at r = 0.
            side = pole.denominator(r, 0) * np.conj(r * point.sqrt_t)
            inside &= side.imag <= 0
    return inside


def sector_bound(point: Point) -> float:
    """arg(iu) for the nearest singularity q² = −u², which arg √t must stay below."""
    return (pi - atan(point.propagator.skew)) / 2


def in_sector(point: Point) -> bool:
    return point.sqrt_t != 0 and 0 <= phase(point.sqrt_t) < sector_bound(point)


def require_sector(point: Point) -> None:
    if not in_sector(point):
        raise Unsupported(
            "a contour reaches the light front only for 0 ≤ arg √t < arg(iu) = "
            f"{degrees(sector_bound(point)):.4g}°, and √t = {point.sqrt_t:g} has "
            f"{degrees(phase(point.sqrt_t)):.4g}°; continue to it from inside that sector"
        )
