"""Which mode at a complex √t continues a given state, and which root of f² its decay constant.

Complex couplings have no order. A state is numbered at the real mass with the same Im√t, and
followed from there parallel to the real axis. Above threshold it is followed from Im√t = 0.9, first
across and then upwards.
"""

from cmath import phase, sqrt
from dataclasses import dataclass, replace
from math import nan

from lfengine.core.errors import Unsupported
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.grid import Grid
from lfengine.euclidean.modes import Mode, modes, sector, waves_with
from lfengine.euclidean.norm import decay_constant_squared, norm
from lfengine.euclidean.path import avoids_cuts
from lfengine.euclidean.radial import Radial
from lfengine.interaction.point import Point

_FEWEST_DIGITS, _MOST_DIGITS = 3, 9
_MOST_STEPS = 160
# How far the overlap of one mode across a step may be from 1.
_SAME_MODE = 0.2
# Radians by which the norm, or the distance to another coupling, may turn in one step.
_NORM_TURN, _LEVEL_TURN = 1.5, 2.3
_ROUND_OFF = 1e-6


@dataclass(frozen=True)
class Branch:
    """Enough to find a mode again: its lowest wave, its coupling, and how many modes to search.

    `digits` is the accuracy that tells it from the others. `root` is a rough f if that is followed
    too, and NaN once it is lost.
    """

    first: int
    coupling: complex
    count: int
    digits: int = _FEWEST_DIGITS
    root: complex | None = None

    def sector(self, point: Point, radial: Radial) -> Equation:
        return sector(point, radial, waves_with(self.first, point, radial.waves))

    def recognises(self, mode: Mode) -> bool:
        """Whether the nearest mode on another grid is beyond doubt the same."""
        return abs(mode.coupling / self.coupling - 1) < min(0.03, 0.2 * mode.gap)


def starting_point(point: Point) -> Point:
    height = point.sqrt_t.imag if point.sqrt_t.imag < 1 else 0.9
    # At M = 2|ε| a massless exchange makes levels coincide, so that they cannot be told apart.
    centre = abs(point.epsilon)
    margin = min(0.03, (1 - centre) / 4)
    if point.kernel.heaviest + point.propagator.skew <= 1e-3 and abs(height - centre) <= margin:
        height = centre + margin if height >= centre or centre < margin else centre - margin
    return replace(point, sqrt_t=1j * height)


def follow(start: Mode, goal: complex, with_root: bool = False) -> Branch:
    point = start.sector.point
    root = _first_root(start) if with_root else None
    branch = Branch(start.sector.waves.start, start.coupling, point.state + 3, root=root)
    for corner in (complex(goal.real, point.sqrt_t.imag), goal):
        point, branch = replace(point, sqrt_t=corner), _walk(point, corner, branch)
    return branch


def _first_root(start: Mode) -> complex:
    """Positive; or with Re f > 0, where the state is one of a complex pair and f² is not real."""
    square = decay_constant_squared(start)
    return sqrt(square if abs(square.imag) > _ROUND_OFF * abs(square) else square.real)


def nearer_root(square: complex, guess: complex) -> complex:
    """The root of `square` on the side of the guess, or NaN if that is in doubt."""
    root = min(sqrt(square), -sqrt(square), key=lambda root: abs(root - guess))
    return root if abs(root - guess) < 0.5 * abs(root) else complex(nan)


class _TooClose(Exception):
    """Another mode lies within the error of the grid."""


def _walk(point: Point, goal: complex, branch: Branch) -> Branch:
    step = min(0.2, abs(point.sqrt_t - 1j))
    for _ in range(_MOST_STEPS):
        if not (remaining := goal - point.sqrt_t):
            return branch
        last, step = step >= abs(remaining), min(step, abs(remaining))
        target = goal if last else point.sqrt_t + remaining * step / abs(remaining)
        try:
            found = _step(point, ahead := replace(point, sqrt_t=target), branch)
        except _TooClose:
            if branch.digits >= _MOST_DIGITS:
                break
            branch = replace(branch, digits=branch.digits + 1)
            continue
        if found is None:
            step /= 2.5
        else:
            point, branch, step = ahead, found, step * 1.7
    raise Unsupported(
        f"state {point.state} mixes with another near √t = {point.sqrt_t:.4g}, and cannot be "
        "followed beyond"
    )


def _step(point: Point, ahead: Point, branch: Branch) -> Branch | None:
    """The branch at `ahead`, or None if the step is too long to tell. Both use one grid."""
    grid = Grid(ahead)
    if not avoids_cuts(point, grid.apex):
        grid = Grid(point)
        if not avoids_cuts(ahead, grid.apex):
            return None
    radial, accuracy = (
        grid.radial(grid.order(branch.digits), grid.waves(branch.digits)),
        0.1**branch.digits,
    )
    before = modes(branch.sector(point, radial), branch.count, 1e-3 * accuracy)
    known = min(before, key=lambda mode: abs(mode.coupling - branch.coupling))
    if known.gap < 3 * accuracy:
        raise _TooClose
    if not branch.recognises(known):
        if grid.panels == Grid(point).panels:
            raise _TooClose
        return None
    after = modes(branch.sector(ahead, radial), branch.count, 1e-3 * accuracy)
    found = _successor(known, after)
    if found is None or _passes_another(known, found, before, after):
        return None
    if found.gap < 3 * accuracy:
        raise _TooClose
    root = None if branch.root is None else _next_root(known, found, branch.root)
    if root is None and branch.root is not None:
        return None
    digits = max(branch.digits - (found.gap > 100 * accuracy), _FEWEST_DIGITS)
    return Branch(branch.first, found.coupling, found.place + 3, digits, root)


def _successor(known: Mode, candidates: list[Mode]) -> Mode | None:
    best = min(candidates, key=lambda mode: abs(known.overlap(mode) - 1))
    return best if abs(known.overlap(best) - 1) <= _SAME_MODE else None


def _passes_another(known: Mode, found: Mode, before: list[Mode], after: list[Mode]) -> bool:
    """Whether two couplings went past each other, which can hide an avoided crossing."""
    pairs = ((other, _successor(other, after)) for other in before if other is not known)
    return any(
        abs(phase((found.coupling - later.coupling) / (known.coupling - other.coupling)))
        > _LEVEL_TURN
        for other, later in pairs
        if later is not None
    )


def _next_root(known: Mode, found: Mode, root: complex) -> complex | None:
    """f at the end of a step, or None if the norm turns too far to tell."""
    scale = known.wave_shares.sum() / (known.psi * found.gamma).sum()
    before = norm(known)
    growth = scale**2 * norm(found) / before
    if abs(phase(growth)) > _NORM_TURN:
        return None
    here = nearer_root(known.psi[0].sum() ** 2 / before, root)
    there = complex(here * scale * found.psi[0].sum() / known.psi[0].sum() / sqrt(growth))
    # A negative norm leaves the sign open. It is that which makes Re f positive beside the axis.
    return -there if root.real == 0 and there.real < 0 else there
