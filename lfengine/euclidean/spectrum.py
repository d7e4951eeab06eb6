"""The numbering of states at a real mass, by rising positive coupling."""

from dataclasses import replace

import numpy as np

from lfengine.core.errors import NoSolution
from lfengine.euclidean.modes import Mode, coulomb_level, modes, sector, sector_waves
from lfengine.euclidean.radial import Radial
from lfengine.interaction.point import Point

HIGHEST_STATE = 14
# A positive 1/c this far below the strongest repulsion cannot be told from the grid's error.
_FAINTEST = 1e-7


def lowest_modes(point: Point, radial: Radial, count: int, accuracy: float) -> list[Mode]:
    """At least `count` modes, by rising coupling. Negative ones come last."""
    found = [
        mode
        for waves in sector_waves(point, radial.waves)
        for mode in modes(sector(point, radial, waves), count, accuracy)
    ]
    return sorted(found, key=lambda m: (m.coupling.real < 0, m.coupling.real, m.coupling.imag))


def numbered_mode(point: Point, radial: Radial, accuracy: float) -> Mode:
    """The mode at place `point.state`, with its neighbours."""
    if point.state and is_degenerate(point):
        return _degenerate_mode(point, radial, accuracy)
    state = point.state
    found = lowest_modes(point, radial, 1 if point.is_dominant else state + 2, accuracy)
    if point.is_dominant:
        return found[0]
    if found[state].coupling.real < 0 or found[state].runner_up * _FAINTEST > 1:
        raise NoSolution(f"the interaction repels: no positive coupling binds state {state}")
    return replace(found[state], neighbours=(*found[:state][-1:], found[state + 1]))


def is_degenerate(point: Point) -> bool:
    """A massless exchange has O(5) symmetry at M = 2|ε|."""
    coulomb = point.kernel.is_attractive and point.kernel.heaviest == 0
    at_pseudothreshold = abs(point.sqrt_t - 1j * abs(point.epsilon)) < 1e-14
    return coulomb and point.propagator.is_single_pole and at_pseudothreshold


def _degenerate_mode(point: Point, radial: Radial, accuracy: float) -> Mode:
    """Within a level the lower wave comes first, as it does for a small mass."""
    level = coulomb_level(point.state)
    end = level * (level + 1) // 2
    found = lowest_modes(point, radial, end, accuracy)[end - level : end]
    mode = sorted(found, key=lambda mode: mode.sector.waves.start)[point.state - end + level]
    # For ε ≠ 0 the level is a Jordan block, of whose eigenvalues only the mean is well-conditioned.
    return replace(mode, coupling=1 / complex(np.mean([1 / mode.coupling for mode in found])))
