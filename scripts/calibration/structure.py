"""Judge form factors and parton distributions: `python -m scripts.calibration.structure SAMPLE`.

`domain` is where the default tolerances are promised, `beyond` all real masses and tolerances
that `solve` accepts, and `contour` that method, at a complex √t or through the reducer.
A result counts only if its truth is far better than the tolerance.
"""

import argparse
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import lfengine
from lfengine import Estimate, NoSolution, Unsupported
from lfengine.scalar.model import LADDER
from scripts.calibration.double_sum import Fitted, Massless
from scripts.calibration.draws import Draw
from scripts.calibration.euclidean_checks import Euclidean
from scripts.calibration.structure_draws import beyond, contour, grid_axis, in_domain

_PROJECTED = ("pdf", "pdf_moments", "tmd")
_NAMES = ("form_factor", "valence_form_factor", "squared_radius", *_PROJECTED, "gpd")
# A truth must be this much better than the error that it judges.
_MARGIN = 3

Axes = dict[str, np.ndarray]


class Check(NamedTuple):
    name: str
    ok: bool
    truth: str = "no truth"
    in_tolerances: float = 0.0
    # The true error over the reported one, for each value that the truth is sharp enough for.
    in_errors: np.ndarray = np.zeros(0)
    detail: str = ""


def checks(sample: Callable[[Draw], dict[str, Any]], seed: int, index: int) -> Iterator[Check]:
    draw = Draw(seed, index)
    arguments = sample(draw)
    state, tolerance = lfengine.solve(**arguments), arguments.get("tolerance")
    sharpest = 1e-6 if sample is contour else min((tolerance or 1e-6) / 50, 1e-7)
    sharp = lfengine.solve(**arguments | {"tolerance": sharpest, "method": "auto"})
    for name in _PROJECTED if sample is contour else _NAMES:
        observable = LADDER.observables[name]
        axes = {axis: grid_axis(draw, axis, sample is beyond) for axis in observable.axes}
        found = observable.evaluate(state, axes)
        allowed = tolerance or observable.routes[sample is contour].tolerance
        check = _judged(name, found, allowed, _truths(sharp, name, axes, found.method))
        yield check._replace(detail=f"{state!r} {axes} {found}")


def _truths(
    sharp: lfengine.BoundState, name: str, axes: Axes, method: str
) -> Iterator[tuple[str, Estimate]]:
    """The independent ones first."""
    point = sharp._solver.point
    mass = 2 * point.sqrt_t.imag
    if method == "contour+spm":
        yield "other method", LADDER.observables[name].evaluate(sharp, axes)
    if name == "form_factor" and not axes["q2"].any():
        yield "identity", Estimate(np.ones(len(axes["q2"])), 0.0)
    if name == "valence_form_factor" and not axes["q2"].any():
        yield "identity", sharp.valence_probability
    small = name == "form_factor" and mass < 0.9 * (1 + point.epsilon) and axes["q2"].max() <= 1
    low = name == "pdf_moments" and axes["order"].max() < 16
    if (small or low) and abs(point.sqrt_t) > 1e-3 and mass < 1.995:
        yield "partial waves", _twice(Euclidean, sharp, name, axes)
    # Towards α = 1 the terms of the double sum cancel.
    if hasattr(Massless, name) and mass < 1.995 and axes["alpha"].max() < 1 - 1e-5:
        if point.kernel.poles == ((1, 0),):
            with suppress(Unsupported):
                yield "closed form", _twice(Massless, sharp, name, axes)
        if method == "contour":
            yield "double sum", _twice(Fitted, sharp, name, axes)
    if method == "nakanishi":
        yield "finer grid", LADDER.observables[name].evaluate(sharp, axes)


def _twice(truth: Any, sharp: lfengine.BoundState, name: str, axes: Axes) -> Estimate:
    with np.errstate(all="ignore"):
        rough, fine = (getattr(truth(sharp, fineness), name)(**axes) for fineness in (0, 1))
    norm = 2 * sharp.decay_constant.error / sharp.decay_constant.value if truth is Massless else 0
    return Estimate(fine, abs(fine - rough) + (norm + 1e-12) * abs(fine))


def _judged(name: str, found: Estimate, tolerance: float, truths: Iterator[Any]) -> Check:
    if not found.ok:
        return Check(name, False)
    with suppress(Unsupported):
        for source, truth in truths:
            allowed, miss = tolerance * np.max(abs(truth.value)), abs(found.value - truth.value)
            if _MARGIN * np.max(truth.error) <= allowed:
                resolved = np.ravel(_MARGIN * truth.error < found.error)
                ratios = np.ravel(miss)[resolved] / np.ravel(found.error)[resolved]
                return Check(name, True, source, np.max(miss) / allowed, ratios)
    return Check(name, True)


def report(found: list[Check]) -> None:
    groups = defaultdict(list)
    for check in found:
        groups[check.name].append(check)
    print("| Quantity | `ok` | Independent truth | Finer grid | Error/tolerance | Error/reported |")
    print("|---" * 6 + "|")
    for name, group in groups.items():
        truths, ok = Counter(check.truth for check in group), sum(check.ok for check in group)
        independent = len(group) - truths["finer grid"] - truths["no truth"]
        worst = max(check.in_tolerances for check in group)
        ratio = max(check.in_errors.max(initial=0) for check in group)
        print(
            f"| `{name}` | {ok} of {len(group)} | {independent} | {truths['finer grid']} "
            f"| {worst:.2g} | {ratio:.2g} |"
        )


def main() -> int:
    samples = {"domain": in_domain, "beyond": beyond, "contour": contour}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", choices=samples)
    parser.add_argument("--points", type=int, default=60)
    parser.add_argument("--first", type=int, default=0, help="The first point")
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    found: list[Check] = []
    threadpool_limits(1)
    for index in range(options.first, options.first + options.points):
        with suppress(NoSolution, Unsupported):
            for check in checks(samples[options.sample], options.seed, index):
                found.append(check)
                missed = not check.ok and options.sample == "domain"
                if missed or max(check.in_tolerances, check.in_errors.max(initial=0)) > 0.7:
                    print(index, *check, file=sys.stderr, flush=True)
    report(found)
    return int(any(check.in_tolerances > 1 for check in found))


if __name__ == "__main__":
    sys.exit(main())
