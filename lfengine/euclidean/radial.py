"""The discrete form of the radial integral ∫dr′ r′³ Dₙ(r, r′) Ψₙ(r′).

A light exchange gives the kernel a ridge at r′ = r, and a massless one a kink. Wherever a panel's
Gauss rule cannot resolve that, Ψ is replaced by its polynomial on the panel and the kernel is
integrated against it on as many pieces as it takes.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lfengine.interaction.kernels import Kernel
from lfengine.numerics.panels import Panels, cardinal_functions, too_close
from lfengine.numerics.quadrature import gauss_legendre

# The ellipses, as ρ, that a panel's own rule and that of a piece need free of singularities.
_PANEL_RHO, _PIECE_RHO = 4.8, 3.6
_DEEPEST_SPLIT = 24
_HIGHEST_SCALED_WAVE = 18
_CACHED_ENTRIES = 500_000
_ENTRIES_AT_ONCE = 300_000


@dataclass(frozen=True)
class Radial:
    """`order` nodes on each panel, and the kernel's waves in range(0, waves, stride) between them.

    With `relative`, the powers of Ψₙ at 0 and infinity are divided out before it is interpolated.
    Smooth functions then keep their relative accuracy everywhere, but rough ones are amplified.
    """

    kernel: Kernel
    panels: Panels
    order: int
    waves: int
    stride: int = 1
    relative: bool = False

    @cached_property
    def _rule(self) -> tuple[np.ndarray, np.ndarray]:
        return _cached_rule(self.panels, self.order)

    @property
    def r(self) -> np.ndarray:
        return self._rule[0]

    @property
    def dr(self) -> np.ndarray:
        return self._rule[1]

    @cached_property
    def weights(self) -> np.ndarray:
        """Of ∫dr r³."""
        return np.asarray(self.r**3 * self.dr)

    @cached_property
    def matrix(self) -> np.ndarray:
        small = self.waves // self.stride * len(self.r) ** 2 <= _CACHED_ENTRIES
        return _cached_matrix(self) if small else self.matrix_at(self.r)

    def matrix_at(self, targets: np.ndarray) -> np.ndarray:
        """Dₙ without weights, indexed by wave, by these points r of the path, and by node."""
        panels = len(self.panels)
        matrix = self.kernel.waves(targets[:, None], self.r, self.waves, self.stride)
        blocks = matrix.reshape(len(matrix), -1, self.order)
        pieces = _pieces(targets, self.panels, *_sharp_points(targets, self.kernel, self.waves))
        blocks[:, pieces.target * panels + pieces.panel] = 0
        step = _ENTRIES_AT_ONCE // (len(matrix) * (self.order + 2))
        for first in range(0, len(pieces.target), step):
            part = pieces[first : first + step]
            pairs, starts = np.unique(part.target * panels + part.panel, return_index=True)
            sums = np.add.reduceat(self._integrals(targets, part), starts).swapaxes(0, 1)
            if self.relative:
                sums /= self._node_envelope[:, pairs % panels]
            blocks[:, pairs] += sums
        return matrix

    def _integrals(self, targets: np.ndarray, pieces: "_Pieces") -> np.ndarray:
        """Of the kernel times each node's polynomial, by piece, wave and node."""
        s, weights = gauss_legendre(self.order + 2)
        panel, points = pieces.panel[:, None], pieces.middle[:, None] + pieces.half[:, None] * s
        sources = self.panels.position(panel, points)
        values = self.kernel.waves(targets[pieces.target, None], sources, self.waves, self.stride)
        if self.relative:
            values *= self._envelope(panel, points)
        cardinal = cardinal_functions(points, self.order)
        return np.asarray(
            values.swapaxes(0, 1) @ (cardinal * np.outer(pieces.half, weights)[..., None])
        )

    @cached_property
    def _node_envelope(self) -> np.ndarray:
        return self._envelope(np.arange(len(self.panels))[:, None], gauss_legendre(self.order)[0])

    def _envelope(self, panel: np.ndarray, s: np.ndarray) -> np.ndarray:
        """The powers of r³Ψₙ dr/ds at 0 and infinity, by wave."""
        r = self.panels.position(panel, s)
        hump = 4 * r / (1 + r) ** 2
        envelope = np.empty((len(range(0, self.waves, self.stride)), *r.shape), r.dtype)
        envelope[0], step = hump * hump * hump * self.panels.slope(panel, s), hump**self.stride
        for n in range(1, len(envelope)):
            scaled = n * self.stride < _HIGHEST_SCALED_WAVE
            envelope[n] = envelope[n - 1] * step if scaled else envelope[n - 1]
        return envelope


# Neighbouring points of a scan share their panels.
_cached_rule = lru_cache(maxsize=16)(Panels.rule)


@lru_cache(maxsize=16)
def _cached_matrix(radial: Radial) -> np.ndarray:
    return radial.matrix_at(radial.r)


def _sharp_points(r: np.ndarray, kernel: Kernel, waves: int) -> tuple[np.ndarray, np.ndarray]:
    """For each r, the points in r′ around which the kernel varies fast, and whether it kinks."""
    masses = kernel.masses
    if np.isrealobj(r) and np.isrealobj(masses):
        masses = masses[:1]
    r = r[:, None]
    # A ridge this narrow acts as a kink, which the split at r′ = r takes care of. There hⁿ falls
    # off within r/n, much as if it had a singularity at that distance.
    kinked = abs(masses) * waves < 1e-5 * abs(r)
    widths = 1j * np.where(kinked, r * min(1.0, 6 / waves), masses)
    points = [r + widths, r - widths, 1j * masses - r, -1j * masses - r]
    return np.concatenate(points, axis=1), np.asarray(kinked.any(axis=1))


@dataclass(frozen=True)
class _Pieces:
    """Intervals of the coordinate of `panel`, on which the kernel of `target` is smooth."""

    target: np.ndarray
    panel: np.ndarray
    middle: np.ndarray
    half: np.ndarray

    def __getitem__(self, index: slice | np.ndarray) -> "_Pieces":
        return _Pieces(self.target[index], self.panel[index], self.middle[index], self.half[index])


def _pieces(r: np.ndarray, panels: Panels, sharp: np.ndarray, kinked: np.ndarray) -> _Pieces:
    every_panel = np.arange(len(panels))
    sharp = panels.coordinate(every_panel[:, None], sharp[:, None, :])
    own = panels.coordinate(every_panel, r[:, None])
    on_panel = (abs(own.imag) < 1e-9) & (abs(own.real) < 1)
    near = too_close(sharp, _PANEL_RHO)
    kink = on_panel & (near | kinked[:, None])
    cut, whole, own = np.nonzero(kink), np.nonzero(near & ~kink), own.real[kink]
    target, panel = (np.concatenate([c, c, w]) for c, w in zip(cut, whole, strict=True))
    middle = np.concatenate([(own - 1) / 2, (own + 1) / 2, np.zeros(len(whole[0]))])
    half = np.concatenate([(1 + own) / 2, (1 - own) / 2, np.ones(len(whole[0]))])
    done = []
    for depth in range(_DEEPEST_SPLIT, -1, -1):
        local = (sharp[target, panel] - middle[:, None]) / half[:, None]
        split = too_close(local, _PIECE_RHO) & (depth > 0)
        done.append([column[~split] for column in (target, panel, middle, half)])
        if not split.any():
            break
        target, panel, middle, half = (
            column[split].repeat(2) for column in (target, panel, middle, half / 2)
        )
        middle[0::2] -= half[0::2]
        middle[1::2] += half[1::2]
    pieces = _Pieces(*(np.concatenate(column) for column in zip(*done, strict=True)))
    return pieces[np.argsort(pieces.target * len(panels) + pieces.panel, kind="stable")]
