"""The cuts in the plane of r = √x, as curves to draw.

Propagators, kernel and monopole amplitude share one form. With ω running over its range,

    r = −a [ω ± √(ω² − 1 − m²/a²)].

For the kernel, −a is a point of the contour, m = β and |ω| ≤ 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lfengine.contour.path import contour_for, paper_contour
from lfengine.contour.singularities import Singularity, in_sector, inside_region, singularities
from lfengine.interaction.point import Point

_SAMPLES = 1201


@dataclass(frozen=True)
class Geometry:
    """Polylines in √x, and the test for R_ε. The contour is empty where there is none."""

    cuts: dict[str, list[np.ndarray]]
    contour: np.ndarray
    inside: Callable[[Any], np.ndarray]


def pole_cut(pole: Singularity, omega: np.ndarray) -> list[np.ndarray]:
    """The two branches on which the pole lies at the given real ω."""
    a = complex(pole.shift)
    radicand = a * a * (omega**2 - 1) - pole.mass_squared
    # Follow the root continuously, so that neither curve jumps to the other.
    root = np.sqrt(np.abs(radicand)) * np.exp(0.5j * np.unwrap(np.angle(radicand)))
    return [-a * omega + root, -a * omega - root]


def kernel_cut(r: complex, beta: complex) -> list[np.ndarray]:
    """The cut in r′ that the exchange makes for the external point r."""
    return pole_cut(Singularity("kernel", -r, beta**2), np.cos(np.linspace(0, np.pi, _SAMPLES)))


def geometry(point: Point, alpha: float) -> Geometry:
    """The cuts for all real ω, the kernel's cut at the corner, R_ε and the contour."""
    cuts: dict[str, list[np.ndarray]] = {}
    poles = [pole for pole in singularities(point, alpha) if pole.shift != 0]
    for pole in poles:
        reach = 100 * (1 + abs(pole.mass / pole.shift))
        omega = np.sinh(np.linspace(-1, 1, _SAMPLES) * np.arcsinh(reach))
        cuts.setdefault(pole.label, []).extend(pole_cut(pole, omega))
    contour = paper_contour(point, alpha) if in_sector(point) else contour_for(point, alpha)
    polyline = np.empty(0, complex)
    if contour is not None:
        far = 4 * max(contour.landing, point.kernel.lightest, 1.0)
        polyline = np.array([0, contour.corner, contour.landing, far])
        for mass in point.kernel.masses:
            cuts.setdefault("kernel", []).extend(kernel_cut(contour.corner, mass))
    return Geometry(cuts, polyline, partial(inside_region, point, alpha))
