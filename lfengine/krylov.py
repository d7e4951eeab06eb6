"""The leading eigenvalues of a matrix-free operator, by block Arnoldi iteration.

ARPACK iterates a single vector, so it can miss a copy of a degenerate eigenvalue and thereby
renumber the states. Its overhead per call also exceeds the cost of a typical solve.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

LARGEST_BASIS = 240


class Eigenpairs(NamedTuple):
    """Eigenvalues by falling modulus, their vectors as rows, and their relative residuals."""

    values: np.ndarray
    vectors: np.ndarray
    residuals: np.ndarray


def leading_eigenpairs(
    apply: Callable[[np.ndarray], np.ndarray], start: np.ndarray, count: int, accuracy: float
) -> Eigenpairs:
    """Iterate from the rows of `start` until the first `count` pairs reach `accuracy`.

    `apply` maps rows to rows. Further, rougher pairs follow the converged ones.
    """
    block, length = start.shape
    limit = min(LARGEST_BASIS, length - block) // block * block
    basis = np.empty((limit + block, length), start.dtype)
    projected = np.zeros((limit + block, limit), start.dtype)
    for row in range(block):
        _append(basis, row, start[row])
    size, next_check = 0, 3 * count + int(-0.6 * np.log10(accuracy))
    while True:
        for column, image in enumerate(apply(basis[size : size + block]), size):
            projected[: column + block + 1, column] = _append(basis, column + block, image)
        size += block
        if size < min(next_check, limit):
            continue
        values, mixing, residuals = _ritz_pairs(projected[: size + block, :size])
        if size >= limit or residuals[:count].max() <= accuracy:
            return Eigenpairs(values, mixing[:, :count].T @ basis[:size], residuals)
        next_check = size + 1 + size // 5


def _append(basis: np.ndarray, row: int, vector: np.ndarray) -> np.ndarray:
    """Orthonormalise `vector` into the basis, and return its components."""
    known = basis[:row]
    components = np.empty(row + 1, basis.dtype)
    first = (known @ vector.conj()).conj()
    vector = vector - first @ known
    second = (known @ vector.conj()).conj()
    vector -= second @ known
    norm = np.sqrt(np.vdot(vector, vector).real) or 1e-300
    components[:row], components[row] = first + second, norm
    basis[row] = vector / norm
    return components


def _ritz_pairs(projected: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    size = projected.shape[1]
    values, mixing = np.linalg.eig(projected[:size])
    order = np.argsort(-np.abs(values), kind="stable")
    values, mixing = values[order], mixing[:, order]
    residuals = np.abs(projected[size:] @ mixing).sum(axis=0) / (np.abs(values) + 1e-300)
    return values, mixing, residuals
