"""Arnoldi's method for a batch of operators at once, one for each α.

It only ever adds iterates, so a tiny partial wave keeps its relative accuracy, which a dense
eigenvalue solver would round away.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Eigenpairs(NamedTuple):
    """The chosen eigenvalue and vector of each operator, and the dominant vector."""

    value: np.ndarray
    vector: np.ndarray
    dominant: np.ndarray
    residual: np.ndarray
    gap: np.ndarray


def arnoldi(
    apply: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    choose: Callable[[np.ndarray], np.ndarray],
    tolerance: float,
    steps: range,
) -> Eigenpairs:
    """Iterate on the rows of `start`, and test for convergence at each size in `steps`.

    `choose` maps rows of Ritz values to the index of the wanted one.
    """
    batch, size = start.shape
    basis = np.empty((batch, steps[-1] + 1, size), complex)
    hessenberg = np.zeros((batch, steps[-1] + 1, steps[-1]), complex)
    basis[:, 0] = start / np.linalg.norm(start, axis=1, keepdims=True)
    for k in range(1, steps[-1] + 1):
        vector = apply(basis[:, k - 1])
        for _ in range(2):
            overlap = np.vecdot(basis[:, :k], vector[:, None])
            vector = vector - (overlap[:, None] @ basis[:, :k])[:, 0]
            hessenberg[:, :k, k - 1] += overlap
        hessenberg[:, k, k - 1] = length = np.sqrt(np.vecdot(vector, vector).real)
        basis[:, k] = vector * (1 / length[:, None])
        if k in steps:
            pairs = _ritz_pairs(hessenberg[:, : k + 1, :k], basis[:, :k], choose)
            if not (pairs.residual > tolerance).any():
                break
    return pairs


def _ritz_pairs(
    hessenberg: np.ndarray, basis: np.ndarray, choose: Callable[[np.ndarray], np.ndarray]
) -> Eigenpairs:
    # An operator that overflowed keeps its NaN in the basis, and must not stop the others.
    values, vectors = np.linalg.eig(np.nan_to_num(hessenberg[:, :-1], posinf=0, neginf=0))
    rows, chosen = np.arange(len(values)), choose(values)
    value = values[rows, chosen]
    mixtures = vectors[rows, :, np.array([chosen, np.abs(values).argmax(axis=1)])]
    vector, dominant = (mixtures[:, :, None] @ basis)[:, :, 0]
    residual = np.abs(hessenberg[:, -1, -1] * mixtures[0, :, -1] / value)
    gap = np.sort(np.abs(values / value[:, None] - 1), axis=1)[:, 1]
    return Eigenpairs(value, vector, dominant, residual, gap)
