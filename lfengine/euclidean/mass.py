"""The mass at which a state has a given coupling.

The root is sought in κ = √(1 − M²/4), in which the coupling is smooth from threshold to M = 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point

Converged = Callable[[Point, float], Estimate]

_ROUGH = 1e-4
_KAPPAS = (1.0, 0.9, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05, 0.025, 0.005, 0.0)
_NO_COUPLING = 1e30
_NEWTON_STEPS, _WIDENINGS = 5, 8


class Root(NamedTuple):
    """The true κ lies within `kappa_error` of `kappa`."""

    kappa: float
    kappa_error: float
    method: str

    @property
    def masses(self) -> tuple[float, float]:
        """The mass, and the farther end of the interval around it."""
        value = _mass(self.kappa)
        sides = (_mass(max(self.kappa + sign * self.kappa_error, 1e-7)) for sign in (1, -1))
        return value, max(sides, key=lambda side: abs(side - value))

    @property
    def mass(self) -> Estimate:
        value, side = self.masses
        return Estimate(value, abs(side - value) + 4e-16, self.method)


def find_mass(point: Point, coupling: float, converged: Converged, accuracy: float) -> Root:
    """The lightest mass at which `converged` gives this coupling. The √t of `point` is ignored."""
    from scipy.optimize import brentq  # Slow to import, and most scans give the mass.

    point = replace(point, sqrt_t=0j)
    low, high = _bracket(point, coupling)
    kappa = high
    if low < high:
        kappa = brentq(lambda k: _rough(point, k) - coupling, low, high, xtol=1e-9, rtol=1e-6)
    accuracy = min(max(accuracy, 1e-11), 1e-7)
    return _polish(point, coupling, kappa, lambda k: converged(_at(point, k), accuracy))


def _mass(kappa: float) -> float:
    return 2 * float(np.sqrt(1 - np.clip(kappa, 0, 1) ** 2))


def _at(point: Point, kappa: float) -> Point:
    return replace(point, sqrt_t=0.5j * _mass(kappa))


def _is_coulomb(point: Point) -> bool:
    """A massless exchange needs ever more waves towards threshold."""
    return point.kernel.lightest <= 1e-5 and point.propagator.has_real_threshold


@lru_cache(maxsize=1024)
def _rough(point: Point, kappa: float) -> float:
    if kappa == 0 and _is_coulomb(point):
        return 0.0
    try:
        return float(PartialWaves(_at(point, kappa), _ROUGH).eigenvalue.value.real)
    except NoSolution:
        return _NO_COUPLING


def _bracket(point: Point, coupling: float) -> tuple[float, float]:
    """Neighbouring κ between which c crosses the coupling. c need not be monotonic."""
    if abs(coupling / _rough(point, 1.0) - 1) < 1e-6:
        return 1.0, 1.0
    for high, low in pairwise(_kappas(point) if coupling > 0 else ()):
        if (_rough(point, high) - coupling) * (_rough(point, low) - coupling) > 0:
            continue
        if low == 0 and _is_coulomb(point):
            raise Unsupported(
                f"c = {coupling:g} binds by less than {2 - _mass(high):.1e} if at all, which is "
                "not resolved for a massless exchange"
            )
        return low, high
    raise _refusal(point, coupling)


def _kappas(point: Point) -> Iterator[float]:
    """Falling κ, solved only as far as they are needed, with each turning point of c among them."""
    # Otherwise G₀ is positive and grows with the mass, so that c only falls.
    may_turn = point.propagator.skew or not point.is_ordered or (point.state and point.epsilon)
    yield _KAPPAS[0]
    for high, middle, low in zip(_KAPPAS, _KAPPAS[1:], _KAPPAS[2:], strict=False):
        turn = _turning_point(point, low, middle, high) if may_turn else None
        yield from [middle] if turn is None else sorted((middle, turn), reverse=True)
    yield _KAPPAS[-1]


@lru_cache(maxsize=256)
def _turning_point(point: Point, low: float, middle: float, high: float) -> float | None:
    from scipy.optimize import minimize_scalar

    before, here, after = (_rough(point, kappa) for kappa in (low, middle, high))
    if (before - here) * (after - here) <= 0:
        return None
    sign = np.sign(before - here)
    found = minimize_scalar(
        lambda kappa: sign * _rough(point, kappa), bounds=(low, high), options={"xatol": 1e-4}
    )
    return float(found.x)


def _refusal(point: Point, coupling: float) -> NoSolution:
    samples = [c for kappa in _kappas(point) if (c := _rough(point, kappa)) < _NO_COUPLING]
    if not any(samples):
        return NoSolution(f"the interaction repels: no positive coupling binds state {point.state}")
    weak = coupling < (min(samples) + max(samples)) / 2
    cause = "too weak to bind" if weak else "so strong that M² < 0"
    return NoSolution(
        f"c = {coupling:.10g} is {cause}: state {point.state} is bound for "
        f"{min(samples):.6g} < c ≤ {max(samples):.7g}"
    )


def _polish(
    point: Point, coupling: float, kappa: float, converged: Callable[[float], Estimate]
) -> Root:
    """Newton's iteration on converged couplings, with a slope from rough ones."""
    step = 0.01 * max(kappa, 0.1 * min(point.kernel.lightest + point.propagator.skew, 1))
    low, high = max(kappa - step, 0.0), min(kappa + step, 1.0)
    slope = (_rough(point, high) - _rough(point, low)) / (high - low)
    found = converged(kappa)
    for _ in range(_NEWTON_STEPS):
        miss = coupling - found.value.real
        if abs(miss) <= 2 * found.error:
            break
        if (kappa == 1 and miss * slope > 0) or (kappa == 0 and miss * slope < 0):
            raise _refusal(point, coupling)
        previous, kappa = kappa, float(np.clip(kappa + miss / slope, 0, 1))
        before, found = found, converged(kappa)
        if abs(change := (found.value - before.value).real) > 30 * (found.error + before.error):
            slope = change / (kappa - previous)
    width = 2 * (abs(coupling - found.value.real) + found.error) / abs(slope) + 4e-16 / (
        kappa + 1e-7
    )
    # The slope is no guide at a turning point or a crossing of levels, so the interval is tested.
    for _ in range(_WIDENINGS):
        if _encloses(coupling, found, [converged(k) for k in _sides(kappa, width)]):
            return Root(kappa, width, found.method)
        width *= 4
    raise Unsupported(f"c(M) only touches {coupling:.10g} near M = {_mass(kappa):.6g}, if at all")


def _sides(kappa: float, width: float) -> list[float]:
    return [side for side in (kappa - width, kappa + width) if 0 < side < 1]


def _encloses(coupling: float, middle: Estimate, sides: list[Estimate]) -> bool:
    misses = [side.value.real - coupling for side in sides]
    if any(abs(miss) <= side.error for miss, side in zip(misses, sides, strict=True)):
        return False
    crosses = len(misses) == 2 and misses[0] * misses[1] < 0
    return crosses or abs(middle.value.real - coupling) <= 2 * middle.error
