"""Curves with error bands. Values that are not ok break the solid line."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lfresults.plots.labels import scale_for
from lfresults.plots.sheet import Sheet
from lfresults.plots.smoothing import smoothed

_MOST_MARKERS, _MOST_MARKED_CURVES = 30, 12


def draw_curves(axes: Axes, sheet: Sheet, colours: list[Any], look: dict[str, Any]) -> None:
    """`look` sets one scan apart from another in the same colours."""
    rows, columns = sheet.values.shape
    is_sparse = columns <= _MOST_MARKERS and rows <= _MOST_MARKED_CURVES
    for row, colour in enumerate(colours):
        solid = {"color": colour, "linewidth": 1.5, "marker": "o", "markersize": 3.5} | look
        _draw_curve(axes, sheet, row, sheet.is_ok[row], is_sparse, solid)
        if sheet.is_doubtful[row].any():
            dashed = {
                "color": colour,
                "linewidth": 1,
                "marker": "o",
                "markersize": 4.5,
                "ls": "--",
                "mfc": "w",
            }
            _draw_curve(axes, sheet, row, sheet.is_doubtful[row], is_sparse, dashed)
    if sheet.abscissa_label:
        _span(axes, sheet.abscissa)
    else:
        _describe_single_value(axes, sheet.values.item(), sheet.errors.item())


def _draw_curve(
    axes: Axes, sheet: Sheet, row: int, part: np.ndarray, mark_all: bool, style: dict[str, Any]
) -> None:
    at, errors, colour = sheet.abscissa[row], sheet.errors[row], style["color"]
    values = np.where(part, sheet.values[row], np.nan)
    present, is_joined = (
        np.pad(np.isfinite(values), 1),
        sheet.is_curve and style.get("ls") != "none",
    )
    # A point without neighbours has neither line nor band, and would not be seen.
    alone = present[1:-1] & ~(is_joined & (present[:-2] | present[2:]))
    fine, curve = smoothed(at, values) if is_joined and sheet.is_smooth else (at, values)
    marked = (
        np.isin(fine, at[present[1:-1] if mark_all else alone])
        if len(fine) > len(at)
        else alone | mark_all
    )
    line: dict[str, Any] = {} if is_joined else {"ls": "none"}
    axes.plot(fine, curve, markevery=marked.tolist(), **style | line)
    if is_joined:
        width = np.interp(fine, at, errors) if len(fine) > len(at) else errors
        axes.fill_between(fine, curve - width, curve + width, color=colour, alpha=0.2, linewidth=0)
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
