"""A light-front curve in α from its first moments.

The curve is a known envelope times a slowly varying function: a polynomial, and the leading
logarithms at α = ±1. The envelope is that of a monopole amplitude. It has the peak that the
propagators make, and the layers that a heavy exchange leaves at the ends.
"""

from functools import cached_property, lru_cache
from weakref import proxy

import numpy as np
from numpy.polynomial.legendre import legvander

from lfengine.contour.integrand import Integrand
from lfengine.interaction.point import Point
from lfengine.numerics.panels import too_close
from lfengine.numerics.quadrature import gauss_panels

# The radial rule keeps the relative accuracy of this many waves.
MOMENTS = 18

# The number of moments, and the monopole's mass² over that of the first cut of Γ. The first
# variant gives the value. The last shows what is too narrow for any number of moments.
VARIANTS = ((MOMENTS, 1.5), (MOMENTS - 2, 1.5), (MOMENTS - 4, 1.5), (MOMENTS, 4.0))
# With these weights, the largest change fell short of the true error in 2 of 7,182 values.
_WEIGHTS = np.array([0.0, 1.0, 0.5, 1.0])
# But this close to an end the moments converge slowly, and the error reached 34 times the change.
_END_ZONE, _SLOWEST = 2e-4, 40.0

_RULE_NODES, _RULE_RHO, _DEEPEST_SPLIT = 16, 2.5, 24
_KEPT_MATRICES = 8


class Inversion:
    def __init__(self, point: Point, integrand: Integrand) -> None:
        self._point, self._integrand = point, integrand
        # Without a cycle, the matrices are freed together with this object.
        weak = proxy(self)
        self._matrix = lru_cache(_KEPT_MATRICES)(lambda x, mass: weak._moments_of_basis(x, mass))

    def __call__(
        self, moments: np.ndarray, alpha: np.ndarray, x: np.ndarray | None, variants: int
    ) -> np.ndarray:
        """The curve over its envelope, by variant, α and x, from ½ ∫dα (α − ε)ⁿ by n and x.

        Without x there is one column, the integral over x.
        """
        known, basis, found = (2 * self._to_legendre @ moments).T[..., None], _basis(alpha), []
        for count, mass in VARIANTS[:variants]:
            matrix = self._matrix(None if x is None else tuple(x), mass)
            terms = np.linalg.solve(matrix[:, :count, :count], known[:, :count])[..., 0]
            found.append(basis[:, :count] @ terms.T)
            if mass != VARIANTS[0][1]:
                found[-1] *= self.envelope(alpha, x, mass) / self.envelope(alpha, x)
        return np.array(found)

    def judged(self, variants: np.ndarray, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The value at α and its error, from the variants at `with_neighbours(alpha)`."""
        change = largest_nearby((abs(variants - variants[0]).T * _WEIGHTS).max(axis=-1).T)
        from_end = (1 - abs(alpha)) * (1 - abs(self._point.epsilon))
        slowness = 1 + _SLOWEST / (1 + from_end / _END_ZONE)
        return variants[0, : len(alpha)], (change.T * slowness).T

    def _moments_of_basis(self, x: tuple[complex, ...] | None, mass: float) -> np.ndarray:
        """By x, Legendre polynomial and basis function."""
        (nodes, products), columns = self._rule, None if x is None else np.array(x)
        envelope = np.ascontiguousarray(self.envelope(nodes, columns, mass), complex)
        return (products.T @ envelope.view(float)).view(complex).T.reshape(-1, MOMENTS, MOMENTS)

    def envelope(
        self, alpha: np.ndarray, x: np.ndarray | None, mass: float = VARIANTS[0][1]
    ) -> np.ndarray:
        point, alpha = self._point, alpha[:, None]
        lightest, ends = point.kernel.lightest, (1 - alpha) * (1 + alpha) / (1 - point.epsilon**2)
        gap = mass * ends * lightest * (lightest + 2 * (1 + point.t) ** 0.5)
        total = sum(
            weight
            * (_integral(offset, gap) if x is None else 1 / (x + offset) / (x + offset + gap))
            for weight, offset in point.light_front_poles(alpha)
        )
        return self._integrand.shape(alpha, ends * total)

    @cached_property
    def _to_legendre(self) -> np.ndarray:
        """The Legendre polynomials in powers of α − ε."""
        rows = [np.zeros(MOMENTS), np.eye(MOMENTS)[0]]
        for k in range(MOMENTS - 1):
            times_alpha = np.roll(rows[-1], 1) + self._point.epsilon * rows[-1]
            rows.append(((2 * k + 1) * times_alpha - k * rows[-2]) / (k + 1))
        return np.array(rows[1:])

    @cached_property
    def _rule(self) -> tuple[np.ndarray, np.ndarray]:
        """Nodes in α, and their weights times each Legendre polynomial and basis function."""
        middle, half = _intervals(self._singular_angles)
        theta, weights = map(np.ravel, gauss_panels(middle - half, middle + half, _RULE_NODES))
        alpha, weights = np.cos(theta), weights * np.sin(theta)
        tests = legvander(alpha, MOMENTS - 1) * weights[:, None]
        return alpha, (tests[..., None] * _basis(alpha)[:, None]).reshape(len(alpha), -1)

    @property
    def _singular_angles(self) -> np.ndarray:
        """The θ = arccos α at which the envelope peaks, and those of the layers at the ends."""
        point = self._point
        roots = [
            np.roots([-point.t, (right - left) / 2, middle])
            for _, (left, middle, right) in point.light_front_poles(np.arange(-1, 2))
        ]
        layer = 0.2j * (1 - abs(point.epsilon)) / (1 + point.kernel.lightest)
        return np.append(np.arccos(np.concatenate(roots) + 0j), [layer, np.pi + layer])


def with_neighbours(alpha: np.ndarray) -> np.ndarray:
    """Also a quarter of an oscillation to either side, since each change has zeros."""
    theta = np.arccos(alpha) + np.array([[1], [-1]]) * np.pi / (2 * MOMENTS)
    return np.append(alpha, np.cos(np.clip(theta, 1e-4, np.pi - 1e-4)))


def largest_nearby(changes: np.ndarray) -> np.ndarray:
    """At each α, from the changes at `with_neighbours(alpha)`."""
    return np.asarray(changes.reshape(3, -1, *changes.shape[1:]).max(axis=0))


def _basis(alpha: np.ndarray) -> np.ndarray:
    # The floor serves nodes of the rule that round to ±1.
    ends = np.maximum([1 - alpha, 1 + alpha], 1e-300)
    logarithms = [end**power * np.log(end) for end in ends for power in (1, 2)]
    return np.column_stack([*logarithms, legvander(alpha, MOMENTS - 5)])


def _integral(offset: np.ndarray, gap: np.ndarray) -> np.ndarray:
    """∫dx 1/((x + offset)(x + offset + gap)), with its limit for a small gap."""
    ratio = gap / offset
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(abs(ratio) < 1e-6, 1 - ratio / 2, np.log(1 + ratio) / ratio) / offset


def _intervals(singular: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Middles and half widths that cover 0 ≤ θ ≤ π, halved until they are clear of the points."""
    middle, half, done = np.pi / 8 * np.arange(1, 8, 2), np.pi / 8, []
    for depth in range(_DEEPEST_SPLIT, -1, -1):
        split = too_close((singular - middle[:, None]) / half, _RULE_RHO) & (depth > 0)
        done.append([middle[~split], np.full(np.count_nonzero(~split), half)])
        if not split.any():
            break
        half /= 2
        middle = np.append(middle[split] - half, middle[split] + half)
    middles, halves = np.concatenate(done, axis=1)
    return middles, halves
