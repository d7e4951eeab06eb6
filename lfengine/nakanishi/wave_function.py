"""One discrete solution, and the integrals of it that are observed."""

from functools import cached_property

import numpy as np

from lfengine.nakanishi.fractions import between
from lfengine.nakanishi.grid import Grid
from lfengine.nakanishi.maps import Fractions
from lfengine.numerics.quadrature import whole_line

# F has reached its limit long before, and the square of this is still a number.
LARGEST_X = 1e100


class WaveFunction:
    """Scaled so that ∫dα α^moment φ = 2. `parts` is indexed by α node, part and X node."""

    def __init__(
        self, grid: Grid, parts: np.ndarray, coupling: complex, residual: float, moment: int
    ) -> None:
        self.grid, self.frame, self.digits = grid, grid.frame, grid.digits
        self.parts, self.coupling, self.residual = parts, coupling, residual
        self.scale = 1.0
        at, weighted = self.weighted(power=1, extra_nodes=0)
        terms = at.alpha**moment * weighted
        self.scale = 2 / terms.sum()
        # How much larger the terms of the normalising integral are than their sum.
        self.cancellation = float(abs(terms).sum() / abs(terms.sum()))

    @property
    def reason(self) -> str:
        """Why nothing taken from this solution can be trusted, if so."""
        return "" if self.residual < 1 else "the Nakanishi grid does not single out this state"

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self.psi(Fractions.of(alpha), x)

    def psi(self, at: Fractions, x: np.ndarray) -> np.ndarray:
        nodes = self.grid.fractions.carriers.column
        smooth = self._smooth(self.frame.offset(nodes) + np.minimum(x, LARGEST_X))
        return self._interpolated(smooth, at, self.frame.offset(at.column) + x)

    def off_shell(self, alpha: np.ndarray | float, big_x: np.ndarray) -> np.ndarray:
        """F(X, α) by α and X, for X at least the least A(α). All poles must be real."""
        smooth = self._smooth(np.tile(big_x, (len(self.parts), 1)))
        values = self._interpolated(smooth, Fractions.of(np.atleast_1d(alpha)), big_x)
        return values if np.ndim(alpha) else values[0]

    def pda(self, alpha: np.ndarray) -> np.ndarray:
        return self.over_x(Fractions.of(alpha), power=1)

    def distribution(self, alpha: np.ndarray) -> np.ndarray:
        return self.over_x(Fractions.of(alpha), power=2)

    def valence_integral(self) -> complex:
        """∫dα (1 − α²) u."""
        at, weighted = self.weighted(power=2, extra_nodes=0)
        return complex(at.product @ weighted)

    def weighted(self, power: int, extra_nodes: int) -> tuple[Fractions, np.ndarray]:
        """Nodes in α, and dα ∫dx ψ^power on them."""
        at, weights = self.rule(extra_nodes)
        return at, weights * self.over_x(at, power)

    def rule(self, extra_nodes: int) -> tuple[Fractions, np.ndarray]:
        """For dα. The extra nodes are spread like Chebyshev's."""
        order, edges = self.grid.gauss_order + 2, self.grid.fractions.edges
        if count := extra_nodes // order:
            angles = np.pi * (np.arange(count) + 0.5) / count
            plus, minus = edges.joined(Fractions.of(np.cos(angles)))
            rising = np.lexsort((-minus, plus))
            edges = Fractions(plus[rising], minus[rising])
        at, weights = between(edges, order)
        return Fractions(at.plus.ravel(), at.minus.ravel()), weights.ravel()

    def over_x(self, at: Fractions, power: int) -> np.ndarray:
        """∫dx ψ^power."""
        x, weights, smooth = self._on_rule_in_x
        psi = self._interpolated(smooth, at, self.frame.offset(at.column) + x)
        return np.asarray((psi if power == 1 else psi * psi) @ weights)

    @cached_property
    def _on_rule_in_x(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        frame, geometry = self.frame, self.grid.geometry
        # The poles of ψ² are of high order, so only half of their distance counts.
        step = self.grid.step((np.pi - geometry.widest) / 2)
        u, weights = whole_line(np.log(geometry.least_gap), np.log(4 * frame.largest_scale), step)
        x = np.exp(u)
        return x, x * weights, self._smooth(frame.offset(self.grid.fractions.carriers.column) + x)

    def _interpolated(self, smooth: np.ndarray, at: Fractions, big_x: np.ndarray) -> np.ndarray:
        found = self.grid.fractions.cardinals(at) @ (self.scale * smooth)
        return np.asarray(found * self.frame.envelope(big_x, at.column))

    def _smooth(self, big_x: np.ndarray) -> np.ndarray:
        """F over its envelope and scale, on a row of X for each node in α."""
        grid, nodes = self.grid, self.grid.fractions.carriers.column
        parts = grid.momenta.values(self.parts, big_x - grid.geometry.lift(nodes))
        return np.asarray((parts.swapaxes(0, 1) * grid.factors(big_x, nodes)).sum(axis=0))
