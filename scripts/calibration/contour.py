"""Measure the true errors of the contour method, and compare them with those it reports.

    python -m scripts.calibration.contour [SAMPLE ...] [--points N] [--seed S] [--verbose]

The truth is a reference row or the Nakanishi method, whose own error is allowed for. Errors are
relative to the largest value of their curve. The exit status is 1 if under 95 % of values lie
within twice their error, if a value marked ok misses its tolerance, or if under 90 % of the curves
are ok where that is promised.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import lfengine
from lfengine.scalar.parameters import SPM_TOLERANCE
from scripts.calibration.draws import Draw
from tests import reference

ALPHA = np.array([-0.97, -0.9, -0.7, -0.5, -0.2, 0.0, 0.043, 0.3, 0.668, 0.8, 0.9])
X = np.array([0.0, 0.039, 0.326, 2.05, 20.0])

Arguments = dict[str, Any]


# A truth that errs by more than this cannot judge the default tolerance.
_ROUGHEST_TRUTH = 2e-3
_PROMISED = ("reference", "typical", "above", "light", "reducer")


class Curve(NamedTuple):
    name: str
    true_error: np.ndarray
    reported_error: np.ndarray
    truths_error: np.ndarray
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


def _above(rng: np.random.Generator) -> Arguments:
    arguments, height = _model(rng, 1, 10), rng.uniform(1, 1.4)
    edge = height * np.tan(np.arctan(arguments["delta"]) / 2)
    return arguments | {"sqrt_t": complex(edge + 0.1 * 8 ** rng.random(), height)}


def _sums(rng: np.random.Generator) -> Arguments:
    draw = Draw(0, int(rng.integers(1 << 30)))
    lists = {"exchanges": draw.exchanges()[:3], "propagator": draw.line()[:2]}
    return lists | {"sqrt_t": complex(*rng.uniform((0.3, 0.05), (0.8, 0.9)))}


SAMPLES: dict[str, Callable[[np.random.Generator], Arguments]] = {
    "typical": lambda rng: _inside(rng, _model(rng, 0.5, 10), 0.1),
    "above": _above,
    "light": lambda rng: _inside(rng, _model(rng, 0.05, 0.5), 0.1),
    "reducer": lambda rng: _model(rng, 0.5, 10) | {"mass": rng.uniform(0, 1.8)},
    "corners": _corner,
    "single": lambda rng: _inside(rng, _model(rng, 0.05, 10), 0.1),
    "excited": lambda rng: _inside(rng, _model(rng, 0.5, 10), 0.1) | {"state": rng.integers(1, 4)},
    "sums": _sums,
}


def _curve(name: str, found: lfengine.Estimate, truth: np.ndarray, doubt: Any) -> Curve:
    miss = np.nan_to_num(np.abs(found.value - truth), nan=np.inf)
    errors = np.broadcast_arrays(miss, found.error, doubt)
    true, reported, truths = (np.ravel(error) / np.abs(truth).max() for error in errors)
    return Curve(name, true, reported, truths, found.ok)


def reference_curves() -> Iterator[Curve]:
    for row in reference.WAVE_FUNCTIONS:
        if row["sqrt_t"][0]:
            state = lfengine.solve(**reference.arguments(row), method="contour")
            for name, axes in (("pda", [row["alpha"]]), ("lfwf", [row["alpha"], row["x"]])):
                found = getattr(state, name)(*axes)
                yield _curve(name, found, reference.values(row, name), row[name]["uncertainty"])


def point_curves(arguments: Arguments, alpha: np.ndarray, x: np.ndarray) -> Iterator[Curve]:
    exact = lfengine.solve(**arguments, method="nakanishi", tolerance=1e-5)
    state = lfengine.solve(**arguments, method="contour")
    for name, axes in (("pda", [alpha]), ("lfwf", [alpha, x]), ("distribution", [alpha])):
        truth, found = (getattr(s, name)(*axes) for s in (exact, state))
        if truth.error.max() < _ROUGHEST_TRUTH * np.abs(truth.value).max():
            yield _curve(name, found, truth.value, truth.error)


def _single_value(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """An α close to an end and any x, judged by its own size."""
    alpha = rng.choice([-1, 1]) * (1 - 10 ** rng.uniform(-6, 0))
    return np.array([alpha]), np.array([10 ** rng.uniform(-3, 9)])


def random_curves(sample: str, points: int, seed: int, verbose: bool) -> Iterator[Curve]:
    rng = np.random.default_rng(seed)
    for _ in range(points):
        arguments, start = SAMPLES[sample](rng), time.process_time()
        axes = _single_value(rng) if sample == "single" else (ALPHA, X)
        try:
            curves = list(point_curves(arguments, *axes))
        except (lfengine.Unsupported, lfengine.NoSolution) as reason:
            print(f"  left out {_describe(arguments)}: {reason}")
            continue
        if verbose:
            errors = (f"{c.true_error.max():.0e}/{c.reported_error.max():.0e}" for c in curves)
            print(f"  {_describe(arguments)}", *errors, f"{time.process_time() - start:.1f} s")
        yield from curves


def _describe(arguments: Arguments) -> str:
    return " ".join(f"{k}={v if isinstance(v, list) else f'{v:.3g}'}" for k, v in arguments.items())


def report(sample: str, curves: list[Curve]) -> bool:
    """Print a row of the table for each observable, and say whether all of them pass."""
    passed = bool(curves)
    for name in dict.fromkeys(curve.name for curve in curves):
        chosen = [curve for curve in curves if curve.name == name]
        true, reported, truths = np.concatenate([curve[1:4] for curve in chosen], axis=1)
        worst = [curve.true_error.max() for curve in chosen if curve.ok]
        covered = np.mean(true <= 2 * reported + truths)
        print(
            f"| {sample} | `{name}` | {len(worst)} of {len(chosen)} | {np.median(true):.0e} "
            f"| {max(worst, default=0):.0e} | {np.median(reported):.0e} | {100 * covered:.1f} % |",
            flush=True,
        )
        passed &= covered >= 0.95 and max(worst, default=0) <= SPM_TOLERANCE
        passed &= sample not in _PROMISED or len(worst) >= 0.9 * len(chosen)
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
