"""The integral over ω that puts the wave function on the light front.

    ψ(α, x) = (1/iπ) ∫dz G₀Γ,    z = 2r√t ω

The singularities in z form a left and a right family, each of which runs off to infinity. Inside
R_ε the real ω axis passes between them, but often narrowly. Any other straight line between them
gives the same integral, so each node takes the line with the widest berth.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lfengine.contour.singularities import Singularity, singularities
from lfengine.interaction.point import Point

_NARROWEST = 0.02
_PIECE = 3000


class _Line(NamedTuple):
    """A line through `centre`; singularities are `berth` radians off it, from `near` to `far`."""

    centre: Any
    direction: Any
    berth: Any
    near: Any
    far: Any


class Samples(NamedTuple):
    """Points of the ω rule, in order along each line.

    `pair` numbers their combination of α and r, with r running fastest. `middle` is the index of
    the point at the centre of their line.
    """

    pair: np.ndarray
    alpha: np.ndarray
    r: np.ndarray
    omega: np.ndarray
    middle: np.ndarray


def project(
    point: Point,
    alpha: np.ndarray,
    r: np.ndarray,
    accuracy: float,
    amplitudes: Callable[[Samples], np.ndarray],
) -> np.ndarray:
    """ψ by variant, α and r, for the variants of Γ that `amplitudes` stacks along a first axis."""
    shape = (-1, len(alpha), len(r))
    alpha, r = np.repeat(alpha, len(r)), np.tile(r, len(alpha))
    line = _widest_line(point, alpha, r)
    step, counts = _trapezoids(line, accuracy)
    slope, to_omega = line.direction * line.near, 0.5 / (r * point.sqrt_t)
    pieces = []
    # Pieces that fit into the processor's cache run twice as fast as the whole.
    for pairs in np.array_split(np.arange(len(r)), min(1 + counts.sum() // _PIECE, len(r))):
        starts = np.cumsum(counts[pairs]) - counts[pairs]
        pair = np.repeat(pairs, counts[pairs])
        middle = np.repeat(starts + counts[pairs] // 2, counts[pairs])
        tau = (np.arange(len(pair)) - middle + 0.5) * step[pair]
        omega = (line.centre[pair] + slope[pair] * np.sinh(tau)) * to_omega[pair]
        at = Samples(pair, alpha[pair], r[pair], omega, middle)
        weights = np.cosh(tau) * point.propagator_product(at.r, omega, at.alpha)
        pieces.append(np.add.reduceat(weights * amplitudes(at), starts, axis=1))
    psi = np.concatenate(pieces, axis=1) * (slope * step / (1j * np.pi))
    return np.where(line.berth > _NARROWEST, psi, np.nan).reshape(shape)


def _trapezoids(line: _Line, accuracy: float) -> tuple[np.ndarray, np.ndarray]:
    """The step in τ and the number of points, for z = centre + direction · near · sinh τ."""
    digits, open_ = -np.log(accuracy), line.berth > _NARROWEST
    step = 2 * np.pi * np.where(open_, np.minimum(line.berth, 1.3), 1) / digits
    # The integrand falls as 1/z³ beyond the farthest singularity, and as 1/z² well before it.
    reach = np.minimum(np.log(2 * line.far / line.near) + digits / 2.3, digits + 8)
    return step, 2 * np.ceil(np.where(open_, reach / step, 1)).astype(int)


def _widest_line(point: Point, alpha: np.ndarray, r: np.ndarray) -> _Line:
    poles = singularities(point, alpha)
    asymptotes = [np.ones_like(r)]
    if point.kernel.poles:
        # The cuts of Γ start one exchanged mass higher, and pinch at infinity along x + A.
        masses = point.kernel.masses
        poles += [Singularity("", p.shift, (p.mass + mass) ** 2) for p in poles for mass in masses]
        asymptotes += [r * r + mass for _, mass in point.light_front_poles(alpha)]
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
