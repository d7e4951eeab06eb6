"""Names and scales of axes, which follow from the engine's tables."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lfresults.plots.style import is_narrow
from lfresults.tables import model_of, request_of

_SETTINGS_A_LINE = 5
# Beyond these, margins and cell borders on a logarithmic axis would overflow.
_WIDEST_RATIO = 1e20
_SMALLEST_LOGARITHMIC = 1e-100


def label(dataset: xr.Dataset, name: str) -> str:
    """For an axis, with its unit."""
    row = _row(dataset, name)
    return symbol(dataset, name) + (f" [{row.unit}]" if row and row.unit else "")


def symbol(dataset: xr.Dataset, name: str) -> str:
    if row := _row(dataset, name):
        return str(row.label)
    stem, _, suffix = name.rpartition("_")
    if stem in model_of(dataset).observables:
        return f"{suffix} of {label(dataset, stem)}"
    return r"$\xi$" if name == "xi" else plain_text(name)


def setting(dataset: xr.Dataset, name: str, value: float) -> str:
    """`x = 0.1`: the symbol alone, without the definition that an axis label may add."""
    (short, defined, _), row = symbol(dataset, name).partition(" = "), _row(dataset, name)
    number = f"{value:.6g}".replace("-", "−") + (f" {row.unit}" if row and row.unit else "")
    return f"{short}{'$' if defined else ''} = {number}"


def _row(dataset: xr.Dataset, name: str) -> Any:
    model = model_of(dataset)
    return model.observables.get(name) or model.parameters.get(name) or model.axes.get(name)


def add_heading(
    figure: Figure,
    dataset: xr.Dataset,
    fixed: Mapping[str, float],
    notes: list[str],
    title: str | None = None,
    name: str | None = None,
) -> None:
    """Above the plot a `title`, or else the scan's name and the fixed values; remarks below it."""
    model = model_of(dataset)
    order, parameters = [*model.parameters, *model.axes, *fixed], model.parameters
    settings = [
        setting(dataset, name, fixed[name])
        for name in sorted(fixed, key=order.index)
        if name not in parameters or fixed[name] != parameters[name].default
    ]
    width, size = (2, 9) if is_narrow(figure) else (_SETTINGS_A_LINE, 11)
    name = request_of(dataset).get("name", "") if name is None else name
    lines = [plain_text(name, int(figure.get_figwidth() * 8.2))]
    lines += [",   ".join(settings[at : at + width]) for at in range(0, len(settings), width)]
    if heading := "\n".join(filter(None, lines)) if title is None else title:
        figure.suptitle(heading, fontsize=size)
    if notes:
        figure.supxlabel("\n".join(notes), fontsize=size - 3, color="0.35", wrap=True)


def plain_text(name: str, width: int = 60) -> str:
    # matplotlib would parse what stands between dollar signs as a formula.
    visible = "".join(c if c.isprintable() else " " for c in name)
    return "\n".join(textwrap.wrap(visible, min(width, 60), max_lines=2, placeholder="…")).replace(
        "$", r"\$"
    )


def scale_for(values: np.ndarray) -> dict[str, Any]:
    """Arguments of `set_xscale`: logarithmic if the values crowd towards zero."""
    positive = values[values > max(_SMALLEST_LOGARITHMIC, values.max() / _WIDEST_RATIO)]
    if (values < 0).any() or positive.size < 3:
        return {"value": "linear"}
    low, high = float(positive.min()), float(positive.max())
    if high < 50 * low or np.sort(positive)[(positive.size - 1) // 2] > high / 4:
        return {"value": "linear"}
    if positive.size < values.size:
        return {"value": "symlog", "linthresh": low, "linscale": 0.5}
    return {"value": "log"}
