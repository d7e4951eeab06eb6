"""The scales and angles of one point, and the envelopes that are divided out of the unknowns."""

from functools import cached_property

import numpy as np

from lfengine.interaction.point import Point
from lfengine.interaction.poles import pole_sum
from lfengine.nakanishi.maps import Fractions

# An exchange that adds less than this share to the kernel sets no scale.
_UNFELT = 1e-4


class Frame:
    def __init__(self, point: Point) -> None:
        self.point = point
        kappa_squared = (1 + 1j * point.sqrt_t) * (1 - 1j * point.sqrt_t)
        self.kappa_squared = kappa_squared if kappa_squared.imag else kappa_squared.real
        self.is_real = not (kappa_squared.imag or point.propagator.skew or point.kernel.skew)
        self.pole_weights, squares = map(np.array, zip(*point.propagator.poles, strict=True))
        # Δ, what a pole's squared mass has beyond the constituent's, by constituent and pole.
        self.shifts = np.outer(np.square([1 + point.epsilon, 1 - point.epsilon]), squares - 1)
        self.has_shifts = bool(self.shifts.any())
        self.least_offset = self._least_offset()
        self.heaviest = self._heaviest_felt()
        self.largest_scale = abs(squares).max() + self.heaviest**2 + abs(point.t)
        # Below this X the exchange acts as a contact, and F falls like 1/X instead of 1/X².
        lightest = point.kernel.lightest
        self.contact = lightest * (lightest + 2 * self.least_offset**0.5) + 1e-20

    @cached_property
    def spread(self) -> float:
        """The X beyond which F over its envelope has no structure left."""
        if self.has_shifts or not self.point.is_dominant:
            return float(self.largest_scale)
        # With a massless exchange, the ground state is its envelope times a function of α.
        spread = self.heaviest * (self.heaviest + 2 + 2 * abs(self.point.t))
        return float(min(spread + 1e-4 * self.least_offset, self.largest_scale))

    @cached_property
    def layer_scale(self) -> float:
        """The same for p². A very heavy exchange leaves layers within the layers at α = ±1."""
        return self.spread * (1 + self.spread / 30) / (1 - abs(self.point.epsilon))

    def momentum(self, at: Fractions) -> np.ndarray:
        """p = (α − ε)/√(1 − α²), in which A = (1 − α²)(p² + 1 + t)."""
        return np.asarray(self._distance(at) / np.sqrt(at.product + 1e-100))

    def fractions(self, p: np.ndarray) -> Fractions:
        epsilon = self.point.epsilon
        ratio = np.exp(2 * (np.arctanh(epsilon) + np.arcsinh(p / np.sqrt(1 - epsilon**2))))
        return Fractions(2 / (1 + 1 / ratio), 2 / (1 + ratio))

    def offset(self, at: Fractions) -> np.ndarray:
        """A(α) = (α − ε)² + (1 − α²)(1 + t)."""
        return np.asarray(self._distance(at) ** 2 + at.product * self.kappa_squared)

    def pair_shifts(self, at: Fractions) -> np.ndarray:
        """Bᵢⱼ − X, with the two poles along new first axes."""
        first = np.multiply.outer(self.shifts[0], at.minus)
        return np.asarray((first[:, None] + np.multiply.outer(self.shifts[1], at.plus)) / 2)

    def height(self, at: Fractions) -> np.ndarray:
        """The rough shape of X²F at a large X. It leans towards ε unless the exchange is heavy."""
        epsilon = self.point.epsilon
        lean = ((1 - epsilon) * at.plus + (1 + epsilon) * at.minus) / 2
        return np.asarray(at.product / (lean + self.point.kernel.lightest))

    def envelope(self, big_x: np.ndarray, at: Fractions) -> np.ndarray:
        """The rough shape of F."""
        return np.asarray(self.height(at) / big_x / (big_x + self.contact * at.product))

    def projected_envelope(self, at: Fractions) -> np.ndarray:
        """The integral of `envelope` over x."""
        reach = self.contact * (at.product + 1e-100)
        z = reach / self.offset(at)
        # NumPy's complex log1p loses small arguments.
        return np.asarray(2 * np.arctanh(z / (2 + z)) / reach * self.height(at))

    def shape_over_x(self, at: Fractions, power: int) -> np.ndarray:
        """The rough shape of ∫dx ψ^power."""
        projected = self.projected_envelope(at)
        return projected if power == 1 else np.asarray(projected**2 / self.offset(at))

    @cached_property
    def probe(self) -> Fractions:
        """A few α that span the peak, the layers at the ends, and what lies beyond them."""
        width = np.sqrt(min(abs(self.kappa_squared), 1 - self.point.epsilon**2))
        end = np.arcsinh(np.sqrt(self.layer_scale + self.largest_scale) / width)
        w = np.concatenate([np.linspace(0.1, end + 1, 9), end + np.array([2, 3.5, 6, 15])])
        return self.fractions(width * np.sinh(np.concatenate([-w[::-1], [0], w])))

    def _distance(self, at: Fractions) -> np.ndarray:
        """α − ε, with its digits where both are near ±1."""
        epsilon = self.point.epsilon
        return np.asarray((at.plus * (1 - epsilon) - at.minus * (1 + epsilon)) / 2)

    def _heaviest_felt(self) -> float:
        """Of the exchanges that a constituent feels; a fitted cut goes on far beyond them."""
        poles = self.point.kernel.poles
        felt = _UNFELT * max(abs(pole_sum(poles, l2)) for l2 in (0.3, 1.0, 3.0))
        squares = (abs(m) for w, m in poles if abs(w / (1 + m)) > felt)
        return float(max(squares, default=self.point.kernel.lightest**2) ** 0.5)

    def _least_offset(self) -> float:
        """The least |A(α)|. At a real t, A is a parabola in α."""
        epsilon, kappa_squared = abs(self.point.epsilon), self.kappa_squared.real
        if self.kappa_squared.imag:
            p = np.sqrt(abs(self.kappa_squared)) * np.sinh(np.linspace(-8, 8, 201))
            return float(abs(self.offset(self.fractions(p))).min())
        if epsilon >= 1 - kappa_squared:
            return (1 - epsilon) ** 2
        return float(kappa_squared * (1 - epsilon**2 / (1 - kappa_squared)))
