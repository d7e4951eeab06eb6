"""What the coarsest level tells about a quark: the scale of its structure, and its nearest pole."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.level import Level
from lfengine.mesons.poles import Pole, nearest_pole
from lfengine.mesons.quark import ComplexQuark
from lfengine.mesons.waves import Circle

# The grid's scale in widths ω. It is halved while it exceeds twice M(0), which keeps few kernels.
_WIDEST_SCALE, _MOST_HALVINGS = 1.25, 7
# The parabola moves this far towards the pole, until two estimates of the pole agree.
_APPROACH, _AGREEMENT, _MOST_STEPS = 0.55, 0.01, 8


@dataclass(frozen=True)
class Flavour:
    mass: float
    scale: float
    pole: Pole


@lru_cache(maxsize=256)
def grid_scale(interaction: Interaction, mass: float) -> float:
    for halvings in range(_MOST_HALVINGS + 1):
        scale = _WIDEST_SCALE * interaction.width / 2**halvings
        at_origin = Level(interaction, scale).gap.quark(mass).mass_at_origin
        if not 0 < 2 * at_origin < scale:
            return scale
    raise Unsupported(f"a quark with M(0) = {at_origin:.2g} GeV is too light for the radial grid")


def breaks_chiral_symmetry(interaction: Interaction) -> bool:
    return Level(interaction, grid_scale(interaction, 0.0)).gap.chiral.mass_at_origin > 0


@lru_cache(maxsize=256)
def flavour(interaction: Interaction, mass: float) -> Flavour:
    level = Level(interaction, grid_scale(interaction, mass))
    real, grid, (_, count, accuracy) = level.gap.quark(mass), level.grid, level.resolution
    if not real.mass_at_origin > 0:
        raise Unsupported(
            "the interaction is too weak to break chiral symmetry, so the massless quark has a "
            "pole at p² = 0, which the parabola of any meson would enclose"
        )
    quark, height = ComplexQuark.at_rest(real, 1.0, grid, count), 0.0
    # A heavy quark's waves do not reach its pole at first, but that lies beyond M(0).
    pole, found = Pole(complex(-(real.mass_at_origin**2))), False
    for _ in range(_MOST_STEPS):
        circle = Circle.within(grid, count, height, pole.convergence_radius(grid.q, height) / 2)
        quark = quark.solved(circle, level.matrices, accuracy)
        latest = nearest_pole(quark, circle) if quark.residual <= accuracy else None
        if latest and found and np.isclose(latest.height, pole.height, _AGREEMENT, 0):
            return Flavour(mass, level.scale, latest)
        pole, found = latest or pole, bool(latest)
        height += _APPROACH * (pole.height - height)
    raise Unsupported(f"the nearest pole of the quark of {mass:.4g} GeV could not be located")
