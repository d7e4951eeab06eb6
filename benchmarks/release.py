"""The engine beside that of the last release, on one thread: `python -m benchmarks.release`.

Each engine runs in a process of its own, and the two take turns, so that a drift in the machine's
speed hits both alike. Every timed call is at a new point, so that no cache can answer it.
"""

import argparse
import os
import sys
import time
from itertools import count
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import lfengine
from scripts.released import RELEASE, in_process

_ALLOWED_LOSS = 1 / 1.1
_GRID = {"alpha": np.linspace(-0.97, 0.97, 32), "x": [0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]}

_calls = count(1)


class Job(NamedTuple):
    observables: str
    arguments: dict[str, Any]
    calls: int
    gain: float = _ALLOWED_LOSS


def _corner(beta: float, binding: float, epsilon: float = 0, **gains: float) -> list[Job]:
    arguments = {"beta": beta, "binding": binding, "epsilon": epsilon}
    calls = 15 if beta or binding > 0.01 else 1  # one quick call is mostly noise
    return [
        Job("coupling", arguments, calls, gains.get("coupling", _ALLOWED_LOSS)),
        Job("pda lfwf", arguments, 1, gains.get("curves", _ALLOWED_LOSS)),
    ]


_COMPLEX = {"beta": 4.0, "sqrt_t": "0.2+0.8j"}
JOBS = [
    Job("coupling", _COMPLEX, 51),
    Job("pda lfwf", {"beta": 0.5, "mass": 1.0}, 5, 2),
    Job("pda lfwf", _COMPLEX | {"method": "contour"}, 3, 2),
    Job("pda", {"beta": 4.0, "mass": 1.0, "method": "contour"}, 1, 4),
    Job("coupling", {"beta": 0.5, "binding": 1}, 51),
    Job("coupling", {"beta": 0.25, "binding": 0.3}, 21),
    *_corner(0, 1),
    *_corner(0.5, 0.001),
    *_corner(0.05, 0.001),
    *_corner(0, 0.001),
    *_corner(0, 0.001, 0.9, coupling=4),
    *_corner(10, 0.001),
    *_corner(10, 0.001, 0.9, curves=5),
]


def seconds(number: int) -> float:
    """In either engine."""
    job, times = JOBS[number], []
    for _ in range(job.calls):
        nudge = 1e-7 * next(_calls)
        arguments = {k: _moved(k, v, nudge) for k, v in job.arguments.items()}
        started = time.process_time()
        state = lfengine.solve(**arguments)
        for name in job.observables.split():
            found = getattr(state, name)
            if name != "coupling":
                found = found(_GRID["alpha"]) if name == "pda" else found(**_GRID)
            assert found.ok, (job, found.reason)
        times.append(time.process_time() - started)
    return median(times)


def _moved(name: str, value: Any, nudge: float) -> Any:
    if name == "method":
        return value
    moved = (complex(value) if name == "sqrt_t" else value) * (1 + nudge)
    return moved + 1e-9 * nudge if name == "beta" else moved


def compare(jobs: list[Job], rounds: int) -> bool:
    """Prints a table, and returns whether every job reached its gain."""
    met, function = True, "benchmarks.release:seconds"
    print(f"| Job | Point | {RELEASE} | Now | Gain | Target |\n|---|---|---|---|---|---|")
    with in_process(function, released=True) as old, in_process(function, released=False) as new:
        for job in jobs:
            pairs = [(old(JOBS.index(job)), new(JOBS.index(job))) for _ in range(rounds)]
            before, now = (median(side) for side in zip(*pairs, strict=True))
            gain = median(a / b for a, b in pairs)
            met &= gain >= job.gain
            point = ", ".join(f"{k} {v}" for k, v in job.arguments.items() if v or k == "beta")
            times = f"{1e3 * before:.3g} ms | {1e3 * now:.3g} ms"
            print(f"| {job.observables} | {point} | {times} | {gain:.2f}× | {job.gain:.2g}× |")
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", default="", help="Only the jobs whose description holds this")
    options = parser.parse_args()
    # The cores of a virtual machine drift apart, so both engines get the same one.
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    return int(not compare([job for job in JOBS if options.only in str(job)], options.rounds))


if __name__ == "__main__":
    sys.exit(main())
