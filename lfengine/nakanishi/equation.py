"""The ladder equation for F(X, α) = ψ(x, α), with X = x + A(α), in two steps:

    I(Y, α′) = Σₖ wₖ ∫₀¹dv F(vA(α′) + (1 − v)(βₖ²/v + Y), α′),
    F(X, α) = c/2 Σᵢⱼ wᵢwⱼ/Bᵢⱼ Σ± ∫dα′ θ(±(α − α′)) I(Xρ± + Δ(ρ± − 1), α′).

Here ρ± = (1 ∓ α′)/(1 ∓ α), Δ is what a pole's squared mass has beyond the constituent's (that of
the second for +), and Bᵢⱼ = X + (1 − α)Δ₁ᵢ/2 + (1 + α)Δ₂ⱼ/2. The unknowns are the values of I over
its envelope at the nodes of a grid. The integrals over α′ are the parts of F; 1/Bᵢⱼ stays exact.
"""

import numpy as np

from lfengine.nakanishi.exchange import exchange_matrices
from lfengine.nakanishi.grid import Grid
from lfengine.nakanishi.transport import Transport


class Equation:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._exchange, self._transport = exchange_matrices(grid), Transport(grid)
        self._shape = self._exchange.shape[:2]
        self.size, self.dtype = self._shape[0] * self._shape[1], self._exchange.dtype

    def apply(self, rows: np.ndarray) -> np.ndarray:
        """The right-hand side without c, on rows of values by α node, then Y node."""
        parts = self._transport.apply(rows.reshape(-1, *self._shape)).swapaxes(1, 2)
        images = parts.reshape(len(parts), len(rows), -1) @ self._exchange.swapaxes(1, 2)
        return np.asarray(images.swapaxes(0, 1).reshape(rows.shape))

    def parts(self, vector: np.ndarray) -> np.ndarray:
        """Of F, up to a factor, by α node, part and X node."""
        return self._transport.apply(vector.reshape(1, *self._shape))[:, :, 0]
