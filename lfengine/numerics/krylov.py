"""Chosen eigenvalues of matrix-free operators, by block Arnoldi iteration.

ARPACK iterates a single vector, so it can miss a copy of a degenerate eigenvalue and thereby
renumber the states. Its overhead per call also exceeds the cost of a typical solve. And as this
only ever adds iterates, a tiny component keeps a relative accuracy that a dense solver rounds away.
"""

from collections.abc import Callable
from math import log10
from typing import NamedTuple

import numpy as np

LARGEST_BASIS = 240

Operator = Callable[[np.ndarray], np.ndarray]


class Eigenpairs(NamedTuple):
    """Eigenvalues in their rank, the first ones' vectors as rows, and relative residuals."""

    values: np.ndarray
    vectors: np.ndarray
    residuals: np.ndarray


def by_modulus(values: np.ndarray) -> np.ndarray:
    return -np.abs(values)


def positive_first(values: np.ndarray) -> np.ndarray:
    return -np.abs(values) * np.sign(values.real)


def leading_eigenpairs(
    apply: Operator, start: np.ndarray, count: int, accuracy: float, rank: Operator = by_modulus
) -> Eigenpairs:
    """`batched_eigenpairs` for one operator, which maps rows to rows."""
    # A lone mode is sought from a smooth start, which saves a step.
    first_check = _usual_steps(count, accuracy) - (count == 1)
    pairs = batched_eigenpairs(
        lambda rows: apply(rows[0])[None],
        start[None],
        count,
        accuracy,
        rank,
        first_check=first_check,
    )
    return Eigenpairs(*(part[0] for part in pairs))


def batched_eigenpairs(
    apply: Operator,
    start: np.ndarray,
    count: int,
    accuracy: float,
    rank: Operator = by_modulus,
    largest_basis: int = LARGEST_BASIS,
    first_check: int = 0,
) -> Eigenpairs:
    """Iterate until the `count` pairs with the least `rank` reach `accuracy`.

    Arrays are indexed by operator, row and component. One further, rougher vector follows the
    converged ones, and all the rougher values.
    """
    batch, block, length = start.shape
    limit = min(largest_basis, length - block) // block * block
    basis = np.empty((batch, limit + block, length), start.dtype)
    projected = np.zeros((batch, limit + block, limit), start.dtype)
    for row in range(block):
        _append(basis, row, start[:, row], np.empty((batch, row + 1), start.dtype))
    size, next_check = 0, first_check or _usual_steps(count, accuracy)
    while True:
        images = apply(basis[:, size : size + block])
        for column in range(size, size + block):
            _append(basis, column + block, images[:, column - size], projected[..., column])
        size += block
        if size < min(next_check, limit):
            continue
        values, mixing, residuals = _ritz_pairs(projected[:, : size + block, :size], rank)
        if size >= limit or not (residuals[:, :count] > accuracy).any():
            return Eigenpairs(values, mixing[:, : count + 1] @ basis[:, :size], residuals)
        next_check = size + 1 + size // 5


def _usual_steps(count: int, accuracy: float) -> int:
    return 3 * count + int(-0.6 * log10(accuracy))


def _append(basis: np.ndarray, row: int, vectors: np.ndarray, components: np.ndarray) -> None:
    """Orthonormalise each vector into its basis, and write down its components."""
    known, vectors = basis[:, :row], vectors[:, None]
    first = np.vecdot(known, vectors)
    vectors = vectors - first[:, None] @ known
    second = np.vecdot(known, vectors)
    vectors -= second[:, None] @ known
    norms = np.sqrt(np.vecdot(vectors, vectors).real) + 1e-300
    components[:, :row], components[:, row : row + 1] = first + second, norms
    np.multiply(vectors[:, 0], 1 / norms, out=basis[:, row])


def _ritz_pairs(projected: np.ndarray, rank: Operator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    size = projected.shape[2]
    # An operator that overflowed keeps its NaN in the basis, and must not stop the others.
    values, mixing = np.linalg.eig(np.where(np.isfinite(projected), projected, 0)[:, :size])
    order = np.arange(len(values))[:, None], np.argsort(rank(values), kind="stable")
    values, mixing = values[order], mixing.swapaxes(1, 2)[order]
    leak = np.abs(mixing @ projected[:, size:].swapaxes(1, 2)).sum(axis=2)
    return values, mixing, leak / (np.abs(values) + 1e-300)
