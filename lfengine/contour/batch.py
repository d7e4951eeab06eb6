"""Values of α that share one checked contour, and so one kernel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lfengine.contour.grid import MOST_PANELS, Grid, panel_edges
from lfengine.contour.path import Contour, contour_for, paper_contour
from lfengine.contour.singularities import light_front_poles, singularities
from lfengine.contour.solver import Resolution, Solution
from lfengine.parameters import Point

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
_MOST_SHARED_PANELS = 14
_LARGEST_BATCH = 24
# From this β on the real axis is no more accurate, so it does not earn a batch of its own.
_HEAVY_EXCHANGE = 2.0

Solver = Callable[[Point, np.ndarray, np.ndarray, Resolution], Solution]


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
    solver: Solver
    index: np.ndarray
    alpha: np.ndarray
    contour: Contour
    edges: np.ndarray
    parity: np.ndarray = field(init=False)
    _profiles: dict[tuple[Resolution, int], Profile] = field(default_factory=dict)

    @property
    def resolutions(self) -> list[Resolution]:
        """Those that fit into bounded time and memory."""
        panels = len(self.edges)
        return [r for r in RESOLUTIONS if r.waves * (r.order * panels) ** 2 <= _LARGEST_KERNEL]

    def solve(self, resolution: Resolution) -> Solution:
        return self.solver(self.point, self.alpha, self.edges, resolution)

    def profile(self, resolution: Resolution, depth: int) -> Profile:
        if (resolution, depth) not in self._profiles:
            solution = self.solve(resolution)
            self.parity = solution.parity
            # The coarsest grids hold the higher waves too poorly for the deeper fractions.
            depths = [depth - 1, depth, depth + 1][: RESOLUTIONS.index(resolution) + 1]
            r, dr, psi = solution.grid.r, solution.grid.dr, solution.wave_function(depths)
            self._profiles[resolution, depth] = Profile(
                r * r, 2 * r * dr, psi, solution.doubt, resolution.accuracy
            )
        return self._profiles[resolution, depth]


def batches(point: Point, model: str, solver: Solver, alpha: np.ndarray) -> list[Batch]:
    """Group the α by contour, from the peak α = ε outwards. Those with no contour are left out."""
    contours = [contour_for(point, float(value), model) for value in alpha]

    if point.beta >= _HEAVY_EXCHANGE and not all(c is None or c.is_real for c in contours):
        contours = [paper_contour(point, float(value)) for value in alpha]

    def divide(index: np.ndarray) -> Iterator[Batch]:
        # The contour for the largest |α| passes through the gaps of all the others.
        contour = contours[index[np.abs(alpha[index]).argmax()]]
        assert contour is not None
        edges = panel_edges(contour, _branch_points(point, model, alpha[index]))
        small = len(edges) <= _MOST_SHARED_PANELS and len(index) <= _LARGEST_BATCH
        if (small or len(index) == 1) and _usable(point, model, alpha[index], contour, edges):
            yield Batch(point, solver, index, alpha[index], contour, edges)
        elif len(index) > 1:
            for half in np.array_split(index, 2):
                yield from divide(half)

    groups = [
        np.flatnonzero([c is not None and c.is_real == real for c in contours])
        for real in (True, False)
    ]
    found = [batch for index in groups if len(index) for batch in divide(index)]
    return sorted(found, key=lambda batch: np.abs(batch.alpha - point.epsilon).min())


def _usable(
    point: Point, model: str, alpha: np.ndarray, contour: Contour, edges: np.ndarray
) -> bool:
    return (
        len(edges) <= MOST_PANELS
        and contour.avoids_kernel_cuts()
        and bool(contour.avoids_poles(point, alpha, model, Grid(edges, 12).r).all())
    )


def _branch_points(point: Point, model: str, alpha: np.ndarray) -> np.ndarray:
    """Everything in the r plane that the panels must resolve."""
    points = [pole.branch_points().ravel() for pole in singularities(point, alpha, model)]
    for _, mass_squared in light_front_poles(point, alpha):
        points += [sign * np.sqrt(mass_squared + 0j) for sign in (1j, -1j)]
    # The kernel branches at r′ = ±iβ for r = 0; below 0.1 the graded rule takes care of that.
    exchange = [1j * max(point.beta, 0.1), 1j * (1 + point.beta)] if model == "ladder" else []
    return np.concatenate([*points, exchange, [-1.0]])
