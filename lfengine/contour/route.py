"""The observables of the contour method at one point, each with its error."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from lfengine.contour import amplitude
from lfengine.contour.batch import Solver, batches
from lfengine.contour.by_fraction import ByFraction
from lfengine.contour.by_moments import ByMoments
from lfengine.contour.integrand import Integrand
from lfengine.contour.refinement import converged, largest_known, missing, sharper
from lfengine.contour.singularities import require_sector
from lfengine.contour.solver import ExactMonopoleSolution, LadderSolution, MonopoleSolution
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate, relative_error
from lfengine.core.tables import DEFAULT_TOLERANCE
from lfengine.euclidean.relative import from_central
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import chebyshev_u, gauss_legendre

_SMALLEST_SQRT_T = 1e-6
_HIGHEST_DIRECT_MOMENT = 12
# No φ is sharp enough for this error in an integral, which then vanishes by symmetry.
_CANCELLED = 1e-13


class ContourRoute:
    """The ladder model. `state` gives the partial waves that identify the state."""

    def __init__(
        self,
        point: Point,
        tolerance: float,
        state: Callable[[], PartialWaves],
        integrand: Integrand = Integrand(),  # noqa: B008
    ) -> None:
        self.point, self._state, self._integrand = point, state, integrand
        # The other half is left to what is derived from a curve.
        self._goal, self._waves_goal = tolerance / 2, min(tolerance, DEFAULT_TOLERANCE) / 2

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

    @cached_property
    def _is_odd(self) -> bool:
        return self._state().lowest_wave % 2 == 1

    @cached_property
    def _solver(self) -> Solver:
        if self.point.state and abs(self.point.sqrt_t) < 1e-3:
            raise Unsupported("the contour method cannot scale an excited state at |√t| < 0.001")
        return partial(LadderSolution, odd=self._is_odd, coupling=self._state().coupling)

    @cached_property
    def _projections(self) -> tuple[ByMoments | ByFraction, ...]:
        """The quicker comes first. The fraction resolves the ends better, and heavy exchanges."""
        point, integrand = self.point, self._integrand
        fraction = ByFraction(point, self._solver, integrand)
        return ByMoments(point, self._state(), integrand), fraction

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
            key = np.arctanh(folded).astype(np.float32) + 1j * folded.round(14)
            _, first, where = np.unique(key, return_index=True, return_inverse=True)
            found = self._sharpest(name, folded[first], shape, goal, axes)
            value[wanted], error[wanted] = (
                (found.value[where].T * sign[wanted]).T,
                found.error[where],
            )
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
        """Each projection takes the α at which those before it miss the goal."""
        curve = missing((len(alpha), *shape))
        for projection in self._projections:
            size = largest_known(curve)
            rows = curve.error.reshape(len(alpha), -1).max(axis=1) > goal * size
            if rows.any():
                found = getattr(projection, name)(alpha[rows], goal, size, **axes)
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


class MonopoleRoute(ContourRoute):
    """The monopole through the paper's projection, with the SPM in ω or its exact amplitude."""

    def __init__(self, point: Point, tolerance: float, exact_amplitude: bool = False) -> None:
        # A rational amplitude passes the SPM unharmed, so the full accuracy is always in reach.
        super().__init__(point, min(tolerance, DEFAULT_TOLERANCE), NotImplemented)
        self._solver = ExactMonopoleSolution if exact_amplitude else MonopoleSolution
        self._is_odd, self._projections = False, (ByFraction(point, self._solver, Integrand()),)

    def moments(self, order: np.ndarray) -> Estimate:
        """Low orders come straight from the partial waves."""
        self._require_light_front()
        count, centre = int(order.max()) + 1, self.point.epsilon
        for batch in batches(self.point, np.array([centre])):
            levels = [level for level in batch.resolutions if level.waves > count]
            if count <= _HIGHEST_DIRECT_MOMENT + 1:
                binomial = from_central(order, count, centre)
                solutions = (batch.solve(self._solver, level) for level in levels)
                found = ((binomial @ s.moments(count)[:, 0], 0.0, 0.0) for s in solutions)
                return converged(found, self._waves_goal)
        return super().moments(order)
