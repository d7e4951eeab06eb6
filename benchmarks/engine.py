"""The engine against the paper's recipe, on one thread: `python -m benchmarks.engine`.

Every timed call is at a point of its own, so that no cache can answer it.
"""

import time
from collections.abc import Callable
from itertools import count
from statistics import median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from benchmarks.baseline import dense_coupling

ALPHA = np.linspace(-0.97, 0.97, 32)
X = np.array([0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100])
COMPLEX = {"beta": 4.0, "sqrt_t": 0.2 + 0.8j}
PHYSICAL = {"beta": 0.5, "mass": 1.0}
CORNERS: list[dict[str, Any]] = [
    {"beta": 0.5, "binding": 1},
    {"beta": 0.0, "binding": 1},
    {"beta": 0.5, "binding": 0.001},
    {"beta": 0.05, "binding": 0.001},
    {"beta": 0.0, "binding": 0.001},
    {"beta": 0.0, "binding": 0.001, "epsilon": 0.9},
    {"beta": 10.0, "binding": 0.001},
    {"beta": 10.0, "binding": 0.001, "epsilon": 0.9},
]
# What is added to an exchange of mass 0.5.
SUMS: dict[str, list[dict[str, float]]] = {
    **{
        f"{n} that attract": [{"mass": mass} for mass in np.geomspace(0.5, 2, n)[1:]]
        for n in (2, 4, 8)
    },
    "2, the second with weight −1": [{"mass": 2, "weight": -1}],
    "2, the second a complex pair": [{"mass": 2, "delta": 0.4}],
    "2, with a repulsive core (weight −2)": [{"mass": 2, "weight": -2}],
}

Job = Callable[[dict[str, Any]], list[lfengine.Estimate]]
_nudges = count(1)


def coupling(arguments: dict[str, Any]) -> list[lfengine.Estimate]:
    return [lfengine.solve(**arguments).coupling]


def curves(arguments: dict[str, Any]) -> list[lfengine.Estimate]:
    state = lfengine.solve(**arguments)
    return [state.pda(ALPHA), state.lfwf(ALPHA, X)]


def seconds(job: Callable[[dict[str, Any]], Any], arguments: dict[str, Any], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        nudge = 1e-6 * next(_nudges)
        moved = {k: v * (1 + nudge) for k, v in arguments.items() if k != "method"}
        moved["beta"] += 1e-9 * nudge
        started = time.perf_counter()
        job(arguments | moved)
        times.append(time.perf_counter() - started)
    return median(times)


def accuracy(job: Job, arguments: dict[str, Any]) -> str:
    """The true error, against the Nakanishi method at 1e-9, and the reported one."""
    exact = job(arguments | {"method": "nakanishi", "tolerance": 1e-9})
    pairs = list(zip(job(arguments), exact, strict=True))
    true = max(np.max(abs(a.value - b.value)) / np.max(abs(b.value)) for a, b in pairs)
    reported = max(np.max(a.error) / np.max(abs(a.value)) for a, _ in pairs)
    return f"{true:.0e} ({reported:.0e})"


def against_baseline() -> None:
    solve = seconds(lambda arguments: dense_coupling(**arguments), COMPLEX, 3)
    exact = coupling(COMPLEX | {"tolerance": 1e-10})[0].value
    miss = abs(dense_coupling(4.0, 0.2 + 0.8j) / exact - 1)
    print(f"One dense solve on 96 × 64 points: {solve:.2f} s, relative error {miss:.0e}\n")
    print("| Job | Time | Baseline | Ratio | Target | True (reported) error |")
    print("|---|---|---|---|---|---|")
    jobs: list[tuple[str, Job, dict[str, Any], int, int, int]] = [
        ("Coupling, β = 4, √t = 0.2+0.8i", coupling, COMPLEX, 301, 1, 1000),
        ("`pda` and `lfwf`, β = 0.5, M = 1", curves, PHYSICAL, 31, 1, 40),
        (
            "The same by contour, β = 4, √t = 0.2+0.8i",
            curves,
            COMPLEX | {"method": "contour"},
            11,
            16,
            150,
        ),
    ]
    for name, job, arguments, repeats, solves, target in jobs:
        taken = seconds(job, arguments, repeats)
        print(
            f"| {name} | {1e3 * taken:.3g} ms | {solves} × {solve:.2f} s "
            f"| {solves * solve / taken:,.0f}× | {target:,}× | {accuracy(job, arguments)} |"
        )


def corners() -> None:
    print("\n| β | Binding | ε | Coupling | `pda` and `lfwf` |\n|---|---|---|---|---|")
    for arguments in CORNERS:
        costs = " | ".join(
            f"{1e3 * seconds(job, arguments, 3):.3g} ms" for job in (coupling, curves)
        )
        beta, binding, epsilon = (arguments.get(k, 0) for k in ("beta", "binding", "epsilon"))
        print(f"| {beta:g} | {binding:g} | {epsilon:g} | {costs} |")


def sums() -> None:
    """Each beside the first of its exchanges alone, in turns."""
    print("\n| Exchanges | Coupling | At 1e-8 | `pda` and `lfwf` |\n|---|---|---|---|")
    jobs = [(coupling, 1e-6, 11), (coupling, 1e-8, 3), (curves, 1e-6, 1)]

    def cost(others: list[dict[str, float]], job: Job, tolerance: float, repeats: int) -> float:
        def summed(arguments: dict[str, Any]) -> Any:
            exchanges = [{"mass": arguments["beta"]}, *others]
            return job({"exchanges": exchanges, "mass": arguments["mass"], "tolerance": tolerance})

        return seconds(summed, PHYSICAL, repeats)

    for name, others in SUMS.items():
        ratios = (median(cost(others, *job) / cost([], *job) for _ in range(9)) for job in jobs)
        print(f"| {name} | {' | '.join(f'{ratio:.1f}×' for ratio in ratios)} |")


def main() -> None:
    with threadpool_limits(1):
        against_baseline()
        corners()
        sums()


if __name__ == "__main__":
    main()
