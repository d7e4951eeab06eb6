"""Gauss panels in u = asinh(q/a), on which every wave is a piecewise polynomial."""

from dataclasses import dataclass
from functools import cached_property
from math import asinh, ceil

import numpy as np

from lfengine.mesons.interaction import Interaction
from lfengine.numerics.panels import cardinal_functions
from lfengine.numerics.quadrature import gauss_between, gauss_legendre

# In u: the panels' lengths in the infrared, and from there to the cutoff.
_INFRARED_STEP, _ULTRAVIOLET_STEP = 0.45, 1.6
# In widths ω, or in the tail's own. The high waves feel the Gaussians this far out: with 6 in place
# of 22, the sixteenth Gegenbauer moment loses three digits.
_INFRARED_END, _WIDTH_OF_TAIL = 22, 0.4
# Above the cutoff Λ the integrals lack Λ²/q², which is 1e-12 at the end of these panels.
_TAIL_STEPS = (1.5, 2.5, 4.0, 6.0)


@dataclass(frozen=True)
class RadialGrid:
    scale: float
    edges: tuple[float, ...]
    order: int

    @classmethod
    def of(cls, interaction: Interaction, scale: float, order: int) -> "RadialGrid":
        cutoff = interaction.cutoff
        width = max(interaction.width, _WIDTH_OF_TAIL if cutoff else 0)
        knee = asinh(_INFRARED_END * width / scale)
        top = max(knee, asinh((cutoff or 0) / scale))
        infrared = np.linspace(0, knee, ceil(knee / _INFRARED_STEP) + 1)
        ultraviolet = np.linspace(knee, top, ceil((top - knee) / _ULTRAVIOLET_STEP) + 1)
        return cls(scale, (*infrared, *ultraviolet[1:], *top + np.cumsum(_TAIL_STEPS)), order)

    def __len__(self) -> int:
        return len(self.u)

    @cached_property
    def u(self) -> np.ndarray:
        return gauss_between(self.edges, self.order)[0]

    @cached_property
    def q(self) -> np.ndarray:
        return self.scale * np.sinh(self.u)

    @cached_property
    def s(self) -> np.ndarray:
        """√(q² + a²), which is also dq/du."""
        return self.scale * np.cosh(self.u)

    @cached_property
    def measure(self) -> np.ndarray:
        """The weights of ∫d⁴q/(2π)⁴ for an angular mean."""
        du = gauss_between(self.edges, self.order)[1]
        return du * self.s * self.q**3 / (8 * np.pi**2)

    def lagrange(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The panel of each u, and there its nodes' polynomials along a new last axis."""
        edges = np.array(self.edges)
        panel = np.clip(np.searchsorted(edges, u) - 1, 0, len(edges) - 2)
        local = 2 * (u - edges[panel]) / np.diff(edges)[panel] - 1
        return panel, cardinal_functions(local, self.order) * gauss_legendre(self.order)[1]

    def interpolate(self, values: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Along the last axis of the values."""
        panel, basis = self.lagrange(u)
        return np.vecdot(values.reshape(*values.shape[:-1], -1, self.order)[..., panel, :], basis)

    def graded_edges(self, centre: float, finest: float) -> np.ndarray:
        """The panels, cut again at `centre` and at distances from it that double from `finest`."""
        offsets = finest * 2.0 ** np.arange(ceil(np.log2(2 / finest)))
        cuts = np.concatenate([centre - offsets, [centre], centre + offsets])
        return np.union1d(self.edges, cuts[(cuts > 0) & (cuts < self.edges[-1])])
