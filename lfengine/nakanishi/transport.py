"""The second step: T±(X, α) = ½ ∫dα′ θ(±(α − α′)) I((X + Δ)ρ± − Δ, α′), for each pole's Δ.

ρ± = (1 ∓ α′)/(1 ∓ α) is a product over the steps from α′ to α. So each interval between nodes is
integrated once, and a prefix sum carries it on to all further nodes in log₂ N rounds.
"""

from itertools import pairwise

import numpy as np

from lfengine.nakanishi.fractions import between
from lfengine.nakanishi.grid import Grid


class Transport:
    """Arrays are indexed by side, pole, α node and X node. The side − runs through α backwards."""

    def __init__(self, grid: Grid) -> None:
        frame, fractions = grid.frame, grid.fractions
        self._grid, self._sides = grid, 1 if fractions.parity else 2
        self._shifts = grid.geometry.shifts[::-1][: self._sides, :, None, None]
        at, weights = between(fractions.edges, grid.gauss_order)
        weights = weights * frame.projected_envelope(at) / 2
        self._to_rule = fractions.cardinals(at) * weights[..., None]
        nodes = fractions.nodes
        self._rest = self._by_side(nodes.minus, nodes.plus)[..., None]
        knee = frame.contact * nodes.product + grid.geometry.lift(nodes)
        self._knee = self._by_side(knee, knee)[..., None]
        self._scale = grid.momenta.nodes + self._knee
        rho = self._by_side(at.minus[:-1], at.plus[1:]) / self._rest
        knee = frame.contact + grid.geometry.lift(at)
        knee = self._by_side(knee[:-1], knee[1:])
        rho, knee = (part.transpose(3, 0, 1, 2)[..., None] for part in (rho, knee))
        self._local = self._matrices(rho, self._scale, knee)
        self._rounds = self._prefix_rounds(len(nodes.plus))
        self._height = frame.height(fractions.carriers)[:, None, None, None]

    def apply(self, values: np.ndarray) -> np.ndarray:
        """From I by column, α and Y to the parts of F by α, part, column and X."""
        on_rule = self._to_rule.reshape(-1, values.shape[1]) @ values
        on_rule = on_rule.reshape(len(values), *self._to_rule.shape[:2], -1).transpose(1, 0, 3, 2)
        on_rule = on_rule.reshape(*on_rule.shape[:2], -1)
        sums = self._by_side(on_rule[:-1], on_rule[1:]) @ self._local
        for targets, sources, matrices in self._rounds:
            sums[:, :, targets] += sums.take(sources, axis=2) @ matrices
        parity, forward, backward = self._grid.fractions.parity, sums[0], sums[-1, :, ::-1]
        if parity:
            half = values.shape[1]
            forward, backward = forward[:, half:], parity * backward[:, half:]
        frame = self._grid.frame
        if frame.has_shifts:
            parts = np.concatenate([forward, backward])
        else:
            parts = (forward + backward) * frame.pole_weights[0] ** 2
        return np.asarray(parts.swapaxes(0, 1) / self._height)

    def _prefix_rounds(self, count: int) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """In round k, every second block of 2ᵏ nodes takes up the sum of the block before it."""
        strides = 2 ** np.arange((count - 1).bit_length())
        rounds, targets = np.nonzero(strides[:, None] & np.arange(count))
        sources = targets - targets % strides[rounds] - 1
        rho = self._rest[:, :, sources] / self._rest[:, :, targets]
        matrices = self._matrices(rho[None], self._scale[:, :, targets], self._knee[:, :, sources])
        ends = pairwise(np.searchsorted(rounds, range(len(strides) + 1)).tolist())
        return [(targets[a:b], sources[a:b], matrices[:, :, a:b]) for a, b in ends]

    def _matrices(self, rho: np.ndarray, scale: np.ndarray, knee: np.ndarray) -> np.ndarray:
        """From (Y + knee) f(Y) at the nodes, for each ρ on the first axis, to scale × Σ f."""
        momenta = self._grid.momenta
        y = momenta.nodes * rho + self._shifts * (rho - 1)
        cardinals = momenta.cardinals(y, scale / (y + knee))
        return cardinals.reshape(-1, *y.shape[1:]).transpose(1, 2, 3, 0, 4)

    def _by_side(self, forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
        if self._sides == 1:
            return forward[None, None]
        return np.array([forward, backward[::-1]])[:, None]
