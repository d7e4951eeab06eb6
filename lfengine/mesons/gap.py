"""The gap equation S⁻¹ = iγ·p A + B = iγ·p + m₀ + gK[S] at real momenta, and its renormalisation.

Fields are bare. At μ, Z₂ = 1/A in the chiral limit, g = 1/Z₂², and a quark's mass is M = B/A.
Newton's method solves for A and B; its Jacobian also gives Zₘ = dm₀/dM(μ²).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.mesons.interaction import COLOURS, RENORMALISATION_POINT, Interaction
from lfengine.mesons.kernel import kernel_matrices, kernel_rows
from lfengine.mesons.radial import RadialGrid

# Damped iteration heads for the stable solution. Newton's method takes over at this step.
_HANDOVER, _SETTLED, _MOST_STEPS = 0.005, 1e-9, 300
# In widths ω: a smaller B is on its way to the solution B = 0.
_NO_MASS = 1e-6
# B = 0 is stable if a small B shrinks. Nearer to 1, the coarsest level could not tell.
_SURELY_STABLE = 0.999
# In units of the grid's scale: A is a ratio of two vanishing vectors, so this stands for p = 0.
_ORIGIN = 1e-7


@dataclass(frozen=True)
class RealQuark:
    """`dressing` holds A and B, at the nodes and then at μ."""

    dressing: np.ndarray
    g: float
    bare_mass: float

    @property
    def mass_at_origin(self) -> float:
        return float(self.dressing[1, 0] / self.dressing[0, 0])


class GapEquation:
    def __init__(self, interaction: Interaction, grid: RadialGrid, waves: int) -> None:
        self.interaction, self.grid = interaction, grid
        at_nodes = kernel_matrices(interaction, grid, waves)[:, :1]
        at_mu = kernel_rows(interaction, grid, 1, np.array([RENORMALISATION_POINT]))
        p = np.append(grid.q, RENORMALISATION_POINT)
        self._rows = self._on_sigma(np.concatenate([at_nodes, at_mu], axis=2), p)

    @cached_property
    def chiral(self) -> RealQuark:
        quark = self._solved(0.0, None if self._runs else 1.0)
        if not quark.mass_at_origin and self._growth_of_mass(quark) > _SURELY_STABLE:
            raise Unsupported("the interaction is too near the onset of chiral symmetry breaking")
        return quark

    def quark(self, mass: float) -> RealQuark:
        return self._solved(mass, self.chiral.g if self._runs else 1.0) if mass else self.chiral

    @cached_property
    def z_m(self) -> float:
        if self.interaction.cutoff is None:
            return 1.0
        a, b = dressing = self.chiral.dressing
        jacobian = self._jacobian(dressing, self.chiral.g * self._rows)
        da, db = np.linalg.solve(jacobian, np.repeat([0.0, 1.0], len(a))).reshape(2, -1)
        return float(a[-1] ** 2 / (a[-1] * db[-1] - b[-1] * da[-1]))

    @property
    def condensate(self) -> float:
        """−⟨q̄q⟩ = Zₘ N_c tr∫S in the chiral limit."""
        trace = 4 * self.grid.measure @ self._sigma(self.chiral.dressing)[1]
        return float(self.z_m * COLOURS * trace)

    def mass_function(self, quark: RealQuark, p: np.ndarray) -> np.ndarray:
        """From the equation itself, which is more exact than interpolation."""
        p = np.maximum(p, _ORIGIN * self.grid.scale)
        rows = self._on_sigma(kernel_rows(self.interaction, self.grid, 1, p), p)
        vector, scalar = quark.g * np.matvec(rows, self._sigma(quark.dressing))
        return (quark.bare_mass + scalar) / (1 + vector)

    @property
    def _runs(self) -> bool:
        """Whether g has to be found."""
        return self.interaction.cutoff is not None and not self.interaction.z2_in_kernel

    def _solved(self, mass: float, fixed_g: float | None) -> RealQuark:
        """From a B above the solution. Without `fixed_g`, g = A(μ²)²."""
        width = self.interaction.width
        bump = np.append(1 / (1 + (self.grid.q / width) ** 2), 0)
        dressing, newton = np.array([1 + bump, mass + 2 * width * bump]), False
        for _ in range(_MOST_STEPS):
            step = self._step(dressing, mass, fixed_g, newton)
            dressing = dressing + step
            moved, size = abs(step).max(axis=1), abs(dressing).max(axis=1)
            if not mass and abs(dressing[1, 0]) < _NO_MASS * width:
                dressing[1] = 0
            if newton and all(moved <= _SETTLED * size) and dressing[:, 0].min() >= 0:
                return self._renormalised(dressing, fixed_g or dressing[0, -1] ** 2, mass)
            newton = newton or all(moved < _HANDOVER * (size + width / 10))
        raise Unsupported("the gap equation does not settle on a solution")

    def _step(
        self, dressing: np.ndarray, mass: float, fixed_g: float | None, newton: bool
    ) -> np.ndarray:
        a_mu, count = dressing[0, -1], dressing.shape[1]
        rows, constant = (fixed_g or a_mu**2) * self._rows, mass
        if subtracted := bool(mass and self.interaction.cutoff):
            # B(μ²) = mass·A(μ²) takes the place of m₀.
            rows[1], constant = rows[1] - rows[1, -1], mass * a_mu
        loop = np.matvec(rows, self._sigma(dressing))
        residual = loop + np.array([[1], [constant]]) - dressing
        if not newton:
            return residual / 2
        jacobian = self._jacobian(dressing, rows)
        if fixed_g is None:
            jacobian[:, count - 1] -= 2 / a_mu * loop.ravel()
        if subtracted:
            jacobian[count:, count - 1] -= mass
        return np.linalg.solve(jacobian, residual.ravel()).reshape(2, -1)

    def _renormalised(self, dressing: np.ndarray, g: float, mass: float) -> RealQuark:
        if mass and self.interaction.cutoff:
            mass = mass * dressing[0, -1] - g * self._rows[1, -1] @ self._sigma(dressing)[1]
        return RealQuark(dressing, float(g), float(mass))

    def _growth_of_mass(self, massless: RealQuark) -> float:
        """The factor by which one iteration multiplies a small B."""
        linear = self._rows[1, :-1] / (self.grid.q * massless.dressing[0, :-1]) ** 2
        return float(massless.g * np.linalg.eigvals(linear).real.max())

    def _on_sigma(self, rows: np.ndarray, p: np.ndarray) -> np.ndarray:
        """What maps σ_v to A − 1 and σ_s to B − m₀, for g = 1."""
        units = np.outer(np.hypot(p, self.grid.scale) / p, self.grid.q / self.grid.s)
        return np.array([-rows[1, 0] * units, rows[0, 0]])

    def _sigma(self, dressing: np.ndarray) -> np.ndarray:
        """σ_v and σ_s of S = −iγ·p σ_v + σ_s at the nodes."""
        a, b = dressing[:, :-1]
        return dressing[:, :-1] / ((self.grid.q * a) ** 2 + b * b)

    def _jacobian(self, dressing: np.ndarray, rows: np.ndarray) -> np.ndarray:
        (v, s), q2 = self._sigma(dressing), self.grid.q**2
        slopes = np.array([[s * s - q2 * v * v, -2 * v * s], [-2 * q2 * v * s, q2 * v * v - s * s]])
        loop = rows[:, :, None] * slopes[:, None]
        loop = np.pad(loop, ((0, 0), (0, 0), (0, 0), (0, 1)))
        return np.eye(dressing.size) - loop.reshape(dressing.size, -1)
