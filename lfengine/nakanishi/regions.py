"""Samples of the sets on which the unknowns are needed and singular, in X and in p²."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

import numpy as np

from lfengine.nakanishi.condensers import Condenser, RealCondenser
from lfengine.nakanishi.geometry import Geometry

# Samples for each factor e along a ray with half the plane to either side; nodes reach three.
_DENSITY = 7
# Below this clearance the nodes run out before the samples do.
_NARROWEST = 0.15
# Of the largest scale. Singularities beyond it are weaker than round-off.
_FARTHEST = 1e14
# At a complex X the layers at α = ±1 turn towards the real axis with it. They matter little there:
# with any share of that angle from 0 to 0.8 the errors were the same.
_TURN = 0.3


class Regions:
    def __init__(self, geometry: Geometry) -> None:
        self._geometry, self._frame = geometry, geometry.frame
        self._spacing = max(geometry.far_clearance, _NARROWEST) / np.pi / _DENSITY

    @cached_property
    def in_big_x(self) -> Condenser | RealCondenser:
        frame, geometry = self._frame, self._geometry
        strength = frame.spread, max(frame.spread, frame.least_offset)
        if frame.is_real:
            return RealCondenser(frame.least_offset, frame.least_offset, *strength)
        starts, moved = np.unique(geometry.shifts), geometry.first_singularities
        observed = self._outline(geometry.offsets, (0, 0))
        swept = self._outline(geometry.offsets, geometry.cone, -starts)
        # Only large ρ lead far from the real axis, and their weight falls at least like 1/ρ².
        height = abs(geometry.offsets.imag).max() + abs(starts.imag).max() + geometry.least_gap
        importance = np.append(
            np.ones(len(observed)), np.maximum(1, abs(swept.imag) / height) ** -2
        )
        singular = [-self._outline(np.append(moved, at), geometry.singular_cone) for at in starts]
        return Condenser(
            np.append(observed, swept), np.concatenate(singular), *strength, importance
        )

    @cached_property
    def in_squares(self) -> Condenser | RealCondenser:
        """p² is needed on the positive axis. Cuts start at the zeros of A, and at α = ∞."""
        zeros = np.append(self._geometry.zeros, self._frame.point.epsilon**2 - 1)
        least, scale = abs(zeros).min(), max(self._frame.layer_scale, abs(zeros).max())
        if not zeros.imag.any():
            return RealCondenser(0, least, scale, scale)
        needed = self._ray(0, 1, least, _FARTHEST * scale, zeros)
        return Condenser(needed[1:], self._cuts(zeros, _FARTHEST * scale), scale, scale)

    def _cuts(self, zeros: np.ndarray, farthest: float) -> np.ndarray:
        widest, rays = self._geometry.widest, []
        for zero in zeros[abs(zeros).argsort()]:
            turn, least = _TURN * np.angle(-zero).clip(-widest, widest), abs(zero.imag or zero)
            rays.append(self._ray(zero, -np.exp(1j * turn), max(least, 0.01 * abs(zero)), farthest))
            # As x grows, the zeros of x + A move towards α = ∞.
            rays.append(self._segment(zero, zeros[-1], abs(zero) / 4))
        return np.concatenate(rays)

    def _outline(
        self, points: np.ndarray, cone: tuple[float, float], obstacles: Iterable[complex] = ()
    ) -> np.ndarray:
        """The boundary of the points' convex hull, swept along the cone."""
        low, high = cone
        normals = np.exp(1j * np.linspace(high + np.pi / 2 + 1e-9, low + 1.5 * np.pi - 1e-9, 24))
        outermost = (points * normals[:, None].conj()).real.argmax(axis=1)
        corners = points[list(dict.fromkeys(outermost))]
        least, farthest = self._geometry.least_gap, _FARTHEST * self._frame.largest_scale
        rays = [
            self._ray(corner, np.exp(1j * angle), least, farthest, obstacles)
            for corner, angle in ((corners[0], high), (corners[-1], low))
        ]
        return np.concatenate(rays + [self._segment(*ends, least) for ends in pairwise(corners)])

    def _segment(self, start: complex, end: complex, least: float) -> np.ndarray:
        length = abs(end - start) + 1e-100
        steps = self._row(least, length / 2) / length * (end - start)
        return np.append(start + steps, end - steps)

    def _ray(
        self,
        start: complex,
        direction: complex,
        least: float,
        length: float,
        obstacles: Iterable[complex] = (),
    ) -> np.ndarray:
        """Samples that crowd at the start, and where the ray passes close to an obstacle."""
        rows = [self._row(least, length)]
        for beside in ((obstacle - start) / direction for obstacle in obstacles):
            if 2 * abs(beside.imag) < beside.real:
                near = self._row(abs(beside.imag), beside.real)
                rows += [beside.real - near[1:], beside.real + near]
        return np.asarray(start + direction * np.concatenate(rows))

    def _row(self, least: float, length: float) -> np.ndarray:
        """From 0 to `length`: like Chebyshev points up to `least`, and geometric beyond."""
        end = np.arcsinh(np.sqrt(length / least))
        return np.asarray(least * np.sinh(np.arange(0, end, self._spacing / 2)) ** 2)
