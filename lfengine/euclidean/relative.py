"""A state's waves with relative accuracy, at any partitioning, as the light front needs them.

Its moments are plain integrals of the waves, and so fix its scale without any continuation:

    ∫dα′ (α′ − α)ⁿ φ(α′) = 4/(n + 1) ∫dr r³ (r/√t)ⁿ Ψₙ(r).
"""

from functools import cached_property

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.radial import Radial
from lfengine.numerics.krylov import Eigenpairs, batched_eigenpairs
from lfengine.numerics.quadrature import powers_of_line


class RelativeMode:
    """At each α of the equation, the mode nearest to `coupling`, or else the state's own by size.

    The equation needs a `relative` radial rule. The iteration sees each wave times its `emphasis`.
    """

    def __init__(
        self,
        equation: Equation,
        coupling: Estimate | None,
        accuracy: float,
        emphasis: np.ndarray | None = None,
    ) -> None:
        self.equation, self._coupling, self._accuracy = equation, coupling, accuracy
        weights = np.ones(len(equation.waves)) if emphasis is None else emphasis
        self._emphasis = weights.repeat(len(equation.radial.r))

    @property
    def couplings(self) -> np.ndarray:
        """The eigenvalue as found at each α."""
        return 1 / self._pairs.values[:, 0]

    @property
    def doubt(self) -> np.ndarray:
        """A relative error for each α that a finer grid would not reveal."""
        values, miss = self._pairs.values, self._pairs.residuals[:, 0]
        if self._coupling is not None:
            excess = np.abs(self.couplings - self._coupling.value) - 2 * self._coupling.error
            miss = miss + np.maximum(excess, 0) / abs(self._coupling.value)
        return np.asarray(miss / np.abs(values[:, 1:] / values[:, :1] - 1).min(axis=1, initial=1))

    @cached_property
    def gamma(self) -> np.ndarray:
        """Γ by wave, α and node, on any scale."""
        return self.equation.amplitudes(self._pairs.vectors[:, 0] / self._emphasis)

    @cached_property
    def dominant(self) -> np.ndarray:
        """For an excited state, a rough Γ of the mode with the least |c|."""
        return self.equation.amplitudes(self._pairs.vectors[:, 1] / self._emphasis)

    @cached_property
    def _pairs(self) -> Eigenpairs:
        equation, state = self.equation, self.equation.point.state
        searched = state + (not equation.point.is_ordered)
        return batched_eigenpairs(
            lambda vectors: equation.apply(vectors / self._emphasis) * self._emphasis,
            equation.smooth_start(searched + 1)[:, None],
            1,
            self._accuracy,
            self._rank,
            largest_basis=40 + 16 * searched,
            first_check=7 + 8 * searched,
        )

    def _rank(self, values: np.ndarray) -> np.ndarray:
        rank = -np.abs(values)
        if self._coupling is None:
            chosen = np.argsort(rank, axis=1)[:, self.equation.point.state]
        else:
            chosen = np.abs(values * self._coupling.value - 1).argmin(axis=1)
        rank[np.arange(len(rank)), chosen] = -np.inf
        return rank


def central_moments(psi: np.ndarray, n: np.ndarray, radial: Radial, sqrt_t: complex) -> np.ndarray:
    """½ ∫dα′ (α′ − α)ⁿ φ(α′) by n and α, from the waves n of Ψ."""
    weights = 2 / (n[:, None] + 1) * radial.weights * (radial.r / sqrt_t) ** n[:, None]
    return np.asarray((psi * weights[:, None]).sum(axis=-1))


def from_central(order: np.ndarray, count: int, alpha: float) -> np.ndarray:
    """The matrix from the first moments about α to ⟨ξⁿ⟩, as 2ξ = (1 + α) + (α′ − α)."""
    return powers_of_line((1 + alpha) / 2, 0.5, order, count)
