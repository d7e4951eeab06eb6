"""Rational interpolation with given nodes and poles."""

from dataclasses import dataclass

import numpy as np

# Entries of one block of 1/(z − node), which then stays in the processor's cache.
_BLOCK = 2**15


@dataclass(frozen=True, eq=False)
class Interpolation:
    """In barycentric form: the cardinal function of a node is weight/(z − node) over their sum."""

    nodes: np.ndarray
    weights: np.ndarray

    @classmethod
    def through(cls, nodes: np.ndarray, poles: np.ndarray) -> "Interpolation":
        """With one pole fewer than nodes. Pole k should be of the size of node k + 1."""
        nodes = _with_last_bit(nodes, 1)
        differences = nodes[:, None] - nodes
        np.fill_diagonal(differences, 1)
        ratios = (nodes[:, None] - poles) / differences[:, 1:]
        return cls(nodes, ratios.prod(axis=1) / differences[:, 0])

    def __len__(self) -> int:
        return len(self.nodes)

    def cardinals(self, z: np.ndarray, factor: np.ndarray | float = 1.0) -> np.ndarray:
        """factor × each cardinal function, along a new first axis."""
        terms, total = self._terms(_with_last_bit(z, 0), np.result_type(z, self.weights, factor))
        terms *= factor / total
        terms *= self.weights.reshape(-1, *z.ndim * (1,))
        return terms

    def values(self, at_nodes: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Of the functions at_nodes[r, f] at z[r, q], indexed by r, f and q."""
        terms, total = self._terms(_with_last_bit(z, 0), np.result_type(z, self.weights))
        return np.asarray((at_nodes * self.weights) @ terms.swapaxes(0, 1) / total[:, None])

    def sums(self, z: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """Σ over q of factors[r, f, q] × cardinal k at z[r, q], indexed by r, f and k."""
        sums = np.empty((*factors.shape[:2], len(self)), np.result_type(z, self.weights, factors))
        z, count = _with_last_bit(z, 0), 1 + _BLOCK // (len(self) * z.shape[1])
        for first in range(0, len(z), count):
            rows = slice(first, first + count)
            terms, total = self._terms(z[rows], sums.dtype)
            np.matmul(factors[rows] / total[:, None], terms.transpose(1, 2, 0), out=sums[rows])
        return np.asarray(sums * self.weights)

    def _terms(self, z: np.ndarray, kind: np.dtype) -> tuple[np.ndarray, np.ndarray]:
        """1/(z − node) with the node first, and their weighted sum."""
        terms = np.subtract(z.ravel(), self.nodes[:, None], dtype=kind)
        # Each is the faster way for its type.
        terms = np.reciprocal(terms, terms) if kind.kind == "c" else np.divide(1, terms, terms)
        return terms.reshape(-1, *z.shape), (self.weights @ terms).reshape(z.shape)


def _with_last_bit(z: np.ndarray, bit: int) -> np.ndarray:
    """Nodes end in a 1 and arguments in a 0, so the barycentric form never divides by zero."""
    bits = np.ascontiguousarray(z).view(np.int64)
    return np.asarray((bits | 1 if bit else bits & ~1).view(z.dtype))
