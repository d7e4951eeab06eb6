"""Look for a wrong `ok` in all that `solve` accepts: `python -m scripts.calibration.whole_range`.

A result counts only if a truth is found whose own error is well below the tolerance.
"""

import argparse
import signal
import sys
import traceback
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from lfengine import Estimate, NoSolution, Unsupported
from lfengine.scalar.model import LADDER
from lfengine.scalar.parameters import SPM_TOLERANCE
from scripts.calibration.draws import Draw
from scripts.calibration.truths import Truths

_NUMBERS = ("coupling", "parity", "decay_constant")
_CURVES = ("moments", "pda", "lfwf", "distribution", "chebyshev_moments", "valence_pdf")
# A truth must be this much better than the tolerance that it judges.
_MARGIN = 3


class Result(NamedTuple):
    name: str
    method: str
    # "imprecise", "refused", "no truth", or the source of the truth.
    verdict: str
    in_tolerances: float = 0.0
    detail: str = ""


class _OutOfTime(BaseException):
    pass


def results(seed: int, index: int) -> Iterator[Result]:
    draw = Draw(seed, index)
    settings = draw.model() | draw.constituents()
    kinematics, tolerance = draw.kinematics(settings["epsilon"]), draw.tolerance()
    method = draw.one_of(
        "auto", "auto", "nakanishi", "contour" if "sqrt_t" in kinematics else "auto"
    )
    method = "contour" if draw.chance(0.03) else method
    sharp = max(min((tolerance or 1e-6) / 30, 1e-6), 1e-11)
    truths, asked = Truths(settings | kinematics, sharp), kinematics
    names = [*_NUMBERS, *_CURVES, "pda", "lfwf", "moments"]
    if "mass" in kinematics and draw.chance(0.2):
        asked = {"coupling": lfengine.solve(**settings, **kinematics, tolerance=1e-12).coupling}
    state = lfengine.solve(**settings, **asked, method=method, tolerance=tolerance)
    if "coupling" in asked:
        truths, mass = _at_found_mass(settings, asked["coupling"].value, sharp)
        yield _judged(
            "mass", state.mass, tolerance or 1e-6, [("finer grid", lambda: mass)], repr(state)
        )
        names.remove("coupling")
    for name in names:
        observable = LADDER.observables[name]
        axes = {axis: draw.axis(axis) for axis in observable.axes}
        try:
            found = observable.evaluate(state, axes)
        except (NoSolution, Unsupported):
            yield Result(name, method, "refused")
            continue
        projected = (
            axes
            and found.method.startswith("contour")
            and (name != "moments" or method == "contour" or max(axes["order"]) > 16)
        )
        allowed = tolerance or (SPM_TOLERANCE if projected else 1e-6)
        yield _judged(
            name, found, allowed, truths.of(name, axes, found.method), f"{state!r} {axes}"
        )


def _at_found_mass(
    settings: dict[str, Any], coupling: float, sharp: float
) -> tuple[Truths, Estimate]:
    """The truths at the mass that the sharpest search finds."""
    mass = lfengine.solve(**settings, coupling=coupling, tolerance=1e-11).mass
    return Truths(settings | {"mass": mass.value}, sharp), mass


def _judged(name: str, found: Estimate, tolerance: float, truths: Any, detail: str) -> Result:
    if not found.ok:
        return Result(name, found.method, "imprecise")
    for source, compute in truths:
        with suppress(NoSolution, Unsupported):
            truth = compute()
            size, miss = np.max(abs(truth.value)), np.max(abs(found.value - truth.value))
            size = size if size > 1e-9 else LADDER.observables[name].natural_size or size
            if (
                "single out" not in truth.reason
                and np.max(truth.error) * _MARGIN <= tolerance * size
            ):
                ratio = float(miss / (tolerance * size)) if miss else 0.0
                return Result(name, found.method, source, ratio, f"{detail} {found} {truth}")
    return Result(name, found.method, "no truth")


def report(found: list[Result], abandoned: int, points: int) -> None:
    groups = defaultdict(list)
    for result in found:
        groups[result.name].append(result)
    columns = ("closed form", "other method", "finer grid", "no truth", "imprecise", "refused")
    print(f"| Quantity | {' | '.join(columns)} | Worst `ok` error / tolerance |")
    print("|---" * (len(columns) + 2) + "|")
    for name, group in [*groups.items(), ("all", found)]:
        verdicts = Counter(result.verdict for result in group)
        cells = " | ".join(str(verdicts[column]) for column in columns)
        print(f"| `{name}` | {cells} | {max(r.in_tolerances for r in group):.2g} |")
    print(f"{points} points, of which {abandoned} ran out of time part of the way")


def _time_is_up(*_: object) -> None:
    raise _OutOfTime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=5000, help="`ok` results to judge")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--first", type=int, default=0, help="The first point")
    parser.add_argument("--seconds", type=float, default=4, help="Processor time for one point")
    options = parser.parse_args()
    found: list[Result] = []
    abandoned = crashed = 0
    signal.signal(signal.SIGPROF, _time_is_up)
    threadpool_limits(1)
    for index in count(options.first):
        try:
            signal.setitimer(signal.ITIMER_PROF, options.seconds)
            for result in results(options.seed, index):
                found.append(result)
                if result.in_tolerances > 0.7:
                    print(index, *result, file=sys.stderr, flush=True)
            signal.setitimer(signal.ITIMER_PROF, 0)
        except _OutOfTime:
            abandoned += 1
        except (NoSolution, Unsupported):
            found.append(Result("coupling", "", "refused"))
        except Exception:
            crashed += 1
            print(index, traceback.format_exc(-3), file=sys.stderr, flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if sum(bool(result.detail) for result in found) >= options.results:
            break
    report(found, abandoned, index + 1 - options.first)
    return int(crashed or any(result.in_tolerances > 1 for result in found))


if __name__ == "__main__":
    sys.exit(main())
