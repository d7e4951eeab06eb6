"""The natural plot of each variable, and the picture of a point's cuts and contour."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lfresults.plots.canvas import IMAGE_TYPES, new_figure, render
from lfresults.plots.cuts import plot_cuts
from lfresults.plots.layout import arrange_together
from lfresults.plots.panels import Plot
from lfresults.plots.style import Style
from lfresults.selection import BadSelection, Choices, select
from lfresults.tables import request_of

__all__ = ["CUTS", "IMAGE_TYPES", "Style", "plot", "render"]

CUTS = "cuts"


def plot(
    scans: list[tuple[str | None, xr.Dataset]],
    variable: str,
    choices: Choices = (),
    *,
    figure: Figure | None = None,
    ax: Any = None,
    along: str | None = None,
    kind: str = "auto",
    limit: int | None = None,
    style: Style | None = None,
) -> Figure:
    """Draw a variable, or `cuts`. Each scan comes with its name for the legend, or None."""
    style, choices, axes = (
        style or Style(),
        list(choices),
        None if ax is None else list(np.ravel(ax)),
    )
    figure = axes[0].get_figure(root=True) if axes else figure or new_figure()
    if not scans or (variable == CUTS and len(scans) > 1):
        raise BadSelection("results", "give one scan, or for anything but cuts several")
    if variable == CUTS:
        plot_cuts(figure, scans[0][1], choices, style, axes and axes[0])
        return figure
    slices = [select(data, variable, _applicable(choices, data, scans)) for _, data in scans]
    drawing = Plot(arrange_together(slices, along, kind, limit, bool(axes)), _names(scans), style)
    if axes:
        drawing.on_axes(axes)
    else:
        drawing.on_figure(figure)
    return figure


def _applicable(choices: list[tuple[str, Any]], data: xr.Dataset, scans: Any) -> Choices:
    """A scan of another model may lack a parameter that is chosen for the rest."""
    return [
        c for c in choices if c[0] in data.coords or not any(c[0] in d.coords for _, d in scans)
    ]


def _names(scans: list[tuple[str | None, xr.Dataset]]) -> list[str]:
    """Unless they are given: the first of name, method and model that tells the scans apart."""
    requests: list[Mapping[str, Any]] = [request_of(data) for _, data in scans]
    options = [
        [request.get(key, "") for request in requests] for key in ("name", "method", "model")
    ]
    numbered = [f"scan {number + 1}" for number in range(len(scans))]
    found = next(
        names for names in (*options, numbered) if all(names) and len(set(names)) == len(scans)
    )
    return [
        given if given is not None else name * (len(scans) > 1)
        for (given, _), name in zip(scans, found, strict=True)
    ]
