"""The observables of the contour method at one point, each with its error."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lfengine.contour import amplitude
from lfengine.contour.batch import Solver
from lfengine.contour.by_fraction import ByFraction
from lfengine.contour.by_moments import ByMoments
from lfengine.contour.integrand import Integrand
from lfengine.contour.refinement import converged, largest_known, missing, sharper
from lfengine.contour.singularities import require_sector
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate, relative_error
from lfengine.core.tables import DEFAULT_TOLERANCE
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import chebyshev_u, gauss_legendre

_SMALLEST_SQRT_T = 1e-6
# No φ is sharp enough for this error in an integral, which then vanishes by symmetry.
_CANCELLED = 1e-13


class Projection:
    """A model's subclass says how Γ is found, and by which methods it is projected."""

    def __init__(self, point: Point, tolerance: float, integrand: Integrand) -> None:
        self.point, self._integrand = point, integrand
        # A valence density squares a curve, and adds the error of the norm.
        self._goal, self._waves_goal = tolerance / 3, min(tolerance, DEFAULT_TOLERANCE) / 2

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        return self._curve("lfwf", alpha, self._goal, x=np.asarray(x, float))

    def pda(self, alpha: np.ndarray) -> Estimate:
        return self._curve("pda", alpha, self._goal)

    def distribution(self, alpha: np.ndarray) -> Estimate:
        return self._curve("distribution", alpha, self._goal)

    def chebyshev_moments(self, order: np.ndarray) -> Estimate:
        return self._over_alpha(lambda a: 2 / np.pi * chebyshev_u(order, a), order)

    def moments(self, order: np.ndarray) -> Estimate:
        n = order[:, None]
        return self._over_alpha(lambda a: np.sqrt(1 - a * a) / 2 * ((1 + a) / 2) ** n, order)

    def amplitude(self, alpha: np.ndarray, omega: np.ndarray) -> Estimate:
        return amplitude.on_contour(self.point, self._solver, self._waves_goal, alpha, omega)

    def bsa(self, alpha: np.ndarray, x: np.ndarray, omega: np.ndarray) -> Estimate:
        return amplitude.at_real_x(self.point, self._solver, self._waves_goal, alpha, x, omega)

    def bswf(self, alpha: np.ndarray, x: np.ndarray, omega: np.ndarray) -> Estimate:
        return amplitude.with_propagators(self.point, self.bsa(alpha, x, omega), alpha, x, omega)

    @property
    def _is_odd(self) -> bool:
        return False

    @property
    def _solver(self) -> Solver:
        raise NotImplementedError

    @cached_property
    def _methods(self) -> tuple[ByMoments | ByFraction, ...]:
        return (ByFraction(self.point, self._solver, self._integrand),)

    def _require_light_front(self) -> None:
        require_sector(self.point)
        if abs(self.point.sqrt_t) < _SMALLEST_SQRT_T:
            raise Unsupported(f"the projection needs |√t| ≥ {_SMALLEST_SQRT_T:g}")

    def _curve(self, name: str, alpha: np.ndarray, goal: float, **axes: np.ndarray) -> Estimate:
        """It vanishes at α = ±1. Equal masses let α stand in for −α."""
        self._require_light_front()
        alpha, shape = np.asarray(alpha, float), tuple(map(len, axes.values()))
        symmetric = self.point.epsilon == 0 and self._integrand.keeps_parity
        odd = symmetric and self._is_odd and name != "distribution"
        sign = np.sign(alpha) if odd else np.ones(len(alpha))
        wanted = (abs(alpha) < 1) & (sign != 0)
        value, error = np.zeros((len(alpha), *shape), complex), np.zeros((len(alpha), *shape))
        if wanted.any():
            folded = (abs(alpha) if symmetric else alpha)[wanted]
            # Rounding pairs up the halves of a grid that is symmetric but for its last bits.
            key = np.arctanh(folded).round(13)
            _, first, where = np.unique(key, return_index=True, return_inverse=True)
            found = self._sharpest(name, folded[first], shape, goal, axes)
            value[wanted] = (found.value[where].T * sign[wanted]).T
            error[wanted] = found.error[where]
        reason = "the cuts come too close to the contour to resolve them"
        return Estimate(value, error, "contour", "" if np.isfinite(error).all() else reason)

    def _sharpest(
        self,
        name: str,
        alpha: np.ndarray,
        shape: tuple[int, ...],
        goal: float,
        axes: dict[str, np.ndarray],
    ) -> Estimate:
        """Each method takes the α at which those before it miss the goal."""
        curve = missing((len(alpha), *shape))
        for method in self._methods:
            size = largest_known(curve)
            rows = curve.error.reshape(len(alpha), -1).max(axis=1) > goal * size
            if rows.any():
                found = getattr(method, name)(alpha[rows], goal, size, **axes)
                found = sharper(found, Estimate(curve.value[rows], curve.error[rows]))
                curve.value[rows], curve.error[rows] = found.value, found.error
        return curve

    def _over_alpha(
        self, weight: Callable[[np.ndarray], np.ndarray], order: np.ndarray
    ) -> Estimate:
        """∫dθ weight(α) φ(α) with α = cos θ, by Gauss rules on both sides of the peak α = ε."""
        peak, fewest = np.arccos(self.point.epsilon), 10 + int(order.max()) // 2

        def integral(count: int) -> tuple[np.ndarray, np.ndarray, float]:
            unit, weights = gauss_legendre(count)
            s, ds = (unit + 1) / 2, weights / 2
            alpha = np.cos(np.append(peak * s, peak + (np.pi - peak) * s))
            matrix, pda = weight(alpha) * np.append(peak * ds, (np.pi - peak) * ds), self.pda(alpha)
            size, inherited = abs(matrix @ pda.value).max(), (abs(matrix) @ pda.error).max()
            if _CANCELLED < self._goal * size < inherited < np.inf:
                pda = self._curve("pda", alpha, relative_error(pda) * self._goal * size / inherited)
            return matrix @ pda.value, abs(matrix) @ pda.error, 0.0

        self._require_light_front()
        levels = (integral(factor * fewest) for factor in (1, 2, 3, 5))
        return converged(levels, self._goal)
