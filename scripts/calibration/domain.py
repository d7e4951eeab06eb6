"""Check values and errors at seeded points over the domain: `python -m scripts.calibration.domain`.

Couplings are compared with a solve on twice the panels, more nodes and more waves, and ground
states below threshold with the Nakanishi method as well. Wave functions are compared with a grid
two digits finer than the one that the default result ended on.
"""

import argparse
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from lfengine.euclidean import norm
from lfengine.euclidean.grid import Grid
from lfengine.euclidean.modes import Mode, nearest_mode, sector
from lfengine.euclidean.radial import Radial
from lfengine.euclidean.solver import PartialWaves
from lfengine.euclidean.spectrum import is_degenerate, numbered_mode
from lfengine.interaction.point import Point
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.numerics.panels import Panels

ALPHA = np.concatenate([np.linspace(-1, 1, 41)[1:-1], [-0.999, -0.99, 0.013, 0.99, 0.999]])
X = np.array([0, 1e-3, 0.01, 0.1, 1, 10, 100])


@dataclass(frozen=True)
class Check:
    """One quantity at one point. `truth` is None if the engine refused the point."""

    name: str
    arguments: dict[str, Any]
    tolerance: float
    estimate: lfengine.Estimate | None
    truth: Any
    refusal: str = ""

    @property
    def ok(self) -> bool:
        return self.estimate is not None and self.estimate.ok

    @property
    def miss(self) -> np.ndarray:
        assert self.estimate is not None
        return np.atleast_1d(abs(self.estimate.value - self.truth))

    @property
    def in_tolerances(self) -> float:
        return float(self.miss.max() / np.max(abs(self.truth)) / self.tolerance)

    @property
    def covered(self) -> np.ndarray:
        assert self.estimate is not None
        return self.miss.ravel() <= 2 * np.ravel(self.estimate.error)


def draw(seed: int, index: int) -> dict[str, Any]:
    """Every parameter sits on an edge of its range for about a quarter of the points."""
    random = np.random.default_rng([seed, index])

    def pick(edges: tuple[float, ...], inside: float) -> float:
        return float(random.choice(edges) if random.random() < 0.25 else inside)

    arguments: dict[str, Any] = {
        "beta": pick((0, 10), 10 ** random.uniform(-2.5, 1)),
        "epsilon": pick((-0.9, 0.9), random.choice([0, random.uniform(-0.9, 0.9)])),
        "state": int(random.integers(1, 6)) if random.random() < 0.35 else 0,
        "delta": pick((0.5,), random.uniform(0, 0.5)) if random.random() < 0.25 else 0.0,
    }
    kind = random.random()
    if kind < 0.65:
        return arguments | {"binding": pick((0.001, 2), 10 ** random.uniform(-3, np.log10(2)))}
    height = 0.0 if kind < 0.72 else pick((1.0, 1.5), random.uniform(0, 1.5))
    return arguments | {"sqrt_t": complex(pick((0.1,), 10 ** random.uniform(-1, 0.3)), height)}


def checks(arguments: dict[str, Any], excited_curves: bool = False) -> Iterator[Check]:
    state = lfengine.solve(**arguments)
    try:
        coupling = state.coupling
    except (lfengine.NoSolution, lfengine.Unsupported) as refusal:
        yield Check("coupling", arguments, 1e-6, None, None, type(refusal).__name__)
        return
    point = state._solver.point
    mode = finer_mode(point)
    yield Check("coupling", arguments, 1e-6, coupling, mode.coupling)
    sharp = lfengine.solve(**arguments, tolerance=1e-8).coupling
    yield Check("coupling at 1e-8", arguments, 1e-8, sharp, mode.coupling)
    if point.is_physical and not arguments["delta"] and (excited_curves or not point.state):
        yield from wave_function_checks(state, arguments, mode, sharp)


def wave_function_checks(
    state: lfengine.BoundState, arguments: dict[str, Any], mode: Mode, sharp: lfengine.Estimate
) -> Iterator[Check]:
    suffix = ", excited" if arguments["state"] else ""
    found = {
        "pda": state.pda(ALPHA),
        "lfwf": state.lfwf(ALPHA, X),
        "distribution": state.distribution(ALPHA),
        "moments": state.moments(range(5)),
    }
    if not suffix:
        found |= {name: getattr(state, name) for name in ("decay_constant", "valence_probability")}
    fine = finer_wave_function(state)
    at, weighted = fine.weighted(power=1, extra_nodes=60)
    truths = {
        "pda": fine.pda(ALPHA),
        "lfwf": fine.lfwf(ALPHA, X),
        "distribution": fine.distribution(ALPHA),
        "moments": (at.plus / 2) ** np.arange(5)[:, None] @ weighted / 2,
    }
    if not suffix:
        squared = norm.decay_constant_squared(norm.converged_mode(mode))
        truths["decay_constant"] = np.sqrt(squared)
        truths["valence_probability"] = 2 * np.pi**2 * squared * fine.valence_integral()
        yield Check("coupling at 1e-8, other method", arguments, 1e-8, sharp, fine.coupling)
    for name, estimate in found.items():
        yield Check(name + suffix, arguments, 1e-6, estimate, truths[name])


def finer_mode(point: Point) -> Mode:
    waves, grid = PartialWaves(point, 1e-8), Grid(point)
    _ = waves.coupling
    known = waves.mode
    edges = [edge for low, high in pairwise(grid.panels.edges) for edge in (low, (low + high) / 2)]
    last = grid.panels.edges[-1]
    panels = Panels((*edges, last, 2 * last.real + 1j * last.imag))
    count = int(1.15 * known.sector.radial.waves) + 6
    radial = Radial(point.kernel, panels, 8 if len(panels) > 40 else 10, count)
    if is_degenerate(point):
        return numbered_mode(point, radial, 1e-13)
    first, step = known.sector.waves.start, known.sector.waves.step
    equation = sector(point, radial, range(first, count if point.sqrt_t else first + 1, step))
    return nearest_mode(equation, known.coupling, known.place + 3 if point.state else 1, 1e-12)


def finer_wave_function(state: lfengine.BoundState) -> WaveFunction:
    ladder = state._solver.nakanishi._ladder
    grids = (ladder.levels.grid(ladder.solved[-1].digits + more, 7) for more in (2, 1, 0))
    return ladder.solve(next(filter(None, grids)))


def report(results: list[Check]) -> None:
    by_name = defaultdict(list)
    for check in results:
        by_name[check.name].append(check)
    print("| Quantity | Points | `ok` | Worst `ok` error / tolerance | Within twice the error |")
    print("|---|---|---|---|---|")
    for name, group in sorted(by_name.items(), key=lambda item: "excited" in item[0]):
        solved = [check for check in group if check.estimate]
        worst = max((check.in_tolerances for check in solved if check.ok), default=0)
        covered = np.concatenate([check.covered for check in solved]).mean()
        ok = sum(check.ok for check in group)
        print(f"| {name} | {len(group)} | {ok} | {worst:.2g} | {covered:.2%} |")
    refusals = [check.refusal for check in results if check.refusal]
    print({kind: refusals.count(kind) for kind in sorted(set(refusals))})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=500)
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    results: list[Check] = []
    with threadpool_limits(1):
        for index in range(options.points):
            started = time.process_time()
            found = list(checks(draw(options.seed, index), excited_curves=index % 3 == 0))
            results += found
            _note(index, found, time.process_time() - started)
    report(results)
    return int(any(check.ok and check.in_tolerances > 1 for check in results))


def _note(index: int, found: list[Check], seconds: float) -> None:
    remarks = [
        check.refusal
        or f"{check.name} {check.in_tolerances:.1g} {check.covered.mean():.0%}"
        + ("" if check.ok else " imprecise")
        for check in found
        if not check.ok or check.in_tolerances > 1 or check.covered.mean() < 0.95
    ]
    if remarks or seconds > 20:
        print(f"{index} ({seconds:.0f} s) {found[0].arguments}: {remarks}", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
