"""Whether what the last release marked `ok` still is: `python -m scripts.calibration.release`.

A lost `ok` or a moved value is excused if the old one lies beyond its tolerance from today's best.
"""

import argparse
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import lfengine
from scripts.calibration.draws import Draw
from scripts.released import RELEASE, Call, in_process

_AXES = {
    "coupling": (),
    "mass": (),
    "parity": (),
    "decay_constant": (),
    "pda": ("alpha",),
    "lfwf": ("alpha", "x"),
    "distribution": ("alpha",),
    "moments": ("order",),
    "chebyshev_moments": ("order",),
    "valence_probability": (),
    "valence_pdf": ("alpha",),
    "valence_tmd": ("alpha", "x"),
    "weight": ("alpha", "x"),
    "amplitude": ("alpha", "omega"),
}
_OF_THE_MONOPOLE = ("pda", "lfwf", "distribution", "moments", "chebyshev_moments")
_GRID = {
    "alpha": [-0.95, -0.6, -0.2, 0, 0.4, 0.8],
    "x": [0, 0.1, 1, 10, 100],
    "order": [*range(7)],
    "omega": [-1, 0, 0.5],
}

Arguments = dict[str, Any]
Questions = dict[str, list[list[float]]]


class _OutOfTime(BaseException):
    pass


class Answer(NamedTuple):
    reason: str
    value: Any = np.nan
    error: Any = np.nan
    method: str = ""


def answers(arguments: Arguments, questions: Questions, seconds: float) -> dict[str, Any]:
    """In either engine. What there is no time for is left out."""

    def time_is_up(*_: object) -> None:
        raise _OutOfTime

    found, state = {}, None
    signal.signal(signal.SIGPROF, time_is_up)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        for name, axes in questions.items():
            try:
                state = state or lfengine.solve(**arguments)
                result = getattr(state, name)(*axes) if axes else getattr(state, name)
                found[name] = result.reason, result.value, result.error, result.method
            except Exception as error:
                found[name] = (f"{type(error).__name__}: {error}",)
        signal.setitimer(signal.ITIMER_PROF, 0)
    except _OutOfTime:
        pass
    return found


def request(seed: int, index: int) -> tuple[Arguments, Questions]:
    draw = Draw(seed, index)
    delta = draw.one_of(draw.between(0, 0.5), draw.decades(-5, 1)) * draw.chance(0.2)
    arguments = {"beta": draw.exchanged_mass(), "delta": delta} | draw.constituents()
    arguments |= draw.kinematics(arguments["epsilon"])
    if "mass" in arguments and draw.chance(0.15):
        arguments["coupling"] = draw.decades(-0.5, 1.5)
        del arguments["mass"]
    elif draw.chance(0.06):
        arguments |= {"model": "monopole", "gamma": draw.decades(-1, 1)}
        del arguments["beta"], arguments["state"]
    arguments |= {
        "method": draw.one_of("auto", "auto", "nakanishi", "contour"),
        "tolerance": draw.tolerance() if draw.chance(0.5) else None,
        "verify": draw.chance(0.05),
    }
    names, on_a_grid = _OF_THE_MONOPOLE if "model" in arguments else _AXES, draw.chance(0.7)
    return arguments, {
        name: [_GRID[a] if on_a_grid or a == "omega" else draw.axis(a) for a in _AXES[name]]
        for name in names
    }


def verdicts(
    old: Call, new: Call, arguments: Arguments, questions: Questions, seconds: float
) -> Iterator[tuple[str, str]]:
    before = {name: Answer(*found) for name, found in old(arguments, questions, seconds).items()}
    questions = {name: questions[name] for name, answer in before.items() if not answer.reason}
    now = new(arguments, questions, 10 * seconds)
    for name, axes in questions.items():
        answer, verdict = Answer(*now.get(name, ("out of time",))), "still ok"
        # Each engine gives the amplitude on nodes of its own.
        is_wrong = partial(_is_wrong, name, before[name], arguments["tolerance"])
        if answer.reason or (name != "amplitude" and is_wrong(answer)):
            sharpest = arguments | {"method": "auto", "tolerance": 1e-10, "verify": False}
            best = Answer(*new(sharpest, {name: axes}, 10 * seconds).get(name, ("",)))
            verdict = "was wrong" if is_wrong(best) else "lost"
            print(verdict, name, axes, arguments, answer.reason, file=sys.stderr)
        yield name, verdict


def _is_wrong(name: str, old: Answer, tolerance: float | None, better: Answer) -> bool:
    is_projected = old.method.startswith("contour") and (_AXES[name] or "valence" in name)
    tolerance = tolerance or (2e-2 if is_projected else 1e-6)
    miss = np.max(abs(old.value - better.value) - better.error)
    return bool(miss > tolerance * np.max(abs(old.value)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=500)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--first", type=int, default=0, help="The first point")
    parser.add_argument("--seconds", type=float, default=4, help=f"Of {RELEASE}, for one point")
    parser.add_argument("--method", help="In place of a drawn one")
    options = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    function = "scripts.calibration.release:answers"
    with in_process(function, released=True) as old, in_process(function, released=False) as new:
        for index in range(options.first, options.first + options.points):
            arguments, questions = request(options.seed, index)
            arguments["method"] = options.method or arguments["method"]
            counts.update(verdicts(old, new, arguments, questions, options.seconds))
    columns = "still ok", "was wrong", "lost"
    print(f"| `ok` at {RELEASE} | {' | '.join(columns)} |\n|---|---|---|---|")
    for name in _AXES:
        print(f"| `{name}` | {' | '.join(str(counts[name, verdict]) for verdict in columns)} |")
    return int(any(verdict == "lost" for _, verdict in counts))


if __name__ == "__main__":
    sys.exit(main())
