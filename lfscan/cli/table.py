"""The table with which `lfscan run` ends."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from lfresults.groups import open_groups
from lfresults.selection import Slice, flag_words, observables_in
from lfresults.tables import POINT, model_of
from lfscan.reports import counts
from lfscan.terminal import aligned

Column = tuple[str, list[str]]

MOST_DIGITS = 13


def results_report(store: Path, most_rows: int) -> str:
    sections = [
        ("Continued to physical masses\n" if group else "") + _section(dataset, most_rows)
        for group, dataset in open_groups(store).items()
    ]
    return "\n\n".join(sections)


def with_error(value: complex, error: float) -> tuple[str, str]:
    """A value to the digits that its error supports, and that error, which covers the rounding."""
    if not np.isfinite(value):
        return "-", ""
    if not np.isfinite(error):
        return f"{value:.3g}".replace("j", "i"), "± unknown"
    if not (value or error):
        return "0", "± 0"
    shown = max(error, abs(value) * 10.0 ** (2 - MOST_DIGITS))
    places = max(0, 1 - math.floor(math.log10(shown)))
    if places > MOST_DIGITS + 3:
        text = f"{value:.{max(1, places + math.floor(math.log10(abs(value) or shown)))}e}"
    else:
        text = f"{value:.{places}f}"
    if not error and value == round(value.real):
        return f"{value:g}".replace("j", "i"), "± 0"
    return text.replace("j", "i"), f"± {shown:.1e}"


def _section(dataset: xr.Dataset, most_rows: int) -> str:
    status = dataset["status"].compute()
    shown = min(most_rows, status.size)
    point = Slice("status", dataset[["status"]])
    fixed = sorted(point.fixed, key=point.rank)
    lines = [", ".join(f"{_titled(dataset, name)} = {dataset[name].item():.10g}" for name in fixed)]
    if shown:
        columns = list(_columns(dataset, shown))
        rows = zip(*([title, *cells] for title, cells in columns), strict=True)
        lines.append(aligned(list(rows)))
    if shown < status.size:
        lines.append(f"… and {status.size - shown:,} more; `lfscan export` gives them all")
    tally = {word: int((status == code).sum()) for code, word in flag_words(status).items()}
    lines.append(f"Points: {counts(tally)}")
    return "\n".join(filter(None, lines))


def _columns(dataset: xr.Dataset, rows: int) -> Iterator[Column]:
    point = Slice("status", dataset[["status"]])
    for name in (name for dim in point.dims for name in (point.listed if dim == POINT else [dim])):
        yield _titled(dataset, name), _distinct_texts(_head(dataset, name, rows).tolist())
    if "coupling" in dataset.coords:
        yield "πc", [f"{np.pi * value:.10g}" for value in _head(dataset, "coupling", rows)]
    for name in observables_in(dataset):
        if name not in dataset.coords:
            yield from _observable_columns(dataset, name, rows)
    words = flag_words(dataset["status"])
    yield "status", [words[code] for code in _head(dataset, "status", rows).tolist()]
    reasons = _head(dataset, "reason", rows).tolist()
    if any(reasons):
        yield "reason", reasons


def _titled(dataset: xr.Dataset, name: str) -> str:
    unit = dataset[name].attrs.get("units")
    return f"{name} [{unit}]" if unit else name


def _distinct_texts(values: list[float]) -> list[str]:
    texts = [f"{value:.10g}" for value in values]
    return texts if len(set(texts)) == len(set(values)) else list(map(repr, values))


def _observable_columns(dataset: xr.Dataset, name: str, rows: int) -> Iterator[Column]:
    errors = _head(dataset, f"{name}_error", rows)
    if model_of(dataset).observables[name].dims:
        largest = errors.reshape(rows, -1).max(axis=1)
        yield f"{name} error", ["-" if np.isnan(e) else f"≤ {e:.1e}" for e in largest]
        return
    values = _head(dataset, name, rows)
    for title, factor in (
        {"c": 1.0, "πc": np.pi} if name == "coupling" else {_titled(dataset, name): 1.0}
    ).items():
        cells = list(map(with_error, (factor * values).tolist(), (factor * errors).tolist()))
        yield title, [value for value, _ in cells]
        yield "error", [error for _, error in cells]


def _head(dataset: xr.Dataset, name: str, rows: int) -> np.ndarray:
    """The first points of a variable, read without touching the rest of a large scan."""
    status, variable = dataset["status"], dataset.variables[name]
    index = np.unravel_index(np.arange(rows), status.shape) if status.ndim else ()
    corner = {dim: at.max() + 1 for dim, at in zip(status.dims, index, strict=True)}
    block = variable.isel({d: slice(n) for d, n in corner.items()}, missing_dims="ignore").compute()
    values = block.set_dims(corner | dict(block.sizes)).values
    return values[index] if index else values[np.newaxis]
