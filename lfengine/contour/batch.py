"""Values of α that share one checked contour, and so one kernel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lfengine.contour.integrand import Integrand
from lfengine.contour.path import Contour, contour_for, paper_contour
from lfengine.contour.singularities import monopole_singularity
from lfengine.contour.solver import Solution
from lfengine.euclidean.path import avoids_complex_exchanges, singular_points
from lfengine.interaction.point import Point
from lfengine.numerics.panels import Panels, cut_path
from lfengine.numerics.refinement import Resolution

RESOLUTIONS = (
    Resolution(6, 10, 1e-4),
    Resolution(8, 14, 1e-5),
    Resolution(11, 24, 1e-7),
    Resolution(14, 40, 1e-9),
    Resolution(17, 64, 1e-11),
    Resolution(20, 96, 1e-12),
)
# The first three resolutions fit at any number of panels.
_LARGEST_KERNEL = 6e6
_MOST_PANELS, _MOST_SHARED_PANELS = 44, 14
_PANEL_RHO = 2.6
_LARGEST_BATCH = 24
# From this β on the real axis is no more accurate, so it does not earn a batch of its own.
_HEAVY_EXCHANGE = 2.0

Solver = Callable[[Point, np.ndarray, Panels, Resolution], Solution]


class Profile(NamedTuple):
    """ψ at one resolution, indexed by the depth of the fraction in ω, by α and by node.

    The depths are one less than asked for, that depth, and one more, as far as the grid allows.
    """

    x: np.ndarray
    dx: np.ndarray
    psi: np.ndarray
    doubt: np.ndarray
    accuracy: float


@dataclass(eq=False)
class Batch:
    """`index` says where its α stand among those asked for."""

    point: Point
    index: np.ndarray
    alpha: np.ndarray
    contour: Contour
    panels: Panels
    _profiles: dict[tuple[Resolution, int], Profile] = field(default_factory=dict)

    @property
    def resolutions(self) -> list[Resolution]:
        """Those that fit into bounded time and memory."""
        panels = len(self.panels)
        return [
            r for r in RESOLUTIONS if r.waves * (r.nodes_per_panel * panels) ** 2 <= _LARGEST_KERNEL
        ]

    def solve(self, solver: Solver, resolution: Resolution) -> Solution:
        return solver(self.point, self.alpha, self.panels, resolution)

    def profile(
        self, solver: Solver, resolution: Resolution, depth: int, integrand: Integrand
    ) -> Profile:
        if (resolution, depth) not in self._profiles:
            solution = self.solve(solver, resolution)
            # The coarsest grids hold the higher waves too poorly for the deeper fractions.
            depths = [depth - 1, depth, depth + 1][: RESOLUTIONS.index(resolution) + 1]
            r, dr = solution.radial.r, solution.radial.dr
            psi, doubt = solution.projection(depths, integrand), integrand.power * solution.doubt
            self._profiles[resolution, depth] = Profile(
                r * r, 2 * r * dr, psi, doubt, resolution.accuracy
            )
        return self._profiles[resolution, depth]


def batches(point: Point, alpha: np.ndarray, given: Contour | None = None) -> list[Batch]:
    """Group the α by contour, from the peak α = ε outwards. Those with no contour are left out."""
    contours = [given] * len(alpha) if given else _contours(point, alpha)

    def divide(index: np.ndarray) -> Iterator[Batch]:
        # The contour for the largest |α| passes through the gaps of all the others.
        contour = contours[index[np.abs(alpha[index]).argmax()]]
        assert contour is not None
        corners = [] if contour.is_real else [contour.corner, contour.landing]
        panels = cut_path(corners, _branch_points(point, alpha[index]), _PANEL_RHO)
        small = len(panels) <= _MOST_SHARED_PANELS and len(index) <= _LARGEST_BATCH
        if (small or len(index) == 1) and _usable(point, alpha[index], contour, panels):
            yield Batch(point, index, alpha[index], contour, panels)
        elif len(index) > 1:
            for half in np.array_split(index, 2):
                yield from divide(half)

    groups = [
        np.flatnonzero([c is not None and c.is_real == real for c in contours])
        for real in (True, False)
    ]
    found = [batch for index in groups if len(index) for batch in divide(index)]
    return sorted(found, key=lambda batch: np.abs(batch.alpha - point.epsilon).min())


def _contours(point: Point, alpha: np.ndarray) -> list[Contour | None]:
    contours = [contour_for(point, float(value)) for value in alpha]
    if point.kernel.lightest < _HEAVY_EXCHANGE or all(c is None or c.is_real for c in contours):
        return contours
    return [paper_contour(point, float(value)) for value in alpha]


def _usable(point: Point, alpha: np.ndarray, contour: Contour, panels: Panels) -> bool:
    if len(panels) > _MOST_PANELS or not contour.avoids_kernel_cuts():
        return False
    r, _ = panels.rule(12)
    clear = contour.is_real or avoids_complex_exchanges(point.kernel, r)
    return clear and bool(contour.avoids_poles(point, alpha, r).all())


def _branch_points(point: Point, alpha: np.ndarray) -> np.ndarray:
    """Everything in the r plane that the panels must resolve."""
    given = monopole_singularity(point, alpha).branch_points().ravel() if point.gamma else alpha[:0]
    # The kernel branches at r′ = ±iβ for r = 0; below 0.1 the graded rule takes care of that.
    exchanges = 1j * np.maximum(abs(point.kernel.masses), 0.1)
    return np.concatenate([singular_points(point, alpha), given, exchanges, [-1.0]])
