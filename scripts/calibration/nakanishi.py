"""Check the Nakanishi route above threshold: `python -m scripts.calibration.nakanishi`.

The coupling and the moments are compared with the partial waves, which share no equation with it.
Curves are compared with a grid two digits finer than the one that the result ended on.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from scripts.calibration.domain import ALPHA, Check, X, finer_wave_function, report

_ORDERS = range(7)
_LEAST_SHARE = 0.95


def draw(seed: int, index: int) -> dict[str, Any]:
    """Every parameter sits on an edge of its range for about a quarter of the points."""
    random = np.random.default_rng([seed, index])

    def pick(edges: tuple[float, ...], inside: float) -> float:
        return float(random.choice(edges) if random.random() < 0.25 else inside)

    real = pick((0.2,), 0.2 * 5 ** random.random())
    return {
        "beta": pick((0.1, 10), 10 ** random.uniform(-1, 1)),
        "epsilon": pick((-0.6, 0.6), random.choice([0, random.uniform(-0.6, 0.6)])),
        "sqrt_t": complex(real, pick((1.0, 1.3), random.uniform(1, 1.3))),
    }


def checks(arguments: dict[str, Any], seconds: list[float]) -> Iterator[Check]:
    state, started = lfengine.solve(**arguments, method="nakanishi"), time.process_time()
    curves = {"pda": (ALPHA,), "lfwf": (ALPHA, X), "distribution": (ALPHA,)}
    found = {name: getattr(state, name)(*axes) for name, axes in curves.items()}
    seconds.append(time.process_time() - started)
    waves = lfengine.solve(**arguments, method="contour", tolerance=1e-9)
    yield Check("coupling", arguments, 1e-6, state.coupling, waves.coupling.value)
    yield Check("moments", arguments, 1e-6, state.moments(_ORDERS), waves.moments(_ORDERS).value)
    fine = finer_wave_function(state)
    for name, axes in curves.items():
        yield Check(name, arguments, 1e-6, found[name], getattr(fine, name)(*axes))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=60)
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    seconds: list[float] = []
    with threadpool_limits(1):
        points = (draw(options.seed, index) for index in range(options.points))
        results = [check for point in points for check in checks(point, seconds)]
    report(results)
    print(f"The curves took {np.median(seconds):.2g} s a point, and at most {max(seconds):.2g} s")
    wrong = any(check.ok and check.in_tolerances > 1 for check in results)
    return int(wrong or np.mean([check.ok for check in results]) < _LEAST_SHARE)


if __name__ == "__main__":
    sys.exit(main())
