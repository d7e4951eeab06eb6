"""φ, ψ and u at every α from one solution, through the moments of the projection."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from lfengine.contour.centred import CentredSolution, RayGrid
from lfengine.contour.integrand import Integrand
from lfengine.contour.inversion import VARIANTS, Inversion, largest_nearby, with_neighbours
from lfengine.contour.real_axis import on_real_axis
from lfengine.contour.refinement import Comparison, missing, refined_while_it_helps
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import gauss_legendre

# Nodes on a panel, and digits for the waves.
_LEVELS = ((6, 4), (8, 6), (11, 8), (14, 10))
_MOST_PANELS = 44
# A level is cheap, so a loose tolerance is not used up.
_LOOSEST_GOAL = 1e-3
# Beyond it the peak merges with an end, and the variants no longer bound the error.
_LARGEST_EPSILON = 0.92
# The inversion magnifies round-off in the moments about a million times.
_ROUND_OFF = 1e-9
# Beyond this multiple of the last panel's x, ψ falls as its envelope does.
_FARTHEST = 1e8

# A curve over its envelope, by variant and α, and an error of its own.
_Variants = tuple[np.ndarray, np.ndarray | float]
# On one solution, at these α, for the first so many variants.
Curve = Callable[[CentredSolution, np.ndarray, int], _Variants]


class ByMoments:
    def __init__(self, point: Point, state: PartialWaves, integrand: Integrand) -> None:
        self._grid, self._state, self._integrand = RayGrid(point), state, integrand
        self._inverted = Inversion(point, integrand)
        self._profiles: dict[CentredSolution, np.ndarray] = {}

    def pda(self, alpha: np.ndarray, tolerance: float, scale: float) -> Estimate:
        def curve(solution: CentredSolution, at: np.ndarray, variants: int) -> _Variants:
            return self._inverted(solution.total_moments, at, None, variants)[..., 0], 0.0

        return self._refined(
            curve, lambda at: self._inverted.envelope(at, None)[:, 0], alpha, tolerance, scale
        )

    def lfwf(self, alpha: np.ndarray, tolerance: float, scale: float, x: np.ndarray) -> Estimate:
        def curve(solution: CentredSolution, at: np.ndarray, variants: int) -> _Variants:
            near = np.minimum(x, _FARTHEST * abs(self._grid.panels.edges[-1]) ** 2)
            find = self._continued if self._grid.apex else self._direct
            return find(solution, at, near, variants)

        return self._refined(curve, partial(self._inverted.envelope, x=x), alpha, tolerance, scale)

    def distribution(self, alpha: np.ndarray, tolerance: float, scale: float) -> Estimate:
        def envelope(at: np.ndarray) -> np.ndarray:
            return self._inverted.envelope(at, None)[:, 0] ** 2

        def curve(solution: CentredSolution, at: np.ndarray, variants: int) -> _Variants:
            x, dx, flat = self._along_path(solution, at, variants)
            return (flat * self._inverted.envelope(at, x)) ** 2 @ dx / envelope(at), 0.0

        return self._refined(curve, envelope, alpha, tolerance, scale)

    def _direct(
        self, solution: CentredSolution, alpha: np.ndarray, x: np.ndarray, variants: int
    ) -> _Variants:
        """Where the path is the real axis."""
        panels, r = self._grid.panels, np.sqrt(x)
        panel = np.searchsorted(np.real(panels.edges), r, "right") - 1
        moments = solution.moments_at(panel, panels.coordinate(panel, r))
        return self._inverted(moments, alpha, x, variants), 0.0

    def _continued(
        self, solution: CentredSolution, alpha: np.ndarray, x: np.ndarray, variants: int
    ) -> _Variants:
        nodes, _, flat = self._along_path(solution, alpha, variants)
        scale = (1 + self._grid.point.kernel.lightest) ** 2
        values, spread = on_real_axis(nodes, flat, x, scale, 0.1 ** (solution.digits + 1))
        return values, spread[0]

    def _along_path(
        self, solution: CentredSolution, alpha: np.ndarray, variants: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A rule x, dx, and ψ over its envelope by variant, α and node."""
        panels, order = self._grid.panels, solution.order // 2 + 1
        if solution not in self._profiles:
            panel, s = np.meshgrid(range(len(panels)), gauss_legendre(order)[0], indexing="ij")
            self._profiles[solution] = solution.moments_at(panel.ravel(), s.ravel())
        r, dr = panels.rule(order)
        return r * r, 2 * r * dr, self._inverted(self._profiles[solution], alpha, r * r, variants)

    def _refined(
        self,
        curve: Curve,
        envelope: Callable[[np.ndarray], np.ndarray],
        alpha: np.ndarray,
        tolerance: float,
        scale: float,
    ) -> Estimate:
        def compare(rough: CentredSolution, fine: CentredSolution) -> Comparison:
            near = with_neighbours(alpha)
            (before,), _ = curve(rough, near, 1)
            variants, spread = curve(fine, near, len(VARIANTS))
            value, error = self._inverted.judged(variants, alpha)
            own = np.broadcast_to(spread, variants[0].shape)[: len(alpha)]
            change = largest_nearby(abs(variants[0] - before))
            grid_error = change + (fine.doubt + _ROUND_OFF) * abs(value) + own
            return Comparison(value * shape, grid_error * abs(shape), error * abs(shape))

        shape = envelope(alpha)
        if not self._solutions:
            return missing(shape.shape)
        goal = min(tolerance, _LOOSEST_GOAL)
        return refined_while_it_helps(self._solutions, compare, goal, scale)

    @cached_property
    def _solutions(self) -> list[CentredSolution]:
        """Empty where this method does not apply. Each is solved when it is first used."""
        try:
            crowded = len(self._grid.panels) > _MOST_PANELS
        except Unsupported:
            return []
        if crowded or abs(self._grid.point.epsilon) > _LARGEST_EPSILON:
            return []
        return [CentredSolution(self._grid, self._state, self._integrand, *at) for at in _LEVELS]
