"""The path in r = √x on which the eigenvalue problem is solved.

It runs straight from 0 to an apex and on parallel to the real axis, so that neither Re r nor |r|
ever falls and the cuts of a real exchange stay clear. An apex at 0 gives the real axis. For ω in
[−1, 1] each pole of a propagator has a cut on either side of the path, ending at ±a ± im.
"""

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.euclidean.angular import decay_ratio, pole_terms
from lfengine.interaction.kernels import Kernel
from lfengine.interaction.point import Point

_RAY = np.geomspace(1e-5, 1, 240)
_BEYOND = np.geomspace(1e-2, 1e2, 60)
# Below this Im√t the real axis has room enough.
_ROOMY = 0.85


def choose_apex(point: Point) -> complex:
    """The apex that keeps the path farthest from the cuts."""
    radius, phase = (1 + abs(point.epsilon)) * abs(point.sqrt_t), np.angle(1 + point.t) / 2
    # An excited state oscillates in r/κ, and grows fast unless that ratio stays real.
    along_kappa = complex(radius * np.exp(1j * phase))
    oscillates = point.state and not point.propagator.skew and phase > 0.1
    if oscillates and avoids_cuts(point, along_kappa):
        return along_kappa
    candidates = [0j]
    if not point.is_physical and point.sqrt_t.imag >= _ROOMY:
        low, high = _open_angles(point)
        angles = (*np.linspace(low, high, 9)[1:-1], np.angle(point.sqrt_t))
        candidates += [complex(radius * np.exp(1j * angle)) for angle in angles]
    valid = [apex for apex in candidates if avoids_cuts(point, apex)]
    if not valid:
        raise _no_path(point)
    return valid[0] if len(valid) == 1 else max(valid, key=lambda apex: _merit(point, apex))


def avoids_cuts(point: Point, apex: complex) -> bool:
    if not apex:
        return point.sqrt_t.imag < point.propagator.threshold or _is_threshold(point)
    low, high = _open_angles(point)
    if not (point.kernel.poles and low < np.angle(apex) < high):
        return False
    r = _samples(point, apex)
    constant, slope = _pole_terms(point, r)
    return not crosses_cut(-constant / slope).any() and avoids_complex_exchanges(point.kernel, r)


def crosses_cut(omega: np.ndarray) -> np.ndarray:
    """Whether a pole passes through −1 ≤ ω ≤ 1 between any two steps along the last axis."""
    before, after = omega[..., :-1], omega[..., 1:]
    flips = before.imag * after.imag <= 0
    with np.errstate(all="ignore"):
        share = np.nan_to_num(before.imag / (before.imag - after.imag))
        return np.asarray((flips & (abs((before + share * (after - before)).real) <= 1)).any(-1))


def avoids_complex_exchanges(kernel: Kernel, r: np.ndarray) -> bool:
    """Whether their cuts miss a path through these points, as those of real ones do by design."""
    masses, external = kernel.masses[kernel.masses.imag != 0], r[::4, None]
    omegas = ((external**2 + r * r + mass * mass) / (2 * external * r) for mass in masses)
    return not any(crosses_cut(omega).any() for omega in omegas)


def wave_decay(point: Point, apex: complex, extra_mass: float) -> float:
    """The slowest rate along the path at which a pole's partial waves fall with n."""
    # On the real axis the rate varies slowly.
    r = _samples(point, apex)[:: 1 if apex else 4]
    z, _ = decay_ratio(*_pole_terms(point, r, extra_mass))
    return float(-np.log(abs(z).max() + 1e-300))


def singular_points(point: Point, alpha: np.ndarray) -> np.ndarray:
    """Where G₀ or Γ is singular in r once ω is integrated over, for any of the α."""
    # Γ is singular where a constituent would be if it were heavier by an exchanged mass.
    extra = np.append(0, point.kernel.masses)
    points = [1j * np.sqrt(offset + 0j) for _, offset in point.light_front_poles(alpha)]
    for sign, a in zip((1, -1), point.shifts(alpha), strict=True):
        masses = np.add.outer((1 + sign * point.epsilon) * point.propagator.masses, extra).ravel()
        points.append(np.add.outer(a, 1j * np.append(masses, -masses)).ravel())
    found = np.concatenate(points)
    # Exactly at threshold some sit at r = 0, where the integrand is smooth from one side.
    found = found[abs(found) > (1e-7 if _is_threshold(point) else 0)]
    return np.concatenate([found, -found])


def _pole_terms(point: Point, r: np.ndarray, extra_mass: float = 0.0) -> tuple[np.ndarray, ...]:
    return pole_terms(point, np.array([point.epsilon]), r, extra_mass)


def _is_threshold(point: Point) -> bool:
    return point.sqrt_t == 1j and point.propagator.threshold == 1


def _open_angles(point: Point) -> tuple[float, float]:
    """Between these directions a ray has the ends of every cut on their proper side."""
    masses = point.propagator.masses
    below = np.angle(point.sqrt_t - 1j * masses)
    above = np.angle(np.concatenate([point.sqrt_t + 1j * masses, 1j * masses - point.sqrt_t]))
    # An end that has come round to the third quadrant is still on the left.
    above = np.where(above < -np.pi / 2, np.pi, above)
    return max(0.0, float(below.max())), min(np.pi / 2, float(above.min()))


def _no_path(point: Point) -> Unsupported:
    passed = point.propagator.masses[point.propagator.masses.real <= point.sqrt_t.imag]
    u = passed[np.angle(passed).argmax()] if len(passed) else 1.0
    if np.angle(point.sqrt_t) + np.angle(u) < np.pi / 2 and point.kernel.skew:
        return Unsupported(
            "no contour passes between the cuts of propagators and complex exchanges"
        )
    return Unsupported(
        f"no contour passes between the propagators' cuts: above the threshold's branch point "
        f"at √t = {u.imag:.4g}+{u.real:.4g}i, keep arg√t below {90 - np.angle(u, True):.4g}°"
    )


def _samples(point: Point, apex: complex) -> np.ndarray:
    end = apex or 2 * abs(point.sqrt_t) + 2
    return np.concatenate([end * _RAY, end + abs(end) * _BEYOND])


def _merit(point: Point, apex: complex) -> float:
    """Clearance from the propagators' cuts and the kernel's. Real kernels are cheaper."""
    clearance = wave_decay(point, apex, 0.0)
    room = np.cos(min(np.angle(apex) + np.arctan(point.kernel.skew) / 2, 1.55))
    return float(min(clearance, 1.5 * room)) if apex else 1.2 * clearance
