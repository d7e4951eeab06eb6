"""The integral over ω that puts the wave function on the light front.

    ψ(α, x) = (1/iπ) ∫dz G₀Γ,    z = 2r√t ω

The singularities in z form a left and a right family, each of which runs off to infinity. Inside
R_ε the real ω axis passes between them, but often narrowly. Any other straight line between them
gives the same integral, so each node takes the line with the widest berth.
"""

from typing import Any, NamedTuple

import numpy as np

from lfengine.contour.fraction import conjugate_variables
from lfengine.contour.singularities import Singularity, light_front_poles, singularities
from lfengine.parameters import Point
from lfengine.propagators import propagator_product

_NARROWEST = 0.02


class _Line(NamedTuple):
    """A line through `centre`; singularities are `berth` radians off it, from `near` to `far`."""

    centre: Any
    direction: Any
    berth: Any
    near: Any
    far: Any


class OmegaRule:
    """Points ω and weights, G₀ included, for every pair of α and r, joined into flat arrays."""

    def __init__(
        self, point: Point, model: str, alpha: np.ndarray, r: np.ndarray, accuracy: float
    ) -> None:
        self._shape = (len(alpha), len(r))
        alpha, r = np.repeat(alpha, len(r)), np.tile(r, len(alpha))
        line = _widest_line(point, model, alpha, r)
        self._blocked = ~(line.berth > _NARROWEST)
        # The trapezoidal rule in τ, for z = centre + direction · near · sinh τ.
        digits = -np.log(accuracy)
        step = 2 * np.pi * np.where(self._blocked, 1, np.minimum(line.berth, 1.3)) / digits
        # The integrand falls as 1/z³ beyond the farthest singularity, and as 1/z² well before it.
        reach = np.minimum(np.log(2 * line.far / line.near) + digits / 2.3, digits + 8)
        self._counts = 2 * np.ceil(np.where(self._blocked, 1, reach / step)).astype(int)
        self._starts = np.cumsum(self._counts) - self._counts
        index = np.arange(self._counts.sum()) - self.spread(self._starts + (self._counts - 1) / 2)
        tau, slope = index * self.spread(step), line.direction * line.near
        z = self.spread(line.centre) + self.spread(slope) * np.sinh(tau)
        self.alpha, self.r = self.spread(alpha), self.spread(r)
        self.omega = z * self.spread(0.5 / (r * point.sqrt_t))
        self.s = conjugate_variables(self.omega)
        self._weights = self.spread(slope * step / (1j * np.pi)) * np.cosh(tau)
        self._weights *= propagator_product(point, self.r, self.omega, self.alpha)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Repeat the value of each pair, along the last axis, for all its points."""
        return np.repeat(values, self._counts, axis=-1)

    def project(self, amplitude: np.ndarray) -> np.ndarray:
        """ψ by α and r, from Γ at the points."""
        psi = np.add.reduceat(self._weights * amplitude, self._starts)
        return np.where(self._blocked, np.nan, psi).reshape(self._shape)


def _widest_line(point: Point, model: str, alpha: np.ndarray, r: np.ndarray) -> _Line:
    poles = singularities(point, alpha, model)
    asymptotes = [np.ones_like(r)]
    if model == "ladder":
        # The cuts of Γ start one exchanged mass higher, and pinch at infinity along x + A.
        poles += [Singularity("", pole.shift, (pole.mass + point.beta) ** 2) for pole in poles]
        asymptotes += [r * r + mass for _, mass in light_front_poles(point, alpha)]
    share = np.array([(pole.shift / point.sqrt_t).real for pole in poles])
    mass = np.array([pole.denominator(r, 0) for pole in poles])
    # The line of constant q⁻ crosses the first centre, and the real ω axis the second.
    centres = np.array([-2 * (alpha * point.t + point.epsilon), 0 * r])
    # A pole lies at z = −mass/share. Seen from the centre, mirror the left family onto the right.
    offsets = mass + share * centres[:, None]
    angles = np.concatenate([np.angle(offsets), np.angle([asymptotes] * 2)], axis=1)
    distances = np.abs(offsets) / np.maximum(np.abs(share), 1e-16)
    low, high = angles.min(axis=1), angles.max(axis=1)
    best = (high - low).argmin(axis=0), np.arange(len(r))
    return _Line(
        centres[best],
        1j * np.exp(0.5j * (low + high)[best]),
        (np.pi - (high - low)[best]) / 2,
        distances.min(axis=1)[best],
        distances.max(axis=1)[best],
    )
