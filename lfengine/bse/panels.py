"""The path cut into panels, each short compared with its distance from any singular point."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from lfengine.quadrature import gauss_legendre

# A Gauss rule of n nodes errs by ρ^−2n if the integrand is analytic inside the ellipse with foci
# ±1 on which |s − 1| + |s + 1| = ρ + 1/ρ.
ELLIPSE = 3.6 + 1 / 3.6
DEEPEST_SPLIT = 24


def too_close(s: np.ndarray) -> np.ndarray:
    """Whether any of the points, on the last axis, spoils a Gauss rule on [−1, 1]."""
    return np.asarray((abs(s - 1) + abs(s + 1) < ELLIPSE).any(axis=-1))


@dataclass(frozen=True)
class Panels:
    """Panel k maps s in [−1, 1] to r = (a + bs)/(1 − cs); c is 1 on the last, endless one."""

    edges: tuple[complex, ...]

    @cached_property
    def _maps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        edges = np.array(self.edges)
        edges = edges if edges.imag.any() else edges.real
        reach = abs(edges[-1])
        a = np.append((edges[1:] + edges[:-1]) / 2, edges[-1] + reach)
        b = np.append(np.diff(edges) / 2, reach - edges[-1])
        return a, b, np.append(np.zeros(len(edges) - 1), 1.0)

    def __len__(self) -> int:
        return len(self.edges)

    def position(self, panel: np.ndarray, s: np.ndarray) -> np.ndarray:
        a, b, c = (coefficient[panel] for coefficient in self._maps)
        return (a + b * s) / (1 - c * s)

    def coordinate(self, panel: np.ndarray, r: np.ndarray) -> np.ndarray:
        a, b, c = (coefficient[panel] for coefficient in self._maps)
        return (r - a) / (b + c * r + 1e-100)

    def rule(self, order: int) -> tuple[np.ndarray, np.ndarray]:
        """Nodes r and the weights of ∫dr r³."""
        s, weights = gauss_legendre(order)
        a, b, c = (coefficient[:, None] for coefficient in self._maps)
        r = self.position(np.arange(len(self))[:, None], s)
        return r.ravel(), (r**3 * weights * (b + a * c) / (1 - c * s) ** 2).ravel()


def cut_path(apex: complex, singular: np.ndarray, caution: float = 1.0) -> Panels:
    """With `caution` above 1, the singular points count as that much closer to a panel's middle."""

    def split(start: complex, end: complex, depth: int) -> list[complex]:
        middle = (start + end) / 2
        if depth == 0 or not too_close((singular - middle) / (end - middle) / caution):
            return [end]
        return split(start, middle, depth - 1) + split(middle, end, depth - 1)

    # Lengths in powers of two give neighbouring points the same panels, and so the same kernel.
    length = 2.0 ** np.ceil(np.log2(3 * abs(singular).max()))
    corners = (0j, apex, apex + length) if apex else (0j, complex(length))
    return Panels((0j, *(edge for leg in pairwise(corners) for edge in split(*leg, DEEPEST_SPLIT))))
