"""Which mode at a complex √t continues a given state.

Complex couplings have no order. A state is numbered at the real mass with the same Im√t, and
followed from there parallel to the real axis. Above threshold it is followed from Im√t = 0.9, first
across and then upwards.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

from lfengine.bse.modes import Mode, Sector, sector_with
from lfengine.bse.path import avoids_cuts
from lfengine.bse.spectrum import Grid, numbered_mode
from lfengine.errors import Unsupported
from lfengine.parameters import Point

_DIGITS = 3
_ACCURACY = 1e-6
_SHORTEST_STEP = 1e-4
_MOST_STEPS = 160


@dataclass(frozen=True)
class Branch:
    """Enough to find a mode again: its sector, a rough coupling, and how many modes to search."""

    first: int
    coupling: complex
    count: int

    def sector(self, point: Point, grid: Grid, order: int, waves: int) -> Sector:
        return sector_with(self.first, point, grid.radial(order, waves))


def follow(point: Point) -> Branch:
    height = _starting_height(point)
    corners = [1j * height, complex(point.sqrt_t.real, height), point.sqrt_t]
    start = replace(point, sqrt_t=corners[0])
    grid = Grid(start)
    mode = numbered_mode(start, grid.radial(grid.order(_DIGITS), grid.waves(_DIGITS)), _ACCURACY)
    branch = Branch(mode.sector.first, mode.coupling, point.state + 3)
    for here, there in pairwise(corners):
        branch = _walk(replace(point, sqrt_t=here), there, branch)
    return branch


def _starting_height(point: Point) -> float:
    height = point.sqrt_t.imag if point.sqrt_t.imag < 1 else 0.9
    # At M = 2|ε| a massless exchange makes levels coincide, so that they cannot be told apart.
    centre = abs(point.epsilon)
    margin = min(0.03, (1 - centre) / 4)
    if point.beta + point.delta > 1e-3 or abs(height - centre) > margin:
        return height
    return centre + margin if height >= centre or centre < margin else centre - margin


def _walk(point: Point, goal: complex, branch: Branch) -> Branch:
    step = min(0.2, abs(point.sqrt_t - 1j))
    for _ in range(_MOST_STEPS):
        remaining = goal - point.sqrt_t
        if not remaining:
            return branch
        last = step >= abs(remaining)
        step = min(step, abs(remaining))
        target = goal if last else point.sqrt_t + remaining * step / abs(remaining)
        ahead = replace(point, sqrt_t=target)
        found = _step(point, ahead, branch, insist=step < _SHORTEST_STEP)
        if found is None:
            step /= 2.5
        else:
            point, branch, step = ahead, found, step * 1.7
    raise Unsupported(
        f"state {point.state} mixes with another near √t = {point.sqrt_t:.4g}, and cannot be "
        "followed beyond"
    )


def _step(point: Point, ahead: Point, branch: Branch, insist: bool) -> Branch | None:
    """The branch at `ahead`, or None if the step is too long to tell. Both use one grid."""
    grid = Grid(ahead)
    if not avoids_cuts(point, grid.apex):
        grid = Grid(point)
        if not avoids_cuts(ahead, grid.apex):
            return None
    order, waves = grid.order(_DIGITS), grid.waves(_DIGITS)
    here = branch.sector(point, grid, order, waves)
    known = _recognised(here.modes(branch.count, _ACCURACY), branch.coupling)
    if known is None:
        return None
    modes = Sector(ahead, here.radial, here.first, here.stride).modes(branch.count, _ACCURACY)
    mismatch = [_mismatch(known, mode) for mode in modes]
    place = mismatch.index(min(mismatch))
    if mismatch[place] > 0.2 and not insist:
        return None
    return Branch(branch.first, modes[place].coupling, place + 3)


def _recognised(modes: list[Mode], coupling: complex) -> Mode | None:
    """The mode that had this coupling on another grid, if there is no doubt about it."""
    best, second, *_ = sorted(modes, key=lambda mode: abs(mode.coupling - coupling))
    drift, distance = (abs(mode.coupling / coupling - 1) for mode in (best, second))
    return best if drift < max(1e-5, min(0.03, 0.2 * distance)) else None


def _mismatch(known: Mode, candidate: Mode) -> float:
    return abs(known.overlap(candidate) - 1)
