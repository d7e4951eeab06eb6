"""The eigenvector of a discrete equation that belongs to the state asked for."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lfengine.core.estimate import Estimate, relative_error
from lfengine.nakanishi.equation import Equation
from lfengine.numerics.krylov import Eigenpairs, Operator, batched_eigenpairs, by_modulus

# Relative distances from the known coupling: within the first a dominant mode is the ground state,
# and beyond the second no mode is the state.
_SAME, _OTHER = 1e-3, 1e-2
# The next mode must be this many times further away.
_RESOLVED = 10
_ROUNDOFF = 1e-13


class Eigenpair(NamedTuple):
    """`residual` is the vector's relative error, and 1 if the state was not singled out."""

    coupling: complex
    vector: np.ndarray
    residual: float


def eigenpair(
    equation: Equation, known: Callable[[], Estimate], guess: np.ndarray | None
) -> Eigenpair:
    """The `known` coupling only tells which eigenvector is the state."""
    point = equation.grid.frame.point
    if point.is_dominant:
        found = _dominant(equation, guess)
        # A positive kernel has the ground state as its dominant mode.
        positive = point.is_physical and not point.propagator.skew
        if positive or abs(found.coupling / known().value - 1) + relative_error(known()) < _SAME:
            return found
    return _nearest(equation, point.state, known())


def polished(equation: Equation, coupling: complex, vector: np.ndarray) -> np.ndarray:
    """One Newton step takes out the round-off that Arnoldi's basis leaves of the lower states.

    They have the larger ∫φ, so even 1e-11 of them can spoil an excited state's normalisation.
    """
    from scipy.sparse.linalg import LinearOperator, gmres  # Slow to import, and rarely needed.

    factor = coupling if np.iscomplexobj(vector) else coupling.real

    def across(x: np.ndarray) -> np.ndarray:
        return x - vector * (np.vdot(vector, x) / np.vdot(vector, vector))

    def defect(x: np.ndarray) -> np.ndarray:
        return across(x - factor * equation.apply(x[None])[0])

    operator = LinearOperator(2 * vector.shape, lambda x: defect(across(x)), dtype=vector.dtype)
    step, unfinished = gmres(operator, defect(vector), rtol=1e-2, restart=60, maxiter=1)
    return vector if unfinished else vector - step


def _dominant(equation: Equation, guess: np.ndarray | None) -> Eigenpair:
    start = np.ones(equation.size, equation.dtype) if guess is None else guess.ravel()
    pairs = _iterated(equation, start[None], 2, by_modulus, 0 if guess is None else 4)
    return Eigenpair(complex(1 / pairs.values[0]), pairs.vectors[0], float(pairs.residuals[0]))


def _nearest(equation: Equation, state: int, known: Estimate) -> Eigenpair:
    # Two vectors are iterated, so that a degenerate neighbour shows.
    noise = np.random.default_rng(0).standard_normal((2, equation.size))
    start = equation.apply(noise.astype(equation.dtype))
    values, vectors, residuals = _iterated(
        equation, start, 4, lambda values: abs(values * known.value - 1), 20 + 3 * state
    )
    best, second = abs(values[:2] * known.value - 1)
    # A close neighbour leaks into the vector in inverse proportion to its distance.
    rounding = _ROUNDOFF * abs(values).max() / abs(values[0])
    residual = min((residuals[0] + rounding) / (second + _ROUNDOFF), 1)
    if second < _RESOLVED * best + 1e-7 or not best + relative_error(known) < _OTHER:
        residual = 1.0
    return Eigenpair(complex(1 / values[0]), vectors[0], float(residual))


def _iterated(
    equation: Equation, start: np.ndarray, spare_digits: int, rank: Operator, first_check: int
) -> Eigenpairs:
    accuracy = max(10 ** (-equation.grid.digits - spare_digits), _ROUNDOFF / 10)
    pairs = batched_eigenpairs(
        lambda rows: equation.apply(rows[0])[None],
        start[None],
        1,
        accuracy,
        rank,
        first_check=first_check,
    )
    return Eigenpairs(*(part[0] for part in pairs))
