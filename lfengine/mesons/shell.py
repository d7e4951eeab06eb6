"""The mass at which the eigenvalue is 1: found on the coarsest level, and polished on the rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.mesons.equation import Amplitude, last_waves_in_norm
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.level import Level
from lfengine.mesons.moments import decay_constant, pseudoscalar_residue
from lfengine.mesons.pair import NEAREST_APPROACH, Pair

# Of the remaining way to the poles: longer steps can lose the quark's solution.
_LONGEST_STEP = 0.6
_SEARCH_STEPS, _POLISHING_STEPS = 14, 5
# In squared thresholds: the search ends this near the root, or with a bracket this narrow.
_FOUND, _EXHAUSTED = 1e-5, 0.02
# Below this mass², in squared thresholds, the Ward identity keeps digits that 1 − ε has lost.
_NEARLY_MASSLESS = 1e-3
# What a residual leaves in the eigenvalue, and a missed root in the decay constant, at most.
_AMPLIFICATION = 10
_DIVERGED = 1e-5
# ε is convex for true mesons. A slope this far below its mean is on the way to turning over.
_FLATTENING, _FAR_FROM_REST = 0.9, 0.25


@dataclass(frozen=True)
class Meson:
    """A solution at one level. `mass_squared` has the sign of the sum of the bare masses."""

    level: Level
    pair: Pair
    masses: tuple[float, float]
    amplitude: Amplitude
    mass_squared: float
    # If the quark's mass was tuned: d mass²/dm, and by how much mass² misses its target.
    rise: float = 0.0
    detuning: float = 0.0

    @property
    def miss(self) -> float:
        """How far from the root the amplitude was taken, in squared thresholds."""
        return abs(max(self.mass_squared, 0) - self.amplitude.mass_squared) / self.pair.threshold**2

    @property
    def noise(self) -> float:
        """The relative error that the iterations and the root leave in what derives from it."""
        residual = max(self.amplitude.residual, self.level.resolution.accuracy)
        off_shell = max(self.miss, abs(self.amplitude.eigenvalue - 1))
        return _AMPLIFICATION * (residual + off_shell + self.detuning / self.pair.threshold**2)

    @cached_property
    def own_error(self) -> float:
        """The relative error that shows without a second level.

        The Ward identity is blind to a lack of waves, but not to a wrong eigenvector.
        """
        ward = _by_ward_identity(self.amplitude) / self.mass_squared if self.mass_squared else 1
        return self.noise + abs(ward - 1) + last_waves_in_norm(self.amplitude)


def searched(interaction: Interaction, masses: tuple[float, float]) -> Meson:
    """Upwards from P² = 0, inside a bracket whose top may be a mass at which nothing converges."""
    pair = Pair.of(interaction, masses)
    level, unit = Level(interaction, pair.scale), pair.threshold**2
    quarks, highest = level.quarks(masses), NEAREST_APPROACH**2 * unit
    at_rest = below = amplitude = pair.amplitude(level, quarks, 0.0, None)
    x, low, high = 0.0, 0.0, np.inf
    for _ in range(_SEARCH_STEPS):
        root = _next_root(amplitude, pair) if _is_sound(amplitude) else None
        if root is not None and abs(max(root, 0) - x) < _FOUND * unit:
            if _flattens(amplitude, at_rest, pair):
                raise _out_of_reach(amplitude, at_rest, pair)
            return Meson(level, pair, masses, amplitude, root)
        if root is not None and root > x:
            below, low = amplitude, x
        else:
            high = x
        if low >= highest or (root is None and high - low < _EXHAUSTED * unit):
            break
        x = root if root is not None and low < root < high else (low + high) / 2
        x = min(x, highest, (low**0.5 + _LONGEST_STEP * (pair.threshold - low**0.5)) ** 2)
        amplitude = pair.amplitude(level, quarks, x**0.5, below if root is None else amplitude)
    raise _out_of_reach(below, at_rest, pair)


def polished(level: Level, near: Meson) -> Meson:
    quarks, pair = level.quarks(near.masses), near.pair
    for _ in range(_POLISHING_STEPS):
        mass = min(max(near.mass_squared, 0) ** 0.5, (1 + NEAREST_APPROACH) / 2 * pair.threshold)
        amplitude = pair.amplitude(level, quarks, mass, near.amplitude)
        if not _is_sound(amplitude):
            raise Unsupported(f"the equations do not converge at {mass:.3g} GeV: {pair.poles}")
        root = _next_root(amplitude, pair)
        near = Meson(level, pair, near.masses, amplitude, root, near.rise)
        if near.miss < _AMPLIFICATION * max(amplitude.residual, level.resolution.accuracy):
            break
    return near


def _next_root(amplitude: Amplitude, pair: Pair) -> float:
    """By Newton's method on 1/ε, which is nearly linear in mass²."""
    value = amplitude.eigenvalue
    root = amplitude.mass_squared + value * (1 - value) / amplitude.slope
    light = max(root, amplitude.mass_squared / 2) < _NEARLY_MASSLESS * pair.threshold**2
    return _by_ward_identity(amplitude) if light else root


def _by_ward_identity(amplitude: Amplitude) -> float:
    """f·mass² = (m₀₁ + m₀₂) r/Zₘ."""
    bare = sum(quark.real.bare_mass for quark in amplitude.quarks)
    return bare * pseudoscalar_residue(amplitude) / decay_constant(amplitude)


def _is_sound(amplitude: Amplitude) -> bool:
    return amplitude.residual < _DIVERGED and amplitude.slope > 0


def _flattens(amplitude: Amplitude, at_rest: Amplitude, pair: Pair) -> bool:
    x, rise = amplitude.mass_squared, amplitude.eigenvalue - at_rest.eigenvalue
    return x > _FAR_FROM_REST * pair.threshold**2 and amplitude.slope * x < _FLATTENING * rise


def _out_of_reach(last: Amplitude, at_rest: Amplitude, pair: Pair) -> Unsupported:
    where = f"the eigenvalue is {last.eigenvalue:.3f} at a mass of {last.mass_squared**0.5:.3g} GeV"
    cause = (
        "and is turning over, so this truncation has no trustworthy meson of such quarks"
        if _flattens(last, at_rest, pair)
        else "and beyond that the parabola comes too near a quark pole"
    )
    return Unsupported(f"{where}, {cause}: {pair.poles}")
