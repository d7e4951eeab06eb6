"""The observables of the contour method at one point, each with its error."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from lfengine.contour.batch import Batch, Solver, batches
from lfengine.contour.profiles import integral, on_real_axis
from lfengine.contour.refinement import Reduction, Result, converged, projected
from lfengine.contour.singularities import require_sector
from lfengine.contour.solver import (
    ExactMonopoleSolution,
    LadderSolution,
    MonopoleSolution,
)
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.tables import DEFAULT_TOLERANCE
from lfengine.euclidean.relative import from_central
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import chebyshev_u, gauss_legendre
from lfengine.scalar.parameters import AMPLITUDE_NODES

_HIGHEST_DIRECT_MOMENT = 12
_SMALLEST_SQRT_T = 1e-6
_KEPT_GRIDS = 4


class ContourRoute:
    """The ladder model on a contour. `coupling` gives the eigenvalue that identifies the state."""

    def __init__(
        self, point: Point, tolerance: float, coupling: Callable[[], Estimate] | None = None
    ) -> None:
        self.point, self.tolerance, self._coupling = point, tolerance, coupling
        self._batches: dict[bytes, list[Batch]] = {}

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        return self._curve(alpha, partial(on_real_axis, np.asarray(x, float)), (len(x),), 1)

    def pda(self, alpha: np.ndarray) -> Estimate:
        return self._curve(alpha, partial(integral, 1), (), 1)

    def distribution(self, alpha: np.ndarray) -> Estimate:
        return self._curve(alpha, partial(integral, 2), (), 2)

    def chebyshev_moments(self, order: np.ndarray) -> Estimate:
        n = np.asarray(order)[:, None]
        return _estimate(*self._over_alpha(lambda a: 2 / np.pi * chebyshev_u(n[:, 0], a), n))

    def moments(self, order: np.ndarray) -> Estimate:
        """Low orders straight from the partial waves, and the others from φ."""
        self._require_light_front()
        order = np.asarray(order)
        value, error = _missing(order.shape)
        low = order <= _HIGHEST_DIRECT_MOMENT
        if low.any():
            value[low], error[low] = self._direct_moments(order[low])
        if not low.all():
            n = order[~low, None]
            value[~low], error[~low] = self._over_alpha(
                lambda a: np.sqrt(1 - a * a) / 2 * ((1 + a) / 2) ** n, n
            )
        return _estimate(value, error)

    def amplitude(self, alpha: np.ndarray, omega: np.ndarray) -> Estimate:
        """Γ on the nodes of each α's own contour."""
        position, reason = self.positions(alpha)
        value, error = _missing((*position.shape, len(omega)))
        for row, single in enumerate(alpha):
            for batch in self._alone(single):
                value[row], error[row] = self._amplitude(batch, position[row], omega)
        return Estimate(value, error, "contour", reason, {"position": position})

    def positions(self, alpha: np.ndarray) -> tuple[np.ndarray, str]:
        """√x by α and node, NaN where an α has no contour, and a reason if any has none."""
        position, _ = _missing((len(alpha), AMPLITUDE_NODES))
        for row, single in enumerate(alpha):
            for batch in self._alone(single):
                position[row] = batch.contour.nodes(AMPLITUDE_NODES)
        lost = np.asarray(alpha)[np.isnan(position[:, 0])]
        reason = f"the cuts leave no room for a contour at α = {lost[0]:g}" if len(lost) else ""
        if reason and len(lost) == len(alpha):
            raise Unsupported(reason)
        return position, reason

    @cached_property
    def _solver(self) -> Solver:
        if self.point.state and abs(self.point.sqrt_t) < 1e-3:
            raise Unsupported("the contour method cannot scale an excited state at |√t| < 0.001")
        return partial(LadderSolution, coupling=self._coupling() if self._coupling else None)

    def _alone(self, alpha: float) -> list[Batch]:
        return batches(self.point, self._solver, np.array([alpha], float))

    def _require_light_front(self) -> None:
        require_sector(self.point)
        if abs(self.point.sqrt_t) < _SMALLEST_SQRT_T:
            raise Unsupported(f"the projection needs |√t| ≥ {_SMALLEST_SQRT_T:g}")

    def _batches_for(self, alpha: np.ndarray) -> list[Batch]:
        key = alpha.tobytes()
        if key not in self._batches:
            if len(self._batches) == _KEPT_GRIDS:
                del self._batches[next(iter(self._batches))]
            self._batches[key] = batches(self.point, self._solver, alpha)
        return self._batches[key]

    def _curve(
        self, alpha: np.ndarray, reduce: Reduction, shape: tuple[int, ...], power: int
    ) -> Estimate:
        """A quantity of that power in ψ. Equal masses let α stand in for −α."""
        self._require_light_front()
        alpha = np.asarray(alpha, float)
        value, error = np.zeros((len(alpha), *shape), complex), np.zeros((len(alpha), *shape))
        inner = np.abs(alpha) < 1
        mirrored = (alpha < 0) & (self.point.epsilon == 0)
        folded = np.where(mirrored, -alpha, alpha)[inner]
        # Rounding pairs up the two halves of a grid that is symmetric but for its last bits.
        _, first, where = np.unique(folded.round(14), return_index=True, return_inverse=True)
        solved, solved_error = _missing((len(first), *shape))
        parity = np.ones(len(first))
        with np.errstate(all="ignore"):
            for batch in self._batches_for(folded[first]):
                scale = np.abs(solved[solved_error < 0.1 * np.abs(solved)]).max(initial=0.0)
                result = projected(batch, reduce, self.tolerance, scale)
                solved[batch.index], solved_error[batch.index] = result
                parity[batch.index] = batch.parity
        sign = np.where(mirrored[inner], parity[where] ** power, 1)
        value[inner], error[inner] = (solved[where].T * sign).T, solved_error[where]
        return _estimate(value, error)

    def _over_alpha(self, weight: Callable[[np.ndarray], np.ndarray], order: np.ndarray) -> Result:
        """∫dθ weight(α) φ(α) with α = cos θ, by Gauss rules on both sides of the peak α = ε."""
        peak, previous = np.arccos(self.point.epsilon), np.inf
        fewest = 10 + int(order.max(initial=0)) // 2
        for count in (fewest, 2 * fewest, 3 * fewest, 5 * fewest):
            unit, weights = gauss_legendre(count)
            s, ds = (unit + 1) / 2, weights / 2
            alpha = np.cos(np.append(peak * s, peak + (np.pi - peak) * s))
            matrix = weight(alpha) * np.append(peak * ds, (np.pi - peak) * ds)
            pda = self.pda(alpha)
            if not np.isfinite(pda.error).all():
                return _missing((len(order),))
            value, inherited = matrix @ pda.value, np.abs(matrix) @ pda.error
            change, previous = np.abs(value - previous), value
            if (change <= inherited + 0.1 * self.tolerance * np.abs(value).max(initial=0)).all():
                break
        return value, change + inherited

    def _direct_moments(self, order: np.ndarray) -> Result:
        count = int(order.max()) + 1
        binomial = from_central(order, count, self.point.epsilon)
        for batch in self._alone(self.point.epsilon):
            solutions = (batch.solve(r) for r in batch.resolutions if r.waves > count)
            moments = ((s.moments(count).T @ binomial.T, s.doubt) for s in solutions)
            with np.errstate(all="ignore"):
                value, error = converged(moments, min(self.tolerance, DEFAULT_TOLERANCE) / 2)
            return value[0], error[0]
        return _missing(order.shape)

    def _amplitude(self, batch: Batch, r: np.ndarray, omega: np.ndarray) -> Result:
        omega = np.append(omega, [-1, 1])
        attempts = ((s.amplitude(r, omega), s.doubt) for s in map(batch.solve, batch.resolutions))
        with np.errstate(all="ignore"):
            value, error = converged(attempts, min(self.tolerance, DEFAULT_TOLERANCE) / 2)
        # The series errs most at ω = ±1, which are there to stand for every ω.
        return value[0, :, :-2], error[0].max(axis=1, keepdims=True)


class _MonopoleRoute(ContourRoute):
    exact = False

    @cached_property
    def _solver(self) -> Solver:
        return ExactMonopoleSolution if self.exact else MonopoleSolution


def monopole_route(point: Point, tolerance: float, exact_amplitude: bool = False) -> ContourRoute:
    """The monopole through the numerical projection, with the SPM in ω or its exact amplitude."""
    # A rational amplitude passes the SPM unharmed, so the full accuracy is always in reach.
    route = _MonopoleRoute(point, min(tolerance, DEFAULT_TOLERANCE))
    route.exact = exact_amplitude
    return route


def _missing(shape: tuple[int, ...]) -> Result:
    return np.full(shape, complex(np.nan, np.nan)), np.full(shape, np.inf)


def _estimate(value: np.ndarray, error: np.ndarray) -> Estimate:
    lost = not np.isfinite(error).all()
    reason = "the cuts come too close to the contour to resolve them" if lost else ""
    return Estimate(value, error, "contour", reason)
