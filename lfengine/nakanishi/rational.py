"""Rational interpolation of functions that are analytic away from a known singular set.

With B(z) = Π (z − node)/(z − pole), the error at z is an integral of B(z)/B(p) over the singular
points p. Nodes and poles are taken one pair at a time, each where that ratio is worst: the
Leja-Bagby points. They serve a region of any shape, and keep the interpolation well-conditioned.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

# Entries of one block of 1/(z − node), which then stays in the processor's cache.
_BLOCK = 2**15


@dataclass(frozen=True, eq=False)
class Interpolation:
    """In barycentric form: the cardinal function of a node is weight/(z − node) over their sum."""

    nodes: np.ndarray
    weights: np.ndarray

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


@dataclass(frozen=True, eq=False)
class Condenser:
    """Samples of where a function is needed, and of where and how strongly it is singular."""

    needed: np.ndarray
    singular: np.ndarray
    strength: np.ndarray

    def interpolation(self, accuracy: float, first: int, most: int) -> Interpolation | None:
        """From the node `needed[first]` on; None if it would take more than `most` nodes."""
        needed, singular = self.needed, self.singular
        here, there, closeness = self._facing
        nodes = [needed[first]]
        poles: list[complex] = []
        on_needed, on_singular = abs(needed - nodes[0]), self.strength.copy()
        while len(nodes) <= most:
            suspect = needed[here[(on_needed[here] * on_singular[there] * closeness).argmax()]]
            strongest = (on_singular / abs(singular - suspect)).argmax()
            pole = singular[strongest]
            errors = on_needed / abs(needed - pole)
            worst = errors.argmax()
            if errors[worst] * on_singular[strongest] <= accuracy:
                return _barycentric(np.array(nodes), np.array(poles))
            node = needed[worst]
            on_needed = errors * abs(needed - node)
            on_singular *= abs((singular - pole) / (singular - node))
            nodes.append(node)
            poles.append(pole)
        return None

    @cached_property
    def _facing(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each sample with one of the other kind that is near it, and their inverse distance."""
        needed, singular = self.needed, self.singular
        one, other = abs(needed - needed[0]), abs(singular - singular[0])
        here = np.append(np.arange(len(needed)), _alike(other, one))
        there = np.append(_alike(one, other), np.arange(len(singular)))
        return here, there, 1 / abs(needed[here] - singular[there])


def _alike(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each point, the other one that is next in size."""
    order = others.argsort()
    return np.asarray(order[np.searchsorted(others[order[:-1]], points)])


def _barycentric(nodes: np.ndarray, poles: np.ndarray) -> Interpolation:
    nodes = _with_last_bit(nodes, 1)
    differences = nodes[:, None] - nodes
    np.fill_diagonal(differences, 1)
    # Each pole is divided by the node taken with it, so that no product overflows.
    weights = ((nodes[:, None] - poles) / differences[:, 1:]).prod(axis=1) / differences[:, 0]
    return Interpolation(nodes, weights)


def _with_last_bit(z: np.ndarray, bit: int) -> np.ndarray:
    """Nodes end in a 1 and arguments in a 0, so the barycentric form never divides by zero."""
    bits = np.ascontiguousarray(z).view(np.int64)
    return np.asarray((bits | 1 if bit else bits & ~1).view(z.dtype))
