"""Look for a wrong `ok` among mesons: `python -m scripts.calibration.mesons`.

The truth has another partitioning η, other panels, and more nodes and waves. Its mass comes from
the Ward identity and not from the eigenvalue; its `pda` from up to 32 moments, not 24.
"""

import argparse
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from lfengine import NoSolution, Unsupported
from lfengine.mesons import moments
from lfengine.mesons.interaction import Interaction, finite_at_zero, vanishing_at_zero
from lfengine.mesons.level import Level
from lfengine.mesons.model import OBSERVABLES
from lfengine.mesons.reconstruction import jacobi_series
from lfengine.mesons.shell import Meson, polished, searched
from lfengine.numerics.quadrature import powers_of_line
from lfengine.numerics.refinement import Resolution
from scripts.calibration.draws import Draw

_TRUTH, _TRUTH_FOR_PDA = Resolution(11, 30, 1e-12), Resolution(13, 42, 1e-12)
# The truth's own relative error, below which a miss says nothing about the reported error.
_UNRESOLVED = 2e-9


class Result(NamedTuple):
    name: str
    verdict: str
    in_tolerances: float = 0.0
    in_errors: float = 0.0


def drawn_point(draw: Draw) -> dict[str, Any]:
    """Four in five interactions lie about those in use, and the rest anywhere."""
    model = draw.one_of("maris_tandy", "qin_chang", "gaussian")
    wide = draw.chance(0.2)
    width = draw.decades(-0.8, 0.2) if wide else draw.between(0.3, 0.7)
    strength = draw.decades(-0.6, 0.9) if wide else draw.between(0.62, 1.0) ** 3 / width
    masses = [draw.decades(-4, 0.3), draw.decades(-2.5, -0.4) * draw.chance(0.9)]
    masses = draw.one_of(masses, masses[::-1], [masses[0]] * 2, [masses[1]] * 2)
    point = {"model": model, "strength": strength, "width": width}
    if model != "gaussian":
        point["cutoff"] = draw.decades(0.3, 5) if draw.chance(0.3) else 200.0
        point["z2_in_kernel"] = int(draw.chance(0.2))
    if draw.chance(0.3):
        point["kt_max"] = draw.decades(-1, 1.5)
    return point | {"quark_mass": masses[0], "antiquark_mass": masses[1]}


def true_meson(point: dict[str, Any], resolution: Resolution) -> Meson:
    infrared = finite_at_zero if point["model"] == "qin_chang" else vanishing_at_zero
    regulator = point.get("cutoff"), bool(point.get("z2_in_kernel"))
    interaction = Interaction(infrared, point["strength"], point["width"], *regulator)
    survey = searched(interaction, (point["quark_mass"], point["antiquark_mass"]))
    pair = survey.pair.repartitioned(survey.amplitude.mass_squared**0.5)
    return polished(Level(interaction, 0.85 * pair.scale, resolution), replace(survey, pair=pair))


def truths(meson: Meson, point: dict[str, Any], grid: dict[str, Any]) -> dict[str, Any]:
    amplitude, gap = meson.amplitude, meson.level.gap
    decay_constant = moments.decay_constant(amplitude)
    bare = sum(quark.real.bare_mass for quark in amplitude.quarks)
    count = meson.level.resolution.waves - 9
    powers = moments.alpha_moments(amplitude, count, point.get("kt_max"))
    if point["quark_mass"] == point["antiquark_mass"]:
        powers[1::2] = 0
    # Round-off can ruin the highest moments, which then shows in the curve's own error.
    curves = (jacobi_series(powers[: n + 1], np.array(grid["alpha"])) for n in (32, 28, 24))
    return {
        "mass": abs(bare * moments.pseudoscalar_residue(amplitude) / decay_constant) ** 0.5,
        "quark_mass": point["quark_mass"],
        "decay_constant": decay_constant,
        "condensate": gap.condensate,
        "mass_function": gap.mass_function(amplitude.quarks[0].real, np.sqrt(grid["p2"])),
        "moments": powers_of_line(0.5, 0.5, grid["order"], count) @ powers,
        "gegenbauer_moments": (moments.gegenbauer_rows(count) @ powers)[grid["order"]],
        "pda": min(curves, key=lambda curve: curve[1].max())[0],
    }


def results(draw: Draw, with_pda: bool) -> Iterator[Result]:
    point = drawn_point(draw)
    tolerance = draw.decades(-8, -2) if draw.chance(0.35) else None
    grid = {
        "order": [int(draw.between(1, 11)) for _ in range(draw.one_of(1, 3))],
        "p2": [draw.one_of(0, draw.decades(-2, 2), draw.decades(2, 7))],
        "alpha": [0, draw.between(-1, 1), draw.between(-1, 1), 1 - draw.decades(-4, -1)],
    }
    meson = true_meson(point, _TRUTH_FOR_PDA if with_pda else _TRUTH)
    true, names = truths(meson, point, grid), [name for name in OBSERVABLES if name != "pda"]
    if point["quark_mass"] and draw.chance(0.25):
        point |= {"mass": true["mass"], "quark_mass": None}
    names.remove("mass" if "mass" in point else "quark_mass")
    state = lfengine.solve(**point, tolerance=tolerance)
    for name in names + ["pda"] * with_pda:
        state = lfengine.solve(**point) if name == "pda" else state
        allowed = 5e-2 if name == "pda" else tolerance or 1e-6
        found = OBSERVABLES[name].evaluate(state, grid)
        result = _judged(name, found, true[name], allowed)
        if not found.ok or result.in_errors > 0.7:
            print(result, found, true[name], state, grid, file=sys.stderr, flush=True)
        yield result


def _judged(name: str, found: lfengine.Estimate, truth: Any, tolerance: float) -> Result:
    size, miss = np.max(abs(truth)), abs(found.value - truth)
    size = size if size > 1e-9 else OBSERVABLES[name].natural_size or 1.0
    in_errors = float(np.max(miss / (found.error + _UNRESOLVED * size)))
    if not found.ok:
        return Result(name, "imprecise", 0.0, in_errors)
    return Result(name, "ok", float(np.max(miss) / (tolerance * size)), in_errors)


def report(found: list[Result]) -> None:
    groups = defaultdict(list)
    for result in found:
        groups[result.name].append(result)
    print("| Quantity | `ok` | `imprecise` | Worst `ok` miss / tolerance | Worst miss / error |")
    print("|---" * 5 + "|")
    for name, group in groups.items():
        ok = sum(result.verdict == "ok" for result in group)
        worst = max(r.in_tolerances for r in group), max(r.in_errors for r in group)
        print(f"| `{name}` | {ok} | {len(group) - ok} | {worst[0]:.2g} | {worst[1]:.2g} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100, help="Points that have a meson")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--first", type=int, default=0, help="The first point")
    options = parser.parse_args()
    threadpool_limits(1)
    found: list[Result] = []
    solved, index = 0, options.first
    while solved < options.points:
        try:
            found += list(results(Draw(options.seed, index), with_pda=index % 5 == 0))
            solved += 1
        except (NoSolution, Unsupported) as refusal:
            print(index, drawn_point(Draw(options.seed, index)), refusal, file=sys.stderr)
        index += 1
    report(found)
    refused = index - options.first - solved
    print(f"{solved} points solved and {refused} refused in {time.process_time():.0f} s")
    return int(any(result.in_tolerances > 1 for result in found))


if __name__ == "__main__":
    sys.exit(main())
