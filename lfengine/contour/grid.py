"""Gauss panels along a contour, and the kernel as a matrix on them.

    ∫dr′ r′³ Kₙ(r, r′) Ψₙ(r′) ≈ Σⱼ Ψₙ(rⱼ) Mₙ(j, r)

Panels shrink near the branch points. Where the kernel's own branch points r′ = r ± iβ come close
to a panel, Ψₙ is interpolated on it and the ridge is integrated on graded points.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.legendre import legvander

from lfengine.contour.path import Contour
from lfengine.kernels import ladder_waves
from lfengine.quadrature import gauss_legendre

# Semi-major axes, in half panels, of the ellipses kept free of singularities.
_CLEARANCE = 1.6
_RIDGE_CLEARANCE = 2.5
_HIGHEST_SCALED_WAVE = 18
_PAIRS_AT_ONCE = 64
MOST_PANELS = 44


@cache
def gauss_rule(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = gauss_legendre(order)
    return (nodes + 1) / 2, weights / 2


def panel_edges(contour: Contour, singular: np.ndarray) -> np.ndarray:
    """Where the panels start; the last reaches infinity. Stops early beyond MOST_PANELS."""
    far = 3 * np.abs(singular).max()
    corners = [] if contour.is_real else [contour.corner, contour.landing]
    if contour.is_real or far > contour.landing:
        corners.append(far)
    edges = [0j]
    for end in corners:
        edges.extend(_subdivide(edges[-1], end, singular))
    return np.array(edges)


def _subdivide(start: complex, end: complex, singular: np.ndarray) -> np.ndarray:
    local = (singular - start) / (end - start)
    marks = [0.0]
    while marks[-1] < 1 and len(marks) <= MOST_PANELS:
        offset = local - marks[-1]
        longest = 2 * (_CLEARANCE * np.abs(offset) - offset.real).min() / (_CLEARANCE**2 - 1)
        marks.append(marks[-1] + longest)
    # Spread the last panel's overshoot over all of them.
    steps = np.arange(len(marks))
    shares = np.interp(steps * np.interp(1, marks, steps) / steps[-1], steps, marks)
    return start + (end - start) * shares[1:]


@dataclass(frozen=True, eq=False)
class Grid:
    """`order` nodes on each panel r = edge + σ·span/(1 − σ·bend), 0 < σ < 1."""

    edges: np.ndarray
    order: int

    @cached_property
    def r(self) -> np.ndarray:
        return self._place(self._panels[:, None], gauss_rule(self.order)[0])[0].ravel()

    @cached_property
    def dr(self) -> np.ndarray:
        nodes, weights = gauss_rule(self.order)
        return (self._place(self._panels[:, None], nodes)[1] * weights).ravel()

    def kernel(self, beta: float, waves: int, targets: np.ndarray) -> np.ndarray:
        """Mₙ(j, r), indexed by wave, node and target."""
        matrix = ladder_waves(self.r[:, None], targets, beta, waves)
        matrix *= (self.dr * self.r**3)[:, None]
        ridge = self._locate(targets[:, None, None] + np.array([-1j, 1j]) * beta)
        close = np.abs(ridge) + np.abs(ridge - 1) < _RIDGE_CLEARANCE
        blocks = matrix.reshape(waves, -1, self.order, len(targets))
        pairs = np.argwhere(close.any(axis=-1))
        for first in range(0, len(pairs), _PAIRS_AT_ONCE):
            target, panel = pairs[first : first + _PAIRS_AT_ONCE].T
            blocks[:, panel, :, target] = self._ridge_weights(
                beta, waves, targets[target], panel, ridge[target, panel]
            )
        return matrix

    def _ridge_weights(
        self, beta: float, waves: int, r: np.ndarray, panel: np.ndarray, ridge: np.ndarray
    ) -> np.ndarray:
        sigma, weights = _graded_rule(ridge, self.order + 6)
        fine, slope = self._place(panel[:, None], sigma)
        coarse = self.r.reshape(-1, self.order)[panel]
        kernel = ladder_waves(r[:, None], fine, beta, waves) * (weights * slope)
        kernel *= _envelope(fine, waves)
        basis = legvander(2 * sigma - 1, self.order - 1) @ _legendre_coefficients(self.order)
        unscaled = coarse**3 / _envelope(coarse, waves)
        return (kernel.swapaxes(0, 1) @ basis) * unscaled.swapaxes(0, 1)

    @cached_property
    def _panels(self) -> np.ndarray:
        return np.arange(len(self.edges))

    @cached_property
    def _span(self) -> np.ndarray:
        return np.append(np.diff(self.edges), self.edges[-1])

    def _place(self, panel: np.ndarray, sigma: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """r and dr/dσ."""
        stretch = 1 / (1 - sigma * (panel == len(self.edges) - 1))
        span = self._span[panel] * stretch
        return self.edges[panel] + sigma * span, span * stretch

    def _locate(self, r: np.ndarray) -> np.ndarray:
        """The complex σ of r on every panel, along the second axis."""
        offset = r - self.edges[:, None]
        bend = self._panels[:, None] == len(self.edges) - 1
        return offset / (self._span[:, None] + bend * offset)


def _envelope(r: np.ndarray, waves: int) -> np.ndarray:
    """The powers of r³Ψₙ at 0 and infinity. Dividing them out keeps relative accuracy."""
    factors = np.empty((waves, *r.shape), complex)
    factors[0] = (r / (1 + r) ** 2) ** 3
    factors[1:_HIGHEST_SCALED_WAVE] = 4 * r / (1 + r) ** 2
    factors[_HIGHEST_SCALED_WAVE:] = 1
    return np.cumprod(factors, axis=0)


@cache
def _legendre_coefficients(order: int) -> np.ndarray:
    return np.linalg.inv(legvander(2 * gauss_rule(order)[0] - 1, order - 1))


def _graded_rule(ridge: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """A rule on [0, 1] for each pair of singular points, in four parts that crowd towards them."""
    ridge = np.take_along_axis(ridge, np.argsort(ridge.real, axis=1), axis=1)
    foot = ridge.real.clip(1e-9, 1 - 1e-9)
    middle = foot.mean(axis=1)
    ends = np.stack([0 * middle, middle, middle, 0 * middle + 1], axis=1)[..., None]
    width = np.maximum(np.abs(ridge - foot), 1e-3).repeat(2, axis=1)[..., None]
    foot = foot.repeat(2, axis=1)[..., None]
    nodes, weights = gauss_rule(order)
    reach = np.arcsinh((ends - foot) / width)
    sigma = foot + width * np.sinh(reach * nodes)
    slope = width * np.abs(reach) * np.cosh(reach * nodes)
    return sigma.reshape(len(ridge), -1), (slope * weights).reshape(len(ridge), -1)
