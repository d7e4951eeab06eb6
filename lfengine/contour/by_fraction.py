"""φ, ψ and u as the paper finds them: at each α, Γ is continued in ω and then integrated.

Each reduction compares a fine profile of ψ along the contour with a coarse one, and with other
depths of the fraction in ω.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from lfengine.contour.batch import Batch, Profile, Solver, batches
from lfengine.contour.integrand import Integrand
from lfengine.contour.real_axis import on_real_axis
from lfengine.contour.refinement import (
    Comparison,
    largest_known,
    missing,
    refined_while_it_helps,
    sharper,
)
from lfengine.core.estimate import Estimate, relative_error
from lfengine.interaction.point import Point
from lfengine.numerics.refinement import Resolution

Reduction = Callable[[Batch, Profile, Profile], Comparison]

# A shallower fraction can differ from the chosen one by less than the error of either.
_DEPTH_WEIGHTS = np.array([2.0, 0.0, 1.0])
# This close to α = ±1 the depths converge slowly. The error reached 1.1 times their weighted change
# for a ground state, and 2.6 times for others.
_END_ZONE, _SLOWEST_GROUND, _SLOWEST = 1e-3, 0.2, 2.5
# A deeper fraction gains about a digit where the cuts of Γ are nearly straight, which a small
# error shows. Where they curve, it loses.
_CONVERGING = 4e-3
# Below this error, two depths that agree can be trusted without a third.
_CLEAR_AGREEMENT = 3e-3
_KEPT_GRIDS = 4


class ByFraction:
    def __init__(self, point: Point, solver: Solver, integrand: Integrand) -> None:
        self._point, self._solver, self._integrand = point, solver, integrand
        self._batches: dict[bytes, list[Batch]] = {}

    def pda(self, alpha: np.ndarray, tolerance: float, scale: float) -> Estimate:
        return self._curve(alpha, partial(_integral, 1), (), tolerance, scale)

    def lfwf(self, alpha: np.ndarray, tolerance: float, scale: float, x: np.ndarray) -> Estimate:
        reduce = partial(_at_real_x, x, self._integrand.power)
        return self._curve(alpha, reduce, x.shape, tolerance, scale)

    def distribution(self, alpha: np.ndarray, tolerance: float, scale: float) -> Estimate:
        return self._curve(alpha, partial(_integral, 2), (), tolerance, scale)

    def _curve(
        self,
        alpha: np.ndarray,
        reduce: Reduction,
        shape: tuple[int, ...],
        tolerance: float,
        scale: float,
    ) -> Estimate:
        curve = missing((len(alpha), *shape))
        for batch in self._batches_for(alpha):
            deepened = partial(self._at_depth, batch, reduce, tolerance)
            size = max(scale, largest_known(curve))
            # The nodes of an excited state take more terms to describe.
            depth = 5 if self._point.state else 3
            found = deepened(size, depth)
            converging = tolerance < relative_error(found, size) < _CONVERGING
            if converging and len(_levels(batch, depth + 2)) > 1:
                found = sharper(found, deepened(size, depth + 2))
            curve.value[batch.index], curve.error[batch.index] = found.value, found.error
        return curve

    def _at_depth(
        self, batch: Batch, reduce: Reduction, tolerance: float, scale: float, depth: int
    ) -> Estimate:
        def compare(*pair: Resolution) -> Comparison:
            coarse, fine = (
                batch.profile(self._solver, level, depth, self._integrand) for level in pair
            )
            value, grid_error, depth_error = reduce(batch, coarse, fine)
            depth_error = (depth_error.T * slowness).T
            clear = _CLEAR_AGREEMENT * abs(value).max(initial=scale)
            trusted = len(fine.psi) == 3 or (grid_error + depth_error).max() <= clear
            return Comparison(value, grid_error + (0 if trusted else np.inf), depth_error)

        slowest = _SLOWEST_GROUND if self._point.is_dominant else _SLOWEST
        slowness = 1 + slowest / (1 + ((1 - abs(batch.alpha)) / _END_ZONE) ** 3)
        return refined_while_it_helps(_levels(batch, depth), compare, tolerance, scale)

    def _batches_for(self, alpha: np.ndarray) -> list[Batch]:
        key = alpha.tobytes()
        if key not in self._batches:
            if len(self._batches) == _KEPT_GRIDS:
                del self._batches[next(iter(self._batches))]
            self._batches[key] = batches(self._point, alpha)
        return self._batches[key]


def _levels(batch: Batch, depth: int) -> list[Resolution]:
    return [level for level in batch.resolutions if level.waves >= 2 * depth + 4]


def _integral(power: int, batch: Batch, coarse: Profile, fine: Profile) -> Comparison:
    """∫dx ψ^power along the contour, where ψ is analytic."""
    integrand = fine.psi**power
    values, size = integrand @ fine.dx, np.abs(integrand[1]) @ np.abs(fine.dx)
    grid_error = np.abs(values[0] - coarse.psi[0] ** power @ coarse.dx)
    grid_error += power * (fine.doubt + fine.accuracy) * size
    # Absolute values under the integral, so that the error cannot vanish by accident.
    return Comparison(values[1], grid_error, _depth_error(integrand) @ np.abs(fine.dx))


def _at_real_x(
    x: np.ndarray, power: int, batch: Batch, coarse: Profile, fine: Profile
) -> Comparison:
    poles = batch.point.light_front_poles(batch.alpha[:, None])
    pole = sum(abs(w) * offset for w, offset in poles) / sum(abs(w) for w, _ in poles)
    scale = (1 + batch.point.kernel.lightest) ** 2

    def continued(profile: Profile, psi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # Without its pole at x = −A and its fall-off as 1/x², ψ is nearly constant.
        flat = psi * (profile.x + pole) ** power * (profile.x + scale)
        values, spread = on_real_axis(profile.x, flat, x, scale, profile.accuracy)
        factor = (1 / (x + pole)) ** power / (x + scale)
        return values * factor, spread * abs(factor)

    (values, spread), (rough, _) = continued(fine, fine.psi), continued(coarse, coarse.psi[0])
    total = _integral(1, batch, coarse, fine)
    share = np.abs(values[1]) / (np.abs(fine.psi[1]) @ np.abs(fine.dx))[:, None]
    return Comparison(
        values[1],
        spread[1] + np.abs(values[0] - rough) + share * total.grid_error[:, None],
        _depth_error(values) + share * total.continuation_error[:, None],
    )


def _depth_error(by_depth: np.ndarray) -> np.ndarray:
    changes = np.abs(by_depth - by_depth[1]).T * _DEPTH_WEIGHTS[: len(by_depth)]
    return np.asarray(changes.T.max(axis=0))
