"""The scales of one point, which fix the maps and the envelopes divided out of the unknowns."""

from functools import cached_property

import numpy as np

from lfengine.interaction.point import Point
from lfengine.interaction.poles import pole_sum
from lfengine.nakanishi.maps import FractionMap, Fractions, MomentumMap

_UNFELT = 1e-4


class Frame:
    def __init__(self, point: Point) -> None:
        self.point = point
        kappa_squared = (1 + 1j * point.sqrt_t) * (1 - 1j * point.sqrt_t)
        self.kappa_squared = kappa_squared if kappa_squared.imag else kappa_squared.real
        self.least_offset = self._least_offset()
        self.heaviest = self._heaviest()
        dressing = point.propagator.poles[-1].mass_squared.real
        self.largest_scale = dressing + self.heaviest**2 + abs(point.t)
        self.contact = self._contact(point.kernel.lightest)

    def offset(self, fractions: Fractions) -> np.ndarray:
        """A(α) = (α − ε)² + (1 − α²)(1 + t)."""
        distance = fractions.alpha - self.point.epsilon
        return np.asarray(distance**2 + fractions.product * self.kappa_squared)

    def envelope(self, big_x: np.ndarray, product: np.ndarray) -> np.ndarray:
        """The rough shape of F, with `product` = 1 − α²."""
        return np.asarray(product / (big_x * (big_x + self.contact * product)))

    def projected_envelope(self, fractions: Fractions) -> np.ndarray:
        """The integral of `envelope` over x."""
        z = self.contact * fractions.product / self.offset(fractions)
        # NumPy's complex log1p loses small arguments.
        return np.asarray(2 * np.arctanh(z / (2 + z)) / self.contact)

    @cached_property
    def momentum(self) -> MomentumMap:
        """At a complex t the nodes follow the middle of the wedge that A(α) sweeps out."""
        angle = np.angle(self.kappa_squared)
        ray = np.exp(0.5j * angle) if angle else 1.0
        # A series may be evaluated beside its interval, but not beside its end.
        least = self.least_offset * np.exp(-0.75 * abs(angle))
        return MomentumMap(ray * least, ray * self.largest_scale)

    @cached_property
    def fraction(self) -> FractionMap:
        epsilon, delta = self.point.epsilon, self.point.propagator.skew
        peak = float(np.arctanh(epsilon))
        width = min(1.0, float(np.sqrt(abs(self.kappa_squared) / (1 - epsilon**2))))
        if delta:
            width = min(width, 2 * self.least_offset / delta / (1 - epsilon**2))
        # The exchange adds a layer at each end, where 1 − |α| is about X over the contact scale.
        dressing = self.point.propagator.poles[-1].mass_squared.real - 1
        layer = (self._contact(self.heaviest) + dressing) / self.least_offset
        edges = (
            side * (np.log1p(layer + (1 + abs(self.point.t)) / (1 - side * epsilon) ** 2) + 1) / 2
            for side in (-1, 1)
        )
        low, high = (float(np.arcsinh(np.sinh(edge - peak) / width)) for edge in edges)
        return FractionMap(peak, width, low, high)

    def _contact(self, mass: float) -> float:
        """Below this X an exchange acts as a contact, and F falls like 1/X instead of 1/X²."""
        return float(mass * (mass + 2 * np.sqrt(self.least_offset)) + 1e-20)

    def _heaviest(self) -> float:
        """Of the exchanges that a constituent feels; a fitted cut goes on far beyond them."""
        poles = self.point.kernel.poles
        felt = _UNFELT * max(abs(pole_sum(poles, l2)) for l2 in (0.3, 1.0, 3.0))
        squares = (abs(m) for w, m in poles if abs(w / (1 + m)) > felt)
        return float(max(squares, default=self.point.kernel.lightest**2) ** 0.5)

    def _least_offset(self) -> float:
        """The least Re A(α), a parabola in α."""
        epsilon, kappa_squared = abs(self.point.epsilon), self.kappa_squared.real
        if epsilon >= 1 - kappa_squared:
            return (1 - epsilon) ** 2
        return float(kappa_squared * (1 - epsilon**2 / (1 - kappa_squared)))
