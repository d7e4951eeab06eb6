"""The discrete form of the radial integral ∫dr′ r′³ Kₙ(r, r′) Ψₙ(r′).

A light exchange gives the kernel a ridge at r′ = r, and at β = 0 a kink. Wherever a panel's Gauss
rule cannot resolve that, Ψ is replaced by its polynomial on the panel and the kernel is integrated
against it on as many pieces as it takes.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from lfengine.bse.panels import DEEPEST_SPLIT, Panels, too_close
from lfengine.kernels import ladder_branch_points, ladder_waves
from lfengine.quadrature import gauss_legendre

_CACHED_ENTRIES = 500_000
_ENTRIES_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Radial:
    """Nodes, the weights of ∫dr r³, and the kernel, indexed by wave, r and r′, without weights."""

    r: np.ndarray
    weights: np.ndarray
    kernel: np.ndarray


def panel_radial(beta: float, panels: Panels, order: int, waves: int) -> Radial:
    small = waves * (order * len(panels)) ** 2 <= _CACHED_ENTRIES
    return (_cached_panel_radial if small else _panel_radial)(beta, panels, order, waves)


def _panel_radial(beta: float, panels: Panels, order: int, waves: int) -> Radial:
    r, weights = panels.rule(order)
    kernel = ladder_waves(r[:, None], r, beta, waves)
    by_panel = kernel.reshape(waves, len(r), len(panels), order)
    pieces = _pieces(r, panels, order, _sharp_points(r, beta, waves))
    by_panel[:, pieces.node, pieces.panel] = 0
    s, piece_weights = gauss_legendre(order + 2)
    step = _ENTRIES_AT_ONCE // (waves * len(s))
    for first in range(0, len(pieces.node), step):
        part = pieces[first : first + step]
        points = part.middle[:, None] + part.half[:, None] * s
        sources = panels.position(part.panel[:, None], points)
        values = ladder_waves(r[part.node, None], sources, beta, waves)
        cardinal = legvander(points, order - 1) @ _cardinal_coefficients(order)
        cardinal *= (part.half[:, None] * piece_weights)[..., None]
        pairs, starts = np.unique(part.node * len(panels) + part.panel, return_index=True)
        sums = np.add.reduceat(values.transpose(1, 0, 2) @ cardinal, starts)
        by_panel[:, pairs // len(panels), pairs % len(panels)] += sums.transpose(1, 0, 2)
    return Radial(r, weights, kernel)


_cached_panel_radial = lru_cache(maxsize=16)(_panel_radial)


@cache
def _cardinal_coefficients(order: int) -> np.ndarray:
    """Legendre coefficients of each node's Lagrange polynomial, divided by its Gauss weight."""
    return (np.arange(order) + 0.5)[:, None] * legvander(gauss_legendre(order)[0], order - 1).T


def _sharp_points(r: np.ndarray, beta: float, waves: int) -> np.ndarray:
    """For each r, the points in r′ around which the kernel varies fast."""
    # hⁿ falls off within r/n of the ridge, much as if it had a singularity at that distance.
    ridge = r[:, None] * (1 + np.array([1j, -1j]) * min(1.0, 6 / waves))
    points = ladder_branch_points(r, beta)
    # A ridge this narrow acts as a kink, which the split at r′ = r takes care of.
    kinked = beta * waves < 1e-5 * abs(r)
    points[kinked, :2] = ridge[kinked]
    return np.concatenate([points, ridge], axis=1)


@dataclass(frozen=True)
class _Pieces:
    """Intervals of the coordinate of `panel`, on which the kernel of `node` is smooth."""

    node: np.ndarray
    panel: np.ndarray
    middle: np.ndarray
    half: np.ndarray

    def __getitem__(self, index: slice | np.ndarray) -> "_Pieces":
        return _Pieces(self.node[index], self.panel[index], self.middle[index], self.half[index])


def _pieces(r: np.ndarray, panels: Panels, order: int, sharp: np.ndarray) -> _Pieces:
    nodes = np.arange(len(r))
    sharp = panels.coordinate(np.arange(len(panels))[:, None], sharp[:, None, :])
    near = too_close(sharp / 1.3)
    near[nodes, nodes // order] = False
    other_node, other_panel = np.nonzero(near)
    own = np.tile(gauss_legendre(order)[0], len(panels))
    node = np.concatenate([nodes, nodes, other_node])
    panel = np.concatenate([nodes // order, nodes // order, other_panel])
    middle = np.concatenate([(own - 1) / 2, (own + 1) / 2, np.zeros(len(other_node))])
    half = np.concatenate([(1 + own) / 2, (1 - own) / 2, np.ones(len(other_node))])
    done = []
    for depth in range(DEEPEST_SPLIT, -1, -1):
        split = too_close((sharp[node, panel] - middle[:, None]) / half[:, None]) & (depth > 0)
        done.append([column[~split] for column in (node, panel, middle, half)])
        if not split.any():
            break
        node, panel, half = (np.tile(column[split], 2) for column in (node, panel, half / 2))
        middle = np.tile(middle[split], 2) + half * np.repeat([-1, 1], split.sum())
    pieces = _Pieces(*(np.concatenate(column) for column in zip(*done, strict=True)))
    return pieces[np.argsort(pieces.node * len(panels) + pieces.panel, kind="stable")]
