"""Structure against one dense solve, on one thread: `python -m benchmarks.structure`."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from benchmarks.baseline import dense_coupling

ALPHA, Q2 = np.linspace(-1, 1, 41), np.geomspace(0.01, 1e4, 20)
TARGET = 0.1
CORNERS: list[dict[str, Any]] = [
    {"beta": 0.0, "binding": 2.0},
    {"beta": 0.0, "binding": 0.01, "epsilon": 0.6},
    {"beta": 10.0, "binding": 2.0},
    {"beta": 10.0, "binding": 0.01, "epsilon": 0.6},
    {"beta": 1.0, "binding": 1.0, "state": 1},
]


def curves(arguments: dict[str, Any], repeat: int = 0) -> list[lfengine.Estimate]:
    """Each repeat is at a point of its own, so that no cache can answer it."""
    state = lfengine.solve(**arguments | {"binding": arguments["binding"] * (1 - 1e-6 * repeat)})
    return [state.pdf(ALPHA), state.form_factor(Q2)]


def seconds(job: Callable[[int], Any], repeats: int) -> float:
    times = []
    for repeat in range(1, repeats + 1):
        started = time.process_time()
        job(repeat)
        times.append(time.process_time() - started)
    return median(times)


def main() -> None:
    with threadpool_limits(1):
        dense = seconds(lambda _: dense_coupling(4.0, 0.2 + 0.8j), 3)
        print(f"`pdf` at 41 α and `form_factor` at 20 Q²; one dense solve takes {dense:.2f} s\n")
        print("| Point | Time | Dense solves | Target | Reported error |\n|---|---|---|---|---|")
        for arguments in [{"beta": 0.5, "binding": 1.0}, *CORNERS]:
            target = "" if arguments in CORNERS else TARGET
            error = max(found.error.max() / found.value.max() for found in curves(arguments))
            taken = seconds(partial(curves, arguments), 9 if target else 1)
            point = ", ".join(f"{name} {value:g}" for name, value in arguments.items())
            print(f"| {point} | {taken:.2f} s | {taken / dense:.3f} | {target} | {error:.0e} |")


if __name__ == "__main__":
    main()
