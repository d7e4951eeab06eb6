"""The state at the partitioning α = ε, and the moments in α of its light-front projection.

With ρ² = r² − x and the radial Zernike polynomials R, the projection at one x has the moments

    ½ ∫dα (α − ε)ⁿ ψ(α, x) = 2 ∫dr r (ρ/√t)ⁿ Σₘ Rₘⁿ(ρ/r) Ψₘ(r),    from r = √x on.

They take Γ only for −1 ≤ ω ≤ 1, where it is known.
"""

from cmath import phase, rect
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.contour.integrand import Integrand
from lfengine.contour.inversion import MOMENTS
from lfengine.contour.zernike import zernike_sums
from lfengine.core.errors import Unsupported
from lfengine.euclidean.angular import Propagators
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.grid import Grid
from lfengine.euclidean.modes import waves_with
from lfengine.euclidean.path import avoids_cuts, choose_apex, wave_decay
from lfengine.euclidean.radial import Radial
from lfengine.euclidean.relative import RelativeMode, central_moments
from lfengine.euclidean.solver import PartialWaves
from lfengine.numerics.panels import cardinal_functions
from lfengine.numerics.quadrature import gauss_legendre

# Radians between the path and the end of the cut below it: enough, and the least for the real axis.
_AMPLE_ANGLE, _LEAST_ANGLE = 0.5, 0.2
# The integrals at one x hold polynomials of twice the moment's degree, which Γ does not.
_EXTRA_NODES = 7
# Waves of Ψ, which bounds the time close to a cut.
_MOST_PER_DIGIT = 50


class RayGrid(Grid):
    """The real axis, or a low ray that turns only far beyond the cuts.

    On one ray ρ/r is real. After an early turn, the integral at some x would run into a cut.
    """

    @cached_property
    def apex(self) -> complex:
        point = self.point
        cut = np.angle(point.sqrt_t - 1j * point.propagator.masses).max()
        if cut < -_LEAST_ANGLE or not (clearest := choose_apex(point)):
            return 0j
        reach = 2 * (1 + abs(point.epsilon)) * (1 + abs(point.sqrt_t))
        apex = rect(reach, min(phase(clearest), cut + _AMPLE_ANGLE))
        if not avoids_cuts(point, apex):
            raise Unsupported("no ray passes between the cuts")
        return apex


@dataclass(eq=False)
class CentredSolution:
    """`order` nodes on each panel, and waves for that many `digits` beyond the last moment."""

    grid: RayGrid
    state: PartialWaves
    integrand: Integrand
    order: int
    digits: int

    @property
    def doubt(self) -> float:
        """A relative error that a finer grid would not reveal."""
        return self.integrand.power * float(self._mode.doubt[0])

    @cached_property
    def total_moments(self) -> np.ndarray:
        """Those of the integral over x, as one column."""
        waves = self._integrand(self._radial.r, self._gamma)[:MOMENTS, None]
        return central_moments(waves, np.arange(MOMENTS), self._radial, self.grid.point.sqrt_t)

    def moments_at(self, panel: np.ndarray, s: np.ndarray) -> np.ndarray:
        """By n, and by the points √x of the path that have these coordinates."""
        panels, nodes = self.grid.panels, self.order + _EXTRA_NODES
        whole = np.arange(len(panels))
        # An integral takes the rest of its own panel, and all later ones.
        r, dr, gamma = self._resampled(np.append(whole, panel), np.append(0 * whole - 1, s), nodes)
        taken = np.append(whole > panel[:, None], np.eye(len(s), dtype=bool), axis=1)
        target, source = np.nonzero(taken.repeat(nodes, axis=1))
        share = 1 - (panels.position(panel, s)[target] / r[source]) ** 2
        sums = zernike_sums(self._integrand(r, gamma) * r * dr, source, share, MOMENTS)
        step = share * r[source] / self.grid.point.sqrt_t
        sums[1:] *= np.cumprod(np.broadcast_to(step, sums[1:].shape), axis=0)
        return 2 * np.add.reduceat(sums, np.searchsorted(target, np.arange(len(s))), axis=1)

    def _resampled(
        self, panel: np.ndarray, start: np.ndarray, nodes: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A Gauss rule r, dr from each start to the end of its panel, and Γ on it."""
        panels, half = self.grid.panels, (1 - start[:, None]) / 2
        unit, weights = gauss_legendre(nodes)
        s = 1 - half * (1 - unit)
        r, dr = panels.position(panel[:, None], s), panels.slope(panel[:, None], s) * half * weights
        known = (self._gamma / self._powers(self._radial.r)).reshape(-1, len(panels), self.order)
        cardinal = cardinal_functions(s, self.order) * gauss_legendre(self.order)[1]
        flat = (cardinal @ known[:, panel].transpose(1, 2, 0)).reshape(r.size, -1).T
        return r.ravel(), dr.ravel(), flat * self._powers(r.ravel())

    def _powers(self, r: np.ndarray) -> np.ndarray:
        """Of Γₙ at 0 and infinity, without which interpolation loses its relative accuracy."""
        powers = np.vander(4 * r / (1 + r) ** 2, MOMENTS + 1, increasing=True).T / (1 + r) ** 2
        return np.asarray(powers[np.minimum(self._equation.waves, MOMENTS)])

    def _integrand(self, r: np.ndarray, gamma: np.ndarray) -> np.ndarray:
        """All its waves, of which it needs more than Γ does."""
        point, solved = self.grid.point, self._equation.waves
        padded = np.zeros((self._all_waves, len(r)), complex)
        padded[solved] = gamma
        factor = self.integrand.in_waves(point, r, padded)[:, None]
        return Propagators(point, self._equation.alpha, r, range(len(factor)))(factor)[:, 0]

    @cached_property
    def _all_waves(self) -> int:
        decay = max(wave_decay(self.grid.point, self.grid.apex, 0.0), 1e-6)
        return self._radial.waves + int(self.digits * min(np.log(10) / decay, _MOST_PER_DIGIT))

    @cached_property
    def _gamma(self) -> np.ndarray:
        """On the scale of ψ."""
        gamma, lowest = self._mode.gamma, np.array([self.state.lowest_wave])
        psi = self._equation.propagators(gamma)[:1]
        scale = central_moments(psi, lowest, self._radial, self.grid.point.sqrt_t)
        return np.asarray(gamma[:, 0] / scale)

    @cached_property
    def _radial(self) -> Radial:
        # The inversion magnifies what the last moments miss, however fast the waves fall.
        waves = MOMENTS + self.digits + self.grid.waves(self.digits)
        return self.grid.radial(self.order, waves, relative=True)

    @cached_property
    def _equation(self) -> Equation:
        point, radial = self.grid.point, self._radial
        return Equation(point, radial, waves_with(self.state.lowest_wave, point, radial.waves))

    @cached_property
    def _mode(self) -> RelativeMode:
        # Wave n vanishes like √tⁿ, and must converge all the same.
        n = np.minimum(self._equation.waves, MOMENTS) - self.state.lowest_wave
        emphasis = min(abs(self.grid.point.sqrt_t), 1.0) ** -n.astype(float)
        return RelativeMode(self._equation, self.state.coupling, 0.1 ** (self.digits + 4), emphasis)
