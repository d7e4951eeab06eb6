"""The eigenvector of a discrete equation that belongs to the state asked for."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lfengine.core.estimate import Estimate
from lfengine.euclidean.modes import coulomb_level
from lfengine.interaction.point import Point
from lfengine.nakanishi.equation import Equation
from lfengine.numerics.krylov import (
    batched_eigenpairs,
    by_modulus,
    leading_eigenpairs,
    positive_first,
)

# Relative distances from the known coupling: within the first a dominant mode is the ground state,
# and beyond the second no mode is the state.
_SAME, _OTHER = 1e-3, 1e-2
# The next mode must be this many times further away.
_RESOLVED = 10
_SHARPEST = 1e-13


class Eigenpair(NamedTuple):
    """`residual` is the vector's relative error, and 1 if the state was not singled out."""

    coupling: complex
    vector: np.ndarray
    residual: float


def eigenpair(
    equation: Equation, point: Point, known: Callable[[], Estimate], guess: np.ndarray | None
) -> Eigenpair:
    """The `known` coupling only tells which eigenvector is the state."""
    if point.is_dominant:
        found = _dominant(equation, guess)
        # A positive kernel has the ground state as its dominant mode.
        if (point.is_physical and not point.propagator.skew) or (
            _mismatch(found.coupling, known()) < _SAME
        ):
            return found
    return _nearest(equation, point, known())


def _dominant(equation: Equation, guess: np.ndarray | None) -> Eigenpair:
    start = np.ones(equation.size, equation.dtype) if guess is None else guess.ravel()
    values, vectors, residuals = batched_eigenpairs(
        lambda rows: equation.apply(rows[0])[None],
        start[None, None],
        count=1,
        accuracy=max(10 ** (-equation.grid.digits - 2), _SHARPEST / 10),
        first_check=0 if guess is None else 4,
    )
    return Eigenpair(complex(1 / values[0, 0]), vectors[0, 0], float(residuals[0, 0]))


def _nearest(equation: Equation, point: Point, known: Estimate) -> Eigenpair:
    # Off the real masses levels cross, and a repulsion brings levels of its own.
    count = point.state + (2 if point.is_physical else 6 if point.is_ordered else 12)
    noise = np.random.default_rng(0).standard_normal((coulomb_level(count), equation.size))
    start = equation.apply(noise.astype(equation.dtype))
    rank = positive_first if point.is_physical else by_modulus
    pairs = leading_eigenpairs(equation.apply, start, count, _SHARPEST, rank)
    mismatch = np.array([_mismatch(1 / value, known) for value in pairs.values[:count]])
    best, second = np.argsort(mismatch)[:2]
    # A close neighbour leaks into the vector in inverse proportion to its distance.
    residual = min((pairs.residuals[best] + _SHARPEST) / (mismatch[second] + _SHARPEST), 1)
    if mismatch[second] < _RESOLVED * mismatch[best] + 1e-7 or mismatch[best] > _OTHER:
        residual = 1.0
    return Eigenpair(complex(1 / pairs.values[best]), pairs.vectors[best], float(residual))


def _mismatch(coupling: complex, known: Estimate) -> float:
    return float(abs(coupling / known.value - 1))
