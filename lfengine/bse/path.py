"""The path in r = √x on which the eigenvalue problem is solved.

It runs straight from 0 to an apex and on parallel to the real axis, so that neither Re r nor |r|
ever falls and the kernel's cuts stay clear. An apex at 0 gives the real axis. For ω in [−1, 1]
each propagator has a cut on either side of the path, ending at ±a + im and ±a − im.
"""

import numpy as np

from lfengine.bse.angular import decay_ratio, pole_terms
from lfengine.errors import Unsupported
from lfengine.parameters import Point
from lfengine.propagators import constituents, shifts

_RAY = np.geomspace(1e-5, 1, 240)
_BEYOND = np.geomspace(1e-2, 1e2, 60)


def choose_apex(point: Point) -> complex:
    """The apex that keeps the path farthest from the cuts."""
    radius, phase = (1 + abs(point.epsilon)) * abs(point.sqrt_t), np.angle(1 + point.t) / 2
    # An excited state oscillates in r/κ, and grows fast unless that ratio stays real.
    along_kappa = complex(radius * np.exp(1j * phase))
    if point.state and not point.delta and phase > 0.1 and avoids_cuts(point, along_kappa):
        return along_kappa
    if point.is_physical or point.sqrt_t.imag < 0.85:
        candidates = [0j]
    else:
        low, high = _open_angles(point)
        angles = (*np.linspace(low, high, 9)[1:-1], np.angle(point.sqrt_t))
        candidates = [0j, *(complex(radius * np.exp(1j * angle)) for angle in angles)]
    valid = [apex for apex in candidates if avoids_cuts(point, apex)]
    if not valid:
        u = _unit_mass(point)
        raise Unsupported(
            f"no contour passes between the propagators' cuts: above the threshold's branch point "
            f"at √t = {u.imag:.4g}+{u.real:.4g}i, keep arg√t below {90 - np.angle(u, True):.4g}°"
        )
    return valid[0] if len(valid) == 1 else max(valid, key=lambda apex: _merit(point, apex))


def avoids_cuts(point: Point, apex: complex) -> bool:
    if not apex:
        return point.sqrt_t.imag < _unit_mass(point).real or _is_threshold(point)
    low, high = _open_angles(point)
    constant, slope = pole_terms(point, _samples(point, apex))
    omega = -constant / slope
    before, after = omega[..., :-1], omega[..., 1:]
    flips = before.imag * after.imag <= 0
    crosses = flips & (np.minimum(abs(before.real), abs(after.real)) <= 1)
    return bool(low < np.angle(apex) < high and not crosses.any())


def wave_decay(point: Point, apex: complex, extra_mass: float) -> float:
    """The slowest rate along the path at which a pole's partial waves fall with n."""
    z, _ = decay_ratio(*pole_terms(point, _samples(point, apex), extra_mass))
    return float(-np.log(abs(z).max() + 1e-300))


def singular_points(point: Point) -> np.ndarray:
    """Where G₀ or Γ is singular in r once ω is integrated over."""
    lines = constituents(point)
    a1, a2 = shifts(point.sqrt_t, point.epsilon)
    ends = [
        a + side * 1j * (np.sqrt(complex(pole.mass_squared)) + extra)
        for line, a in zip(lines, (a1, a2), strict=True)
        for pole in line
        for side in (1, -1)
        for extra in (0, point.beta)
    ]
    up, down = (1 + point.epsilon) / 2, (1 - point.epsilon) / 2
    pinches = [
        1j * np.sqrt(down * (a1 * a1 + one.mass_squared) + up * (a2 * a2 + two.mass_squared) + 0j)
        for one in lines[0]
        for two in lines[1]
    ]
    points = np.array(ends + pinches)
    # Exactly at threshold these sit at r = 0, where the integrand is smooth from one side.
    points = points[abs(points) > (1e-7 if _is_threshold(point) else 0)]
    return np.concatenate([points, -points])


def _is_threshold(point: Point) -> bool:
    return point.sqrt_t == 1j and point.delta == 0


def _unit_mass(point: Point) -> complex:
    return complex(1, point.delta) ** 0.5


def _open_angles(point: Point) -> tuple[float, float]:
    """Between these directions a ray has the ends of every cut on their proper side."""
    masses = np.array([_unit_mass(point), _unit_mass(point).conjugate()])
    below = np.angle(point.sqrt_t - 1j * masses)
    above = np.angle(np.concatenate([point.sqrt_t + 1j * masses, 1j * masses - point.sqrt_t]))
    # An end that has come round to the third quadrant is still on the left.
    above = np.where(above < -np.pi / 2, np.pi, above)
    return max(0.0, float(below.max())), min(np.pi / 2, float(above.min()))


def _samples(point: Point, apex: complex) -> np.ndarray:
    end = apex or 2 * abs(point.sqrt_t) + 2
    return np.concatenate([end * _RAY, end + abs(end) * _BEYOND])


def _merit(point: Point, apex: complex) -> float:
    """Clearance from the propagators' cuts and the kernel's. Real kernels are cheaper."""
    clearance = wave_decay(point, apex, 0.0)
    return min(clearance, 1.5 * apex.real / abs(apex)) if apex else 1.2 * clearance
