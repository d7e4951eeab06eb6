"""A path from 0 to infinity in panels, each short compared with its distance from any singularity.

A Gauss rule of n nodes errs by ρ^−2n if the integrand is analytic inside the ellipse with foci ±1
on which |s − 1| + |s + 1| = ρ + 1/ρ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import floor, log2

import numpy as np
from numpy.polynomial.legendre import legvander

from lfengine.numerics.quadrature import gauss_legendre

MOST_PANELS = 80


def too_close(s: np.ndarray, rho: float) -> np.ndarray:
    """Whether any of the points, on the last axis, lies inside that ellipse."""
    major, minor = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2
    return np.asarray(((s.real / major) ** 2 + (s.imag / minor) ** 2 < 1).any(axis=-1))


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

    def slope(self, panel: np.ndarray, s: np.ndarray) -> np.ndarray:
        a, b, c = (coefficient[panel] for coefficient in self._maps)
        return (b + a * c) / (1 - c * s) ** 2

    def coordinate(self, panel: np.ndarray, r: np.ndarray) -> np.ndarray:
        a, b, c = (coefficient[panel] for coefficient in self._maps)
        return (r - a) / (b + c * r + 1e-100)

    def rule(self, order: int) -> tuple[np.ndarray, np.ndarray]:
        """Nodes r and the weights of ∫dr."""
        s, weights = gauss_legendre(order)
        panel = np.arange(len(self))[:, None]
        return self.position(panel, s).ravel(), (self.slope(panel, s) * weights).ravel()


def cut_path(corners: Sequence[complex], singular: np.ndarray, rho: float) -> Panels:
    """Straight from 0 through the corners, and on parallel to the real axis.

    Lengths come in steps, which gives neighbouring points the same panels and so the same kernel.
    The cutting stops early once there are more than MOST_PANELS.
    """
    last = complex(corners[-1]) if corners else 0j
    beyond = 3 * abs(singular).max() - last.real
    edges = [0j]
    for corner in [*corners, last + _stepped(1.4 * beyond)] if beyond > 0 else corners:
        edges.extend(_cut_leg(edges[-1], corner, singular, (rho + 1 / rho) / 2))
    return Panels(tuple(edges))


def _cut_leg(start: complex, end: complex, singular: np.ndarray, major: float) -> list[complex]:
    local = (singular - start) / (end - start)
    marks = [0.0]
    while marks[-1] < 1 and len(marks) <= MOST_PANELS:
        offset = local - marks[-1]
        longest = 2 * (major * abs(offset) - offset.real).min() / (major**2 - 1)
        marks.append(marks[-1] + _stepped(longest))
    # Spread the last panel's overshoot over all of them.
    steps = np.arange(len(marks))
    shares = np.interp(steps * np.interp(1, marks, steps) / steps[-1], steps, marks)
    return [*(start + (end - start) * shares[1:-1]).tolist(), end]


def _stepped(length: float) -> float:
    return float(2 ** (floor(2 * log2(length + 1e-300)) / 2))


def cardinal_functions(s: np.ndarray, order: int) -> np.ndarray:
    """Each Gauss node's Lagrange polynomial over its weight, along a new last axis."""
    return np.asarray(legvander(s, order - 1) @ _cardinal_coefficients(order))


@cache
def _cardinal_coefficients(order: int) -> np.ndarray:
    return (np.arange(order) + 0.5)[:, None] * legvander(gauss_legendre(order)[0], order - 1).T
