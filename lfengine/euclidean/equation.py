"""The discretised equation Γₙ = 2c/(n + 1) Dₙ Σₘ Gₙₘ Γₘ, at one partitioning α or at several.

Arrays are indexed by wave, row and node. With several α each has one row; one α takes any number.
"""

from functools import cached_property

import numpy as np

from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.radial import Radial
from lfengine.interaction.point import Point


class Equation:
    """On a set of waves that do not mix with the rest; by default all, at α = ε.

    With `real`, where the mass and the path are real, arrays hold the waves over their phases.
    """

    def __init__(
        self,
        point: Point,
        radial: Radial,
        waves: range | None = None,
        alpha: np.ndarray | None = None,
        real: bool = False,
    ) -> None:
        self.point, self.radial, self.waves = point, radial, waves or range(radial.waves)
        self.alpha = np.array([point.epsilon]) if alpha is None else alpha
        self.real = real and point.is_physical and np.isrealobj(radial.r)
        self.propagators = Propagators(point, self.alpha, radial.r, self.waves, self.real)
        # In this scaling the operator is nearly normal, and residuals bound errors.
        self.balance = np.sqrt(abs(radial.weights) * self.propagators.size)
        self._factors = 2 / (np.array(self.waves)[:, None, None] + 1)
        self._inward, self._outward = radial.weights / self.balance, self._factors * self.balance

    def exchange(self, psi: np.ndarray, targets: np.ndarray | None = None) -> np.ndarray:
        """Γ/c from Ψ, at the nodes or at other points of the path."""
        matrix = self._matrix if targets is None else self._own(self.radial.matrix_at(targets))
        return self._factors * stacked_product(psi * self.radial.weights, matrix)

    @cached_property
    def _matrix(self) -> np.ndarray:
        return self._own(self.radial.matrix)

    def _own(self, matrix: np.ndarray) -> np.ndarray:
        waves, stride = self.waves, self.radial.stride
        return matrix[waves.start // stride :: max(waves.step // stride, 1)][: len(waves)]

    def apply(self, vectors: np.ndarray) -> np.ndarray:
        """Γ/c from Γ, both as `vectors`."""
        psi = self.propagators(np.multiply(self._by_wave(vectors), self._inward, order="C"))
        image = stacked_product(psi, self._matrix) * self._outward
        return np.asarray(image.swapaxes(0, 1).reshape(vectors.shape))

    def vectors(self, gamma: np.ndarray) -> np.ndarray:
        """Balanced, with the waves and nodes of each row in one line."""
        return (gamma * self.balance).swapaxes(0, 1).reshape(gamma.shape[1], -1)

    def amplitudes(self, vectors: np.ndarray) -> np.ndarray:
        return np.divide(self._by_wave(vectors), self.balance, order="C")

    def _by_wave(self, vectors: np.ndarray) -> np.ndarray:
        return vectors.reshape(-1, len(self.waves), len(self.radial.r)).swapaxes(0, 1)

    def smooth_start(self, waves: int = 1) -> np.ndarray:
        """Vectors with the right powers of r in the first waves, one for each α."""
        r, size = abs(self.radial.r) if self.real else self.radial.r, 1 + self.point.kernel.lightest
        gamma = np.zeros((len(self.waves), *self.balance.shape), float if self.real else complex)
        for index, n in enumerate(self.waves[:waves]):
            gamma[index] = (r * size / (r + size) ** 2) ** n / (r + size) ** 2
        return self.vectors(gamma)


def stacked_product(rows: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """Each matrix on its rows, without promoting real matrices to complex."""
    if rows.dtype == matrices.dtype or matrices.dtype.kind == "c":
        return np.asarray(rows @ matrices.swapaxes(1, 2))
    columns = np.ascontiguousarray(rows.swapaxes(1, 2))
    return np.asarray(matrices @ columns.view(float)).view(complex).swapaxes(1, 2)
