"""The Schlessinger point method (SPM): analytic continuation by a continued fraction.

f(z) = a₀ + (z − z₀)/(a₁ + (z − z₁)/(a₂ + …))
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from lfengine.numerics.thiele import Interpolant

_ROUND_OFF = 2e-14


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
        self._centre = points.mean()
        self._size = np.abs(columns).max(axis=0)
        self._size[self._size == 0] = 1.0
        floor = _ROUND_OFF + np.broadcast_to(noise, self._shape).ravel() / self._size
        with np.errstate(all="ignore"):
            self._fit = Interpolant(points / self._length, columns / self._size, floor)
        if strict and self._fit.missed.any():
            point = points[self._fit.missed.any(axis=1)][0]
            raise ValueError(f"no continued fraction reproduces the value at the point {point}")

    def __call__(self, z: Any, *, omit: int = 0) -> Any:
        """The values at z, which may be infinite.

        Leaving out the last `omit` terms shows how well those at a finite z have converged.
        """
        z = np.asarray(z)
        with np.errstate(all="ignore"):
            values = self._fit(z.reshape(-1, 1) / self._length, omit) * self._size
        if (infinite := np.isinf(z).ravel()).any():
            values[infinite] = [_limit(*pair) for pair in self._polynomials]
        values[:, self._fit.missed.any(axis=0)] = np.nan
        return values.reshape(z.shape + self._shape)[()]

    def poles(self) -> np.ndarray:
        """Complex, along a first axis. Among several functions, NaN fills the shorter lists."""
        return self._centre + self._length * self._listed(lambda _, below: _roots(below))

    def residues(self) -> np.ndarray:
        """At `poles()`, each taken as simple. A tiny one marks a pole that only fits noise."""
        return self._length * self._listed(_residues)

    def zeros(self) -> np.ndarray:
        """Listed like `poles()`."""
        return self._centre + self._length * self._listed(lambda above, _: _roots(above))

    def _listed(self, find: Callable[[Polynomial, Polynomial], np.ndarray]) -> np.ndarray:
        failed = np.asarray(self._fit.missed.any(axis=0))
        lists = [() if bad else find(*p) for p, bad in zip(self._polynomials, failed, strict=True)]
        table = np.full((max(map(len, lists), default=0), len(lists)), complex(np.nan, np.nan))
        for column, found in enumerate(lists):
            table[: len(found), column] = found
        return table.reshape(len(table), *self._shape)

    @cached_property
    def _polynomials(self) -> list[tuple[Polynomial, Polynomial]]:
        """Numerator and denominator of each function, in (z − centre)/length."""
        z = Polynomial([self._centre / self._length, 1])
        pairs = (self._fit.polynomials(column, z) for column in range(len(self._size)))
        return [
            (above * size, below) for (above, below), size in zip(pairs, self._size, strict=True)
        ]


def _roots(polynomial: Polynomial) -> np.ndarray:
    return np.asarray(polynomial.roots(), complex)


def _residues(above: Polynomial, below: Polynomial) -> np.ndarray:
    return np.asarray(above(_roots(below)) / below.deriv()(_roots(below)))


def _limit(above: Polynomial, below: Polynomial) -> Any:
    excess = above.degree() - below.degree()
    return np.inf if excess > 0 else (excess == 0) * above.coef[-1] / below.coef[-1]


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
