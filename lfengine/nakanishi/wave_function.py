"""One discrete solution, and the integrals of it that are observed."""

from dataclasses import dataclass, replace

import numpy as np

from lfengine.nakanishi import chebyshev
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.maps import Fractions
from lfengine.numerics.quadrature import gauss_legendre, whole_line


@dataclass(frozen=True, eq=False)
class WaveFunction:
    frame: Frame
    series: np.ndarray
    coupling: complex
    residual: float

    def normalised(self, moment: int) -> "WaveFunction":
        """Scaled so that ∫dα α^moment φ = 2."""
        at, weighted = self.weighted(power=1, extra_nodes=8)
        return replace(self, series=self.series * (2 / (at.alpha**moment @ weighted)))

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self._values(*self._located(alpha), np.minimum(x, 1e100))

    def off_shell(self, alpha: float, big_x: np.ndarray) -> np.ndarray:
        """F(X, α), also where X − A(α) is no transverse momentum."""
        s, fractions = self._located(np.array([alpha]))
        return np.asarray(self._values(s, fractions, big_x - self.frame.offset(fractions))[0])

    def pda(self, alpha: np.ndarray) -> np.ndarray:
        return self._over_x(*self._located(alpha), power=1)

    def distribution(self, alpha: np.ndarray) -> np.ndarray:
        return self._over_x(*self._located(alpha), power=2)

    def valence_integral(self) -> complex:
        """∫dα (1 − α²) u."""
        at, weighted = self.weighted(power=2, extra_nodes=len(self.series) // 2)
        return complex(at.product @ weighted)

    def weighted(self, power: int, extra_nodes: int) -> tuple[Fractions, np.ndarray]:
        """Nodes in α, and dα ∫dx ψ^power on them."""
        s, weights = gauss_legendre(len(self.series) + extra_nodes)
        fractions, jacobian = self.frame.fraction.position(s)
        return fractions, weights * jacobian * self._over_x(s, fractions, power)

    def _located(self, alpha: np.ndarray) -> tuple[np.ndarray, Fractions]:
        return self.frame.fraction.coordinate(alpha), Fractions(1 + alpha, 1 - alpha)

    def _over_x(self, s: np.ndarray, fractions: Fractions, power: int) -> np.ndarray:
        low = np.log(abs(self.frame.offset(fractions)))
        high = np.log(self.frame.largest_scale)
        u, weights = whole_line(low, np.maximum(low, high), 10 / (10 + self.series.shape[1] / 3))
        x = np.exp(u)
        return np.asarray((self._values(s, fractions, x) ** power * x * weights).sum(axis=1))

    def _values(self, s: np.ndarray, fractions: Fractions, x: np.ndarray) -> np.ndarray:
        frame = self.frame
        big_x = frame.offset(fractions)[:, None] + x
        rows = self.series.T @ chebyshev.polynomials(s, len(self.series))
        columns = chebyshev.polynomials(frame.momentum.coordinate(big_x), len(rows))
        smooth = np.einsum("ka,kax->ax", rows, columns)
        return np.asarray(smooth * frame.envelope(big_x, fractions.product[:, None]))
