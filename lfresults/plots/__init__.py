"""The natural plot of each variable, and the picture of a point's cuts and contour."""

from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from lfresults.plots.canvas import IMAGE_TYPES, new_figure, render
from lfresults.plots.cuts import plot_cuts
from lfresults.plots.panels import plot_slice
from lfresults.selection import Choices, select

__all__ = ["CUTS", "IMAGE_TYPES", "plot", "render"]

CUTS = "cuts"


def plot(
    dataset: xr.Dataset,
    variable: str,
    choices: Choices = (),
    *,
    figure: Figure | None = None,
    **options: Any,
) -> Figure:
    """Draw a variable, or `cuts`. The options are those of `plot_slice`."""
    figure = figure or new_figure()
    if variable == CUTS:
        plot_cuts(figure, dataset, choices)
    else:
        plot_slice(figure, select(dataset, variable, choices), **options)
    return figure
