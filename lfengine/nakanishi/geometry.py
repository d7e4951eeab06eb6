"""Where in the plane of X the equation needs F, and where F is singular.

F is needed in the convex hull of A(α), swept along the cone that the A(α) + Δ and the β² span: the
equation closes on that region. It is singular at X = −γ. Those points start at γ = Δ, and each
exchange moves them on to γ + β² + 2β√(A + γ).
"""

from functools import cached_property

import numpy as np

from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.maps import Fractions

_KEPT_OFFSET = 0.7


class Geometry:
    """A cone is the least and the largest angle of its directions."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.cone = self.singular_cone = (0.0, 0.0)
        self.least_gap = frame.least_offset
        self.slopes = self._slopes()
        # Δ as the grid sees it.
        self.shifts = frame.shifts + self.slopes[:, None]
        if not frame.is_real:
            denominators = np.add.outer(self.shifts, self.offsets)
            self.least_gap = float(min(abs(denominators).min(), frame.least_offset))
            self.cone = _cone(denominators, self._exchanged)
            self.singular_cone = _cone(self._steps, self._exchanged)
        (low, high), (least, most) = self.cone, self.singular_cone
        self.widest = max(high, -low)
        # The angle between the two sets far from the origin, and the least one anywhere.
        self.far_clearance = np.pi - max(high - least, most - low)
        self.clearance = min(self.far_clearance, np.pi - (high - low))

    def lift(self, at: Fractions) -> np.ndarray:
        """X less the grid's own variable."""
        return np.asarray((self.slopes[0] * at.minus + self.slopes[1] * at.plus) / 2)

    @cached_property
    def offsets(self) -> np.ndarray:
        """Samples of A(α), on the grid."""
        return (self.frame.offset(self._samples) - self.lift(self._samples)).astype(complex)

    @property
    def first_singularities(self) -> np.ndarray:
        """Samples of γ after one exchange, on the grid."""
        at = self._samples
        return np.asarray((self._steps + self.frame.pair_shifts(at) + self.lift(at)).ravel())

    @property
    def zeros(self) -> np.ndarray:
        """The p² at which A(α), or the light-front denominator of a pair of poles, vanishes."""
        frame, epsilon = self.frame, self.frame.point.epsilon
        if not frame.has_shifts:
            return np.array([-frame.kappa_squared])
        first, second = np.outer([1 + epsilon, 1 - epsilon], frame.point.propagator.masses)
        first = first[:, None]
        # In (1 + α)/(1 − α) they lie at exp(±w) m₁/m₂.
        w = np.arccosh(-(first**2 + second**2 + 4 * frame.point.t) / (2 * first * second))
        centre = np.log(first / second) - 2 * np.arctanh(epsilon)
        zeros = (1 - epsilon**2) * np.sinh(np.array([centre + w, centre - w]) / 2) ** 2
        return np.unique(np.append(zeros, -frame.kappa_squared).round(12))

    def _slopes(self) -> np.ndarray:
        """What the grid takes off each constituent's squared mass, and adds to its Δ.

        Any such split of the masses gives the same equation. The heavier constituent's imaginary Δ
        dwarfs the least A, and a real part keeps the cone from opening to a half-plane.
        """
        frame, slopes = self.frame, np.zeros(2)
        if frame.point.propagator.skew and frame.point.epsilon and frame.kappa_squared.real > 0:
            at, heavier = self._samples, int(frame.point.epsilon < 0)
            offsets = frame.offset(at).real
            room = offsets - _KEPT_OFFSET * offsets.min()
            slopes[heavier] = 2 * (room / (at[1 - heavier] + 1e-100)).min()
        return slopes

    @cached_property
    def _samples(self) -> Fractions:
        frame = self.frame
        peak = frame.fractions(np.sqrt(abs(frame.kappa_squared)) * np.linspace(-2, 2, 41))
        return frame.probe.joined(peak).joined(Fractions.of(np.linspace(-1, 1, 21)))

    @cached_property
    def _exchanged(self) -> np.ndarray:
        return np.array([pole.mass_squared for pole in self.frame.point.kernel.poles], complex)

    @cached_property
    def _steps(self) -> np.ndarray:
        """β² + 2β√(A + γ), by exchange, pair of poles and α."""
        at = self._samples
        roots = np.sqrt(self.frame.offset(at) + self.frame.pair_shifts(at) + 0j)
        beta = np.sqrt(self._exchanged)[:, None, None, None]
        return np.asarray(beta * (beta + 2 * roots))


def _cone(*directions: np.ndarray) -> tuple[float, float]:
    angles = np.concatenate([np.angle(part[part != 0]) for part in directions])
    return float(angles.min(initial=0)), float(angles.max(initial=0))
