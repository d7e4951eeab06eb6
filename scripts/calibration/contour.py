"""Measure the true errors of the contour method, and compare them with those it reports.

    python -m scripts.calibration.contour [SAMPLE ...] [--points N] [--seed S] [--verbose]

The truth is a reference row, or the Nakanishi method wherever that is ten times more accurate,
or above threshold the Mellin moments.
Errors are relative to the largest value of their curve. The exit status is 1 if under 90 % of
values lie within twice their error, or if a value marked ok misses its tolerance.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import lfengine
from lfengine.scalar.parameters import SPM_TOLERANCE

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests import reference

ALPHA = np.array([-0.97, -0.9, -0.7, -0.5, -0.2, 0.0, 0.043, 0.3, 0.668, 0.8, 0.9])
X = np.array([0.0, 0.039, 0.326, 2.05, 20.0])

Arguments = dict[str, Any]


class Curve(NamedTuple):
    name: str
    true_error: np.ndarray
    reported_error: np.ndarray
    ok: bool


def _model(rng: np.random.Generator, lightest: float, heaviest: float) -> Arguments:
    return {
        "beta": float(np.exp(rng.uniform(np.log(lightest), np.log(heaviest)))),
        "epsilon": rng.uniform(-0.6, 0.6) * (rng.random() < 0.5),
        "delta": rng.uniform(0, 0.5) * (rng.random() < 0.3),
    }


def _inside(rng: np.random.Generator, arguments: Arguments, nearest: float) -> Arguments:
    """Add a √t below threshold and inside the sector that the complex poles leave."""
    height = rng.uniform(0.05, 0.95)
    edge = height * np.tan(np.arctan(arguments["delta"]) / 2)
    return arguments | {"sqrt_t": complex(edge + nearest * 8 ** rng.random(), height)}


def _corner(rng: np.random.Generator) -> Arguments:
    arguments = _model(rng, 0.02, 10) | {"epsilon": rng.uniform(-0.9, 0.9)}
    return _inside(rng, arguments | {"beta": arguments["beta"] * (rng.random() > 0.15)}, 0.02)


SAMPLES: dict[str, Callable[[np.random.Generator], Arguments]] = {
    "typical": lambda rng: _inside(rng, _model(rng, 0.5, 10), 0.1),
    "light": lambda rng: _inside(rng, _model(rng, 0.05, 0.5), 0.1),
    "corners": _corner,
    "above": lambda rng: _model(rng, 1, 10) | {"sqrt_t": complex(*rng.uniform((0.4, 1), (1, 1.5)))},
    "excited": lambda rng: _inside(rng, _model(rng, 0.5, 10), 0.1) | {"state": rng.integers(1, 4)},
    "reducer": lambda rng: _model(rng, 0.5, 10) | {"mass": rng.uniform(0, 1.9)},
}


def _curve(name: str, found: lfengine.Estimate, truth: np.ndarray) -> Curve:
    size = np.abs(truth).max()
    true_error = np.nan_to_num(np.abs(found.value - truth), nan=np.inf)
    return Curve(name, true_error.ravel() / size, found.error.ravel() / size, found.ok)


def reference_curves() -> Iterator[Curve]:
    for row in reference.WAVE_FUNCTIONS:
        if row["sqrt_t"][0]:
            state = lfengine.solve(**reference.arguments(row), method="contour")
            yield _curve("pda", state.pda(row["alpha"]), reference.values(row, "pda"))
            yield _curve("lfwf", state.lfwf(row["alpha"], row["x"]), reference.values(row, "lfwf"))


def point_curves(arguments: Arguments) -> Iterator[Curve]:
    exact = lfengine.solve(**arguments, method="nakanishi", tolerance=1e-5)
    state = lfengine.solve(**arguments, method="contour")
    for name, axes in (("pda", [ALPHA]), ("lfwf", [ALPHA, X]), ("distribution", [ALPHA])):
        truth, found = (getattr(s, name)(*axes) for s in (exact, state))
        if truth.error.max() < 0.1 * found.error.max():
            yield _curve(name, found, truth.value)


def moment_curves(arguments: Arguments) -> Iterator[Curve]:
    """Above threshold the truth is the Mellin moments, which need no SPM."""
    state, order = lfengine.solve(**arguments, method="contour"), np.arange(7)
    nodes, weights = np.polynomial.legendre.leggauss(48)
    theta = np.pi / 2 * (nodes + 1)
    matrix = np.pi / 4 * weights * np.sin(theta) * np.cos(theta / 2) ** (2 * order[:, None])
    pda = state.pda(np.cos(theta))
    found = lfengine.Estimate(matrix @ pda.value, matrix @ pda.error, reason=pda.reason)
    yield _curve("moments of pda", found, state.moments(order).value)


def random_curves(sample: str, points: int, seed: int, verbose: bool) -> Iterator[Curve]:
    rng = np.random.default_rng(seed)
    for _ in range(points):
        arguments, start = SAMPLES[sample](rng), time.process_time()
        try:
            curves = list((moment_curves if sample == "above" else point_curves)(arguments))
        except lfengine.Unsupported as reason:
            print(f"  left out {_describe(arguments)}: {reason}")
            continue
        if verbose:
            errors = (f"{c.true_error.max():.0e}/{c.reported_error.max():.0e}" for c in curves)
            print(f"  {_describe(arguments)}", *errors, f"{time.process_time() - start:.1f} s")
        yield from curves


def _describe(arguments: Arguments) -> str:
    return " ".join(f"{key}={value:.3g}" for key, value in arguments.items())


def report(sample: str, curves: list[Curve]) -> bool:
    """Print a row of the table for each observable, and say whether all of them pass."""
    passed = bool(curves)
    for name in dict.fromkeys(curve.name for curve in curves):
        chosen = [curve for curve in curves if curve.name == name]
        true = np.concatenate([curve.true_error for curve in chosen])
        reported = np.concatenate([curve.reported_error for curve in chosen])
        worst = [curve.true_error.max() for curve in chosen if curve.ok]
        covered = np.mean(true <= 2 * reported)
        print(
            f"| {sample} | `{name}` | {len(worst)} of {len(chosen)} | {np.median(true):.0e} "
            f"| {max(worst, default=0):.0e} | {np.median(reported):.0e} | {100 * covered:.1f} % |",
            flush=True,
        )
        passed &= covered >= 0.9 and max(worst, default=0) <= SPM_TOLERANCE
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("samples", nargs="*", help=f"of reference, {', '.join(SAMPLES)}")
    parser.add_argument("--points", type=int, default=20, help="points in each random sample")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--verbose", action="store_true", help="print every point")
    options = parser.parse_args()
    if unknown := set(options.samples) - {"reference", *SAMPLES}:
        parser.error(f"unknown sample {unknown.pop()}")
    print("| Sample | Curve | ok | Median true | Worst true, if ok | Median reported | Within 2× |")
    print("|---|---|---|---|---|---|---|")
    passed = True
    for sample in options.samples or ["reference", *SAMPLES]:
        if sample == "reference":
            curves = reference_curves()
        else:
            curves = random_curves(sample, options.points, options.seed, options.verbose)
        passed &= report(sample, list(curves))
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
