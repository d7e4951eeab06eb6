"""The quark at the complex momenta p = q + Q of a meson at rest, where Q² = −H².

The gap equation is solved for S(q + Q) itself, in partial waves. The gluon's momentum stays real,
and nothing is fitted or continued. p² fills the parabola |Im p| ≤ H, which must hold no pole.
"""

from dataclasses import dataclass, replace

import numpy as np

from lfengine.mesons import dirac
from lfengine.mesons.anderson import fixed_point
from lfengine.mesons.gap import RealQuark
from lfengine.mesons.kernel import apply_kernel
from lfengine.mesons.radial import RadialGrid
from lfengine.mesons.waves import Circle, polynomials


@dataclass(frozen=True)
class ComplexQuark:
    """The waves of S⁻¹(q + share·Q)."""

    real: RealQuark
    share: float
    waves: np.ndarray
    residual: float = np.inf

    @classmethod
    def at_rest(cls, real: RealQuark, share: float, grid: RadialGrid, count: int) -> "ComplexQuark":
        """A first guess, in which A and B do not depend on the direction of q."""
        a, b = real.dressing[:, :-1]
        return cls(real, share, _free_waves(a, b, share, grid, count))

    def solved(self, circle: Circle, matrices: np.ndarray, accuracy: float) -> "ComplexQuark":
        """Starting from the present waves."""
        bare = _free_waves(1.0, self.real.bare_mass, self.share, circle.grid, circle.count)
        weights = circle.weights / np.array([self.real.dressing[1, 0], 1, 1])[:, None, None]

        def iterate(x: np.ndarray) -> np.ndarray:
            values = circle.values(x.reshape(bare.shape) / weights)
            propagator = circle.waves(dirac.inverse(values, circle.b2)[:3])
            return ((bare + self.real.g * apply_kernel(matrices, propagator)) * weights).ravel()

        x, residual = fixed_point(iterate, (self.waves * weights).ravel(), accuracy)
        return replace(self, waves=x.reshape(bare.shape) / weights, residual=residual)

    def with_share(self, share: float) -> "ComplexQuark":
        """The same solution if share·Q keeps its length, and a guess otherwise."""
        powers = (share / self.share) ** np.arange(self.waves.shape[1])[:, None]
        return replace(self, share=share, waves=self.waves * powers)

    def propagator(self, circle: Circle) -> np.ndarray:
        return dirac.inverse(circle.values(self.waves), circle.b2)

    def stretched(self, circle: Circle) -> np.ndarray:
        """Q·∂S/∂Q at fixed q. A′ and B′ follow from the slopes in w, as ∂p²/∂w = 2q·share."""
        q, s, share = circle.grid.q[:, None], circle.grid.s[:, None], self.share
        basis = polynomials(circle.w, circle.q2, circle.count, 2)
        db = np.einsum("nq,qna->qa", self.waves[0], basis[1])
        shared_a, da = np.einsum("nq,dqna->dqa", self.waves[2], basis[1:])
        dw = circle.w + share * circle.q2 * s / q
        along = circle.w * s * shared_a + (q / share + circle.w * s) * da * dw
        change = np.array([db * dw, along, s * (shared_a + da * dw), 0 * dw])
        propagator = self.propagator(circle)
        return -dirac.product(dirac.product(propagator, change, circle.b2), propagator, circle.b2)

    def encloses_pole(self, circle: Circle) -> bool:
        """Whether p²A² + B² winds around zero on any node's circle."""
        phase = np.angle(dirac.denominator(circle.values(self.waves), circle.b2))
        return bool(abs(np.unwrap(phase)[:, [0, -1]]).max() > np.pi / 2)


def _free_waves(
    a: np.ndarray | float, b: np.ndarray | float, share: float, grid: RadialGrid, count: int
) -> np.ndarray:
    """Of iγ·(q + share·Q) A + B."""
    waves = np.zeros((3, count, len(grid)))
    waves[0, 0], waves[1, 0], waves[1:, 1] = b, a * grid.q / grid.s, a * share / 2
    return waves
