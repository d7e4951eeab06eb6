"""The Schlessinger point method (SPM): analytic continuation by a continued fraction.

    f(z) = a₀ + (z − z₀)/(a₁ + (z − z₁)/(a₂ + …))

Taken in their given order, the points can lead to a division by zero or to a fraction that skips
some of them. Here the next point is always the one that the fraction so far misses most, and the
fraction ends when it misses none.
"""

from typing import Any

import numpy as np

_ROUND_OFF = 2e-14
_LARGEST_MISS = 1e-6
_DEGREE_SHIFTS = 4
_TINY = 1e-150


class SPM:
    """The rational function through `values` at `points`; call it to continue them.

    `values` may have further axes after the first, one function for each entry, and a call at z
    returns the shape of z followed by those axes. Data that no fraction reproduces raise a
    ValueError, or with `strict=False` give NaN. Misses below `noise` are left unfitted.
    """

    def __init__(self, points: Any, values: Any, *, noise: Any = 0.0, strict: bool = True) -> None:
        points, values = _checked(points, values)
        self._shape = values.shape[1:]
        columns = values.reshape(len(points), -1)
        self._length = float(np.abs(points - points[0]).max()) or 1.0
        self._size = np.abs(columns).max(axis=0)
        self._size[self._size == 0] = 1.0
        floor = _ROUND_OFF + np.broadcast_to(noise, self._shape).ravel() / self._size
        with np.errstate(all="ignore"):
            self._fit = _Interpolant(points / self._length, columns / self._size, floor)
        if strict and self._fit.missed.any():
            point = points[self._fit.missed.any(axis=1)][0]
            raise ValueError(f"no continued fraction reproduces the value at the point {point}")

    def __call__(self, z: Any, *, omit: int = 0) -> Any:
        """The values at z. Leaving out the last `omit` terms shows how well they have converged."""
        z = np.asarray(z)
        with np.errstate(all="ignore"):
            values = self._fit(z.reshape(-1, 1) / self._length, omit) * self._size
        values[:, self._fit.missed.any(axis=0)] = np.nan
        return values.reshape(z.shape + self._shape)[()]


class _Interpolant:
    """One fraction for each column of values, verified against them."""

    def __init__(self, z: np.ndarray, f: np.ndarray, floor: np.ndarray, shifts: int = 0) -> None:
        self._nodes, self._terms, self._depth = _greedy_fraction(z, f, floor)
        self._slope: _Interpolant | None = None
        self.missed = self._misses(z, f, floor)
        self._shifted = shifted = self.missed.any(axis=0)
        if shifted.any() and shifts < _DEGREE_SHIFTS:
            # Equal degrees cannot always interpolate: an even function on seven symmetric points
            # is an example. f(z₀) + (z − z₀) g(z) moves one degree into the numerator.
            self._origin = z[0], f[0, shifted]
            slopes = (f[1:, shifted] - f[0, shifted]) / (z[1:, None] - z[0])
            self._slope = _Interpolant(z[1:], slopes, floor[shifted], shifts + 1)
            self.missed = self._misses(z, f, floor)

    def __call__(self, z: np.ndarray, omit: int = 0) -> np.ndarray:
        tail = np.ones((len(z), len(self._depth)), np.result_type(z, self._terms))
        for k in reversed(range(len(self._terms))):
            tail[tail == 0] = _TINY
            tail = self._terms[k] + (k < self._depth - omit) * (z - self._nodes[k]) / tail
        if self._slope is not None:
            node, value = self._origin
            tail[:, self._shifted] = value + (z - node) * self._slope(z, omit)
        return tail

    def _misses(self, z: np.ndarray, f: np.ndarray, floor: np.ndarray) -> np.ndarray:
        # Look just beside each point: a pole and a zero that cancel on it would hide a miss.
        gaps = np.abs(np.diff(z))
        step = np.minimum(np.append(gaps, 1.0), np.append(1.0, gaps))
        beside = z + np.maximum(1e-11 * step, 4e-16 * np.abs(z))
        return ~(np.abs(self(beside[:, None]) - f) <= _LARGEST_MISS + 2 * floor)


def _greedy_fraction(
    z: np.ndarray, f: np.ndarray, floor: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The nodes zₖ, the terms aₖ, and the index of the last term, for each column of f.

    A convergent A/B is followed through B and the residual A − fB at every point. Both obey the
    recurrence Yₖ = aₖYₖ₋₁ + (z − zₖ₋₁)Yₖ₋₂, which needs no division.
    """
    columns = np.arange(f.shape[1])
    pick = np.abs(f).argmin(axis=0)
    nodes, terms, depth = [z[pick]], [f[pick, columns]], np.zeros(len(columns), int)
    one = np.ones_like(f)
    older, newer = np.stack([one, 0 * one]), np.stack([terms[0] - f, one])
    unused, active = np.ones(f.shape, bool), np.ones(len(columns), bool)
    for _ in range(len(z) - 1):
        unused[pick, columns] = False
        miss = np.where(unused, np.abs(newer[0]) / (np.abs(newer[1]) + _TINY), 0.0)
        pick = miss.argmax(axis=0)
        active &= miss[pick, columns] > floor
        if not active.any():
            break
        older = older * (z[:, None] - nodes[-1])
        terms.append(np.where(active, -older[0, pick, columns] / newer[0, pick, columns], 1.0))
        nodes.append(z[pick])
        depth += active
        older, newer = newer, terms[-1] * newer + older
        rescale = 1 / (np.abs(older[1]) + np.abs(newer[1]) + _TINY)
        older, newer = older * rescale, newer * rescale
    return np.array(nodes), np.array(terms), depth


def _checked(points: Any, values: Any) -> tuple[np.ndarray, np.ndarray]:
    """Sorted, distinct points and their values, in floating point."""
    points, values = np.asarray(points), np.asarray(values)
    if points.ndim != 1 or not len(points) or values.shape[:1] != points.shape:
        raise ValueError(
            "the SPM needs a list of points and one value for each, not the shapes "
            f"{points.shape} and {values.shape}"
        )
    points = points.astype(np.result_type(points, float))
    values = values.astype(np.result_type(points, values))
    trailing = tuple(range(1, values.ndim))
    if not (finite := np.isfinite(points)).all():
        raise ValueError(f"the point {points[~finite][0]} at index {finite.argmin()} is not finite")
    if not (finite := np.isfinite(values).all(axis=trailing)).all():
        raise ValueError(f"the value at the point {points[~finite][0]} is not finite")
    distinct, first, group = np.unique(points, return_index=True, return_inverse=True)
    if (clash := (values != values[first][group]).any(axis=trailing)).any():
        raise ValueError(f"the point {points[clash][0]} is repeated with different values")
    return distinct, values[first]
