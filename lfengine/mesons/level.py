"""The equations at one resolution. From level to level, nodes, waves and iterations all improve."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.mesons.equation import Amplitude, leading_amplitude
from lfengine.mesons.gap import GapEquation, RealQuark
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.kernel import fits_in_memory, kernel_matrices
from lfengine.mesons.quark import ComplexQuark
from lfengine.mesons.radial import RadialGrid
from lfengine.mesons.waves import Circle
from lfengine.numerics.refinement import Resolution

RESOLUTIONS = (
    Resolution(4, 10, 1e-7),
    Resolution(6, 12, 1e-9),
    Resolution(8, 15, 1e-10),
    Resolution(10, 20, 1e-11),
    Resolution(12, 26, 1e-12),
    Resolution(14, 32, 1e-12),
)
# Further waves come in steps, so that a few kernels serve all moments.
_SPARE_WAVES, _WAVE_STEP = 6, 8
# The two coarsest levels do not resolve the integrands of higher moments.
_HIGHEST_COARSE_ORDER = 12

_gap_equation = lru_cache(maxsize=32)(GapEquation)


@dataclass(frozen=True)
class Level:
    interaction: Interaction
    scale: float
    resolution: Resolution = RESOLUTIONS[0]

    @cached_property
    def grid(self) -> RadialGrid:
        return RadialGrid.of(self.interaction, self.scale, self.resolution.nodes_per_panel)

    @property
    def gap(self) -> GapEquation:
        return _gap_equation(self.interaction, self.grid, self.resolution.waves)

    @property
    def matrices(self) -> np.ndarray:
        return kernel_matrices(self.interaction, self.grid, self.resolution.waves)

    def quarks(self, masses: tuple[float, float]) -> tuple[RealQuark, RealQuark]:
        first = self.gap.quark(masses[0])
        return first, first if masses[0] == masses[1] else self.gap.quark(masses[1])

    def amplitude(
        self,
        quarks: tuple[RealQuark, RealQuark],
        shares: tuple[float, float],
        circle: Circle,
        near: Amplitude | None,
    ) -> Amplitude:
        """`near` is a solution to start from, at a nearby mass or a coarser level."""
        matrices, accuracy = self.matrices, self.resolution.accuracy

        def continued(k: int) -> ComplexQuark:
            quark = ComplexQuark.at_rest(quarks[k], shares[k], self.grid, circle.count)
            if near is not None:
                guess = near.quarks[k].with_share(shares[k])
                quark = replace(quark, waves=self._adopted(guess.waves, near))
            return quark.solved(circle, matrices, accuracy)

        first = continued(0)
        mirrored = quarks[0] is quarks[1] and shares[0] == -shares[1]
        second = first.with_share(shares[1]) if mirrored else continued(1)
        if near is None:
            start = np.zeros((4, circle.count, len(self.grid)))
            start[0, 0] = self.grid.s**-4
        else:
            start = self._adopted(near.waves, near)
        return leading_amplitude(circle, matrices, (first, second), start, accuracy)

    def _adopted(self, waves: np.ndarray, source: Amplitude) -> np.ndarray:
        grid = source.grid
        waves = waves if grid == self.grid else grid.interpolate(waves, self.grid.u)
        return np.pad(waves, ((0, 0), (0, self.resolution.waves - waves.shape[1]), (0, 0)))


def resolutions(highest_order: int = 0) -> tuple[Resolution, ...]:
    """With waves to spare for the moments up to that order."""
    useful = RESOLUTIONS if highest_order <= _HIGHEST_COARSE_ORDER else RESOLUTIONS[2:]
    lacking = max(highest_order + _SPARE_WAVES - useful[0].waves, 0)
    extra = ceil(lacking / _WAVE_STEP) * _WAVE_STEP
    return tuple(row._replace(waves=row.waves + extra) for row in useful)


def levels(interaction: Interaction, scale: float, rows: Iterable[Resolution]) -> list[Level]:
    every = (Level(interaction, scale, row) for row in rows)
    fitting = [level for level in every if fits_in_memory(level.grid, level.resolution.waves)]
    if len(fitting) < 2:
        raise Unsupported("the kernel for so many waves and scales would not fit in memory")
    return fitting
