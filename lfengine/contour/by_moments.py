"""φ, ψ and u at every α from one solution, through the moments of the projection."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lfengine.contour.centred import CentredSolution, RayGrid
from lfengine.contour.integrand import Integrand
from lfengine.contour.inversion import VARIANTS, Inversion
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
# What each variant's distance from the value counts for. See docs/contour.md for their test.
_WEIGHTS = np.array([0.0, 2.0, 1.0, 2.0])
_ROUND_OFF = 1e-9
# Beyond this multiple of the last panel's x, ψ falls as its envelope does.
_FARTHEST = 1e8

# The first so many variants of a curve on one solution, and an error of their own.
Curve = Callable[[CentredSolution, int], tuple[np.ndarray, np.ndarray | float]]


class ByMoments:
    def __init__(self, point: Point, state: PartialWaves, integrand: Integrand) -> None:
        self._grid, self._state, self._integrand = RayGrid(point), state, integrand
        self._inverted = Inversion(point, integrand)
        self._profiles: dict[CentredSolution, np.ndarray] = {}

    def pda(self, alpha: np.ndarray, tolerance: float, scale: float) -> Estimate:
        def curve(solution: CentredSolution, variants: int) -> tuple[np.ndarray, float]:
            return self._inverted(solution.total_moments, alpha, None, variants)[..., 0], 0.0

        return self._refined(curve, alpha.shape, tolerance, scale)

    def lfwf(self, alpha: np.ndarray, tolerance: float, scale: float, x: np.ndarray) -> Estimate:
        def curve(solution: CentredSolution, variants: int) -> tuple[np.ndarray, np.ndarray]:
            near = np.minimum(x, _FARTHEST * abs(self._grid.panels.edges[-1]) ** 2)
            find = self._continued if self._grid.apex else self._direct
            flat, spread = find(solution, alpha, near, variants)
            envelope = self._inverted.envelope(alpha, x)
            return flat * envelope, spread * abs(envelope)

        return self._refined(curve, (len(alpha), len(x)), tolerance, scale)

    def distribution(self, alpha: np.ndarray, tolerance: float, scale: float) -> Estimate:
        def curve(solution: CentredSolution, variants: int) -> tuple[np.ndarray, float]:
            _, dx, psi = self._along_path(solution, alpha, variants)
            return psi**2 @ dx, 0.0

        return self._refined(curve, alpha.shape, tolerance, scale)

    def _direct(
        self, solution: CentredSolution, alpha: np.ndarray, x: np.ndarray, variants: int
    ) -> tuple[np.ndarray, np.ndarray | float]:
        """ψ over its envelope, where the path is the real axis."""
        panels, r = self._grid.panels, np.sqrt(x)
        panel = np.searchsorted(np.real(panels.edges), r, "right") - 1
        moments = solution.moments_at(panel, panels.coordinate(panel, r))
        return self._inverted(moments, alpha, x, variants) / self._inverted.envelope(alpha, x), 0.0

    def _continued(
        self, solution: CentredSolution, alpha: np.ndarray, x: np.ndarray, variants: int
    ) -> tuple[np.ndarray, np.ndarray | float]:
        nodes, _, psi = self._along_path(solution, alpha, variants)
        flat = psi / self._inverted.envelope(alpha, nodes)
        scale = (1 + self._grid.point.kernel.lightest) ** 2
        values, spread = on_real_axis(nodes, flat, x, scale, 0.1 ** (solution.digits + 1))
        return values, spread[0]

    def _along_path(
        self, solution: CentredSolution, alpha: np.ndarray, variants: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A rule x, dx, and ψ by variant, α and node."""
        panels, order = self._grid.panels, solution.order // 2 + 1
        if solution not in self._profiles:
            panel, s = np.meshgrid(range(len(panels)), gauss_legendre(order)[0], indexing="ij")
            self._profiles[solution] = solution.moments_at(panel.ravel(), s.ravel())
        r, dr = panels.rule(order)
        return r * r, 2 * r * dr, self._inverted(self._profiles[solution], alpha, r * r, variants)

    def _refined(
        self, curve: Curve, shape: tuple[int, ...], tolerance: float, scale: float
    ) -> Estimate:
        def compare(rough: CentredSolution, fine: CentredSolution) -> Comparison:
            (before,), _ = curve(rough, 1)
            values, spread = curve(fine, len(VARIANTS))
            changes = np.moveaxis(abs(values - values[0]), 0, -1) * _WEIGHTS
            grid_error = abs(values[0] - before) + (fine.doubt + _ROUND_OFF) * abs(values[0])
            return Comparison(values[0], grid_error + spread, changes.max(axis=-1))

        if not self._solutions:
            return missing(shape)
        goal = min(tolerance, _LOOSEST_GOAL)
        return refined_while_it_helps(self._solutions, compare, goal, scale)

    @cached_property
    def _solutions(self) -> list[CentredSolution]:
        """None if the cuts leave too little room. Each is solved when it is first used."""
        try:
            levels = _LEVELS if len(self._grid.panels) <= _MOST_PANELS else ()
        except Unsupported:
            return []
        return [CentredSolution(self._grid, self._state, self._integrand, *at) for at in levels]
