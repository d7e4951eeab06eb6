"""Curves with error bands. Points that are not ok break the solid line."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from lfresults.plots.labels import label, scale_for, setting
from lfresults.plots.sheet import Sheet, others_along
from lfresults.selection import Slice
from lfresults.tables import POINT

MOST_IN_LEGEND = 12
MOST_MARKERS = 30
# Okabe and Ito's colours stay distinct for colour-blind readers.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
# Viridis without its last yellow, which fades on white.
_GRADED = LinearSegmentedColormap.from_list(
    "graded", matplotlib.colormaps["viridis"](np.linspace(0, 0.9, 32))
)


def draw_curves(axes: Axes, sheet: Sheet) -> None:
    is_sparse = sheet.values.shape[1] <= MOST_MARKERS and sheet.levels.size <= MOST_IN_LEGEND
    for row, colour in enumerate(_colours(sheet.levels)):
        solid = {"color": colour, "linewidth": 1.5, "markersize": 3.5}
        _draw_curve(axes, sheet, row, sheet.is_ok[row], is_sparse, solid)
        if sheet.is_doubtful[row].any():
            dashed = {"color": colour, "linewidth": 1, "markersize": 4.5, "ls": "--", "mfc": "w"}
            _draw_curve(axes, sheet, row, sheet.is_doubtful[row], is_sparse, dashed)
    if sheet.abscissa_label:
        _span(axes, sheet.abscissa)
    else:
        _describe_single_value(axes, sheet.values.item(), sheet.errors.item())


def add_key(figure: Figure, shown: Slice, dim: str) -> None:
    data, levels = shown.data, shown.data[dim].values
    if levels.size > MOST_IN_LEGEND:
        figure.colorbar(_gradient(levels), ax=figure.axes, label=label(data, dim), aspect=30)
        return
    lines = [Line2D([], [], color=colour) for colour in _colours(levels)]
    texts = [settings_at(shown, dim, index) for index in range(levels.size)]
    figure.legend(lines, texts, loc="outside right center", frameon=False, fontsize=9)


def settings_at(shown: Slice, dim: str, index: int) -> str:
    """A listed point goes by its parameters."""
    others = others_along(shown, dim)
    names = others if dim == POINT and others else [dim, *others]
    return ", ".join(setting(shown.data, name, shown.data[name].values[index]) for name in names)


def _draw_curve(
    axes: Axes, sheet: Sheet, row: int, part: np.ndarray, mark_all: bool, style: dict[str, Any]
) -> None:
    at, errors, colour = sheet.abscissa[row], sheet.errors[row], style["color"]
    values = np.where(part, sheet.values[row], np.nan)
    present = np.pad(np.isfinite(values), 1)
    # A point without neighbours has neither line nor band, and would not be seen.
    alone = present[1:-1] & ~(sheet.is_curve & (present[:-2] | present[2:]))
    style = style if sheet.is_curve else style | {"ls": "none"}
    axes.plot(at, values, marker="o", markevery=None if mark_all else alone.tolist(), **style)
    if sheet.is_curve:
        axes.fill_between(
            at, values - errors, values + errors, color=colour, alpha=0.2, linewidth=0
        )
    if alone.any():
        axes.vlines(at[alone], (values - errors)[alone], (values + errors)[alone], color=colour)


def _span(axes: Axes, abscissa: np.ndarray) -> None:
    """Show the whole axis, so that missing points at its ends leave a visible gap."""
    known = np.unique(abscissa[np.isfinite(abscissa)])
    if known.size:
        axes.set_xscale(**scale_for(known))
        axes.update_datalim([(known[0], 0), (known[-1], 0)], updatey=False)
        axes.autoscale_view()
    if abscissa.dtype.kind in "iu" and axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _describe_single_value(axes: Axes, value: float, error: float) -> None:
    axes.set_xticks([])
    axes.set_xlim(-1, 2)
    if np.isfinite(value):
        text = f"{value:.10g} ± {error:.2g}"
        axes.annotate(text, (0, value), (10, 0), textcoords="offset points", va="center")
        half_height = max(3 * np.nan_to_num(error), 0.05 * abs(value)) or 1.0
        axes.set_ylim(value - half_height, value + half_height)


def _gradient(levels: np.ndarray) -> ScalarMappable:
    norm = LogNorm if scale_for(levels)["value"] == "log" else Normalize
    return ScalarMappable(norm(levels.min(), levels.max()), _GRADED)


def _colours(levels: np.ndarray) -> list[Any]:
    if levels.size <= len(PALETTE):
        return list(PALETTE[: levels.size])
    if levels.size <= MOST_IN_LEGEND:
        return [tuple(colour) for colour in _GRADED(np.linspace(0, 1, levels.size))]
    return [tuple(colour) for colour in _gradient(levels).to_rgba(levels)]
