"""Γ on the contour of each α, and at real x."""

from collections.abc import Callable

import numpy as np

from lfengine.contour.batch import Batch, Solver, batches
from lfengine.contour.path import REAL_AXIS, room_on_real_axis
from lfengine.contour.real_axis import on_real_axis
from lfengine.contour.refinement import converged, missing
from lfengine.contour.solver import Solution
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.interaction.point import Point
from lfengine.scalar.parameters import AMPLITUDE_NODES

# The kernel's cuts keep Re β from the real axis. A contour this much lower serves every real r.
_LOW_CONTOUR = 0.9
# With this much room, the real axis is better than a continuation to it.
_ROOMY = 0.03
# Beyond these r, Γ is constant or falls as 1/x, to the last digit.
_LEAST_R, _MOST_R = 1e-20, 1e20

# Γ by point and ω, and an error of its own.
_Values = tuple[np.ndarray, np.ndarray | float]


def positions(point: Point, alpha: np.ndarray) -> tuple[np.ndarray, str]:
    """√x by α and node, NaN where an α has no contour, and a reason if any has none."""
    found, reason = _own_batches(point, alpha, batches)
    position = missing((len(alpha), AMPLITUDE_NODES)).value
    for row, batch in found.items():
        position[row] = batch.contour.nodes(AMPLITUDE_NODES)
    return position, reason


def on_contour(
    point: Point, solver: Solver, tolerance: float, alpha: np.ndarray, omega: np.ndarray
) -> Estimate:
    def at_nodes(batch: Batch, solution: Solution, omega: np.ndarray) -> _Values:
        return solution.amplitude(batch.contour.nodes(AMPLITUDE_NODES), omega)[0], 0.0

    own = _own_batches(point, alpha, batches)
    found = _by_alpha(own, solver, tolerance, (len(alpha), AMPLITUDE_NODES), omega, at_nodes)
    extras = {"position": positions(point, alpha)[0]}
    return Estimate(found.value, found.error, found.method, found.reason, extras)


def at_real_x(
    point: Point,
    solver: Solver,
    tolerance: float,
    alpha: np.ndarray,
    x: np.ndarray,
    omega: np.ndarray,
) -> Estimate:
    """From the equation itself if no cut of the kernel is in the way, and else by the SPM in r."""
    r, scale = np.clip(np.sqrt(x), _LEAST_R, _MOST_R), 1 + point.kernel.lightest
    beyond = (_MOST_R**2 / np.maximum(x, _MOST_R**2))[:, None]

    def evaluate(batch: Batch, solution: Solution, omega: np.ndarray) -> _Values:
        if batch.contour.corner.imag <= _LOW_CONTOUR * point.kernel.masses.real.min(initial=np.inf):
            return solution.amplitude(r, omega)[0] * beyond, 0.0
        nodes = batch.contour.nodes(AMPLITUDE_NODES)
        flat = solution.amplitude(nodes, omega)[0].T * (nodes + scale) ** 2
        values, spread = on_real_axis(nodes, flat, r, scale, solution.resolution.accuracy)
        factor = beyond / (r[:, None] + scale) ** 2
        return values.T * factor, spread.T * factor

    own = _own_batches(point, alpha, _real_axis_first)
    return _by_alpha(own, solver, tolerance, (len(alpha), len(x)), omega, evaluate)


def with_propagators(
    point: Point, gamma: Estimate, alpha: np.ndarray, x: np.ndarray, omega: np.ndarray
) -> Estimate:
    """Ψ = G₀Γ, by α, x and ω."""
    with np.errstate(all="ignore"):
        product = point.propagator_product(np.sqrt(x)[:, None], omega, alpha[:, None, None])
        value, error = gamma.value * product, gamma.error * abs(product)
    return Estimate(value, np.where(np.isnan(error), np.inf, error), gamma.method, gamma.reason)


def _by_alpha(
    own: tuple[dict[int, Batch], str],
    solver: Solver,
    tolerance: float,
    shape: tuple[int, int],
    omega: np.ndarray,
    evaluate: Callable[[Batch, Solution, np.ndarray], _Values],
) -> Estimate:
    found, reason = own
    result, with_ends = missing((*shape, len(omega))), np.append(omega, [-1, 1])
    for row, batch in found.items():
        solutions = (batch.solve(solver, level) for level in batch.resolutions)
        gamma = converged(((*evaluate(batch, s, with_ends), s.doubt) for s in solutions), tolerance)
        # The series errs most at ω = ±1, which are there to stand for every ω.
        result.value[row], result.error[row] = gamma.value[:, :-2], gamma.error.max(1)[:, None]
    return Estimate(result.value, result.error, "contour", reason)


def _real_axis_first(point: Point, alpha: np.ndarray) -> list[Batch]:
    roomy = room_on_real_axis(point, alpha[0]) > _ROOMY
    return (batches(point, alpha, REAL_AXIS) if roomy else []) or batches(point, alpha)


def _own_batches(
    point: Point, alpha: np.ndarray, choose: Callable[[Point, np.ndarray], list[Batch]]
) -> tuple[dict[int, Batch], str]:
    found = {row: b for row in range(len(alpha)) for b in choose(point, alpha[row : row + 1])}
    lost = np.delete(alpha, list(found))
    reason = f"the cuts leave no room for a contour at α = {lost[0]:g}" if len(lost) else ""
    if not found:
        raise Unsupported(reason)
    return found, reason
