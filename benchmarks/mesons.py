"""The Maris-Tandy pion against one dense solve of the scalar model: `python -m benchmarks.mesons`.

A new interaction has a strength of its own, and a further quark a mass of its own, so that no cache
can answer more than it would in a scan.
"""

import resource
import sys
import time
from collections.abc import Callable
from itertools import count
from typing import Any

from threadpoolctl import threadpool_limits

import lfengine
from benchmarks.baseline import dense_coupling

_REPEATS, _MOST_MEGABYTES = 4, 1000
_nudges = count(1)


def pion(new_interaction: bool) -> lfengine.BoundState:
    nudge = 1 + 1e-3 * next(_nudges)
    strength = 0.93 * nudge if new_interaction else 0.93
    return lfengine.solve(model="maris_tandy", strength=strength, quark_mass=0.00374 * nudge)


def numbers(new_interaction: bool) -> None:
    state = pion(new_interaction)
    assert state.mass.ok and state.decay_constant.ok


def pda(new_interaction: bool) -> None:
    assert pion(new_interaction).pda().ok


def seconds(job: Callable[..., Any], *arguments: Any) -> float:
    times = []
    for _ in range(_REPEATS):
        started = time.process_time()
        job(*arguments)
        times.append(time.process_time() - started)
    return min(times)


def main() -> int:
    threadpool_limits(1)
    # The fastest run counts, so not the one that builds the kernels which further masses share.
    jobs = [
        ("Mass and decay constant, new interaction", seconds(numbers, True), 0.5),
        ("The same for a further quark mass", seconds(numbers, False), 0.15),
        ("`pda`, new interaction", seconds(pda, True), 2.0),
        ("The same for a further quark mass", seconds(pda, False), 2.0),
    ]
    unit = 1e6 if sys.platform == "darwin" else 1e3
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    dense = seconds(dense_coupling, 4.0, 0.2 + 0.8j)
    print(f"One dense solve on 96 × 64 points: {dense:.2f} s\n")
    print("| Job | Time | Dense solves | Target |\n|---|---|---|---|")
    for name, taken, target in jobs:
        print(f"| {name} | {taken:.2f} s | {taken / dense:.2f} | {target:g} |")
    print(f"\nLargest memory of the mesons: {megabytes:.0f} MB")
    missed = any(taken > target * dense for _, taken, target in jobs)
    return int(missed or megabytes > _MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
