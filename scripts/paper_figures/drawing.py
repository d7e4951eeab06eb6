"""Panels, curves and surfaces in one style."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lfresults.plots.canvas import dress, prepare
from lfresults.plots.key import PALETTE

ALPHA = r"$\alpha$"
PARTS = (("Re", np.real), ("Im", np.imag))


def panels(title: str, rows: int, columns: int, height: float = 3.0) -> tuple[Figure, Any]:
    figure = Figure()
    prepare(figure, max(4.0 * columns, 9.0), height * rows + 0.7)
    figure.suptitle(title)
    grid = figure.subplots(rows, columns, squeeze=False)
    for axes in grid.flat:
        dress(axes)
        axes.locator_params(nbins=6)
    return figure, grid


def legend(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)


def surfaces(title: str, count: int) -> tuple[Figure, Any]:
    figure = Figure()
    prepare(figure, 1.5 + 4.5 * count, 4.8)
    figure.suptitle(title)
    return figure, figure.subplots(1, count, squeeze=False, subplot_kw={"projection": "3d"})[0]


def surface(axes: Any, x: Any, y: Any, z: Any, labels: tuple[str, str, str]) -> None:
    """z is indexed by x and y."""
    mesh = np.meshgrid(x, y, indexing="ij")
    axes.plot_surface(*mesh, np.asarray(z), cmap="viridis", edgecolor="w", linewidth=0.2)
    axes.set(xlabel=labels[0], ylabel=labels[1], zlabel=labels[2])
    axes.locator_params(nbins=5)
    axes.set_box_aspect(None, zoom=0.88)


def family(
    row: Any,
    curves: xr.DataArray,
    over: str,
    labels: tuple[str, str, str],
    nakanishi: xr.DataArray | None = None,
) -> None:
    """Real and imaginary parts in two panels, a curve for each value of the dimension `over`.

    `labels` are for the abscissa, the quantity, and a curve, with {} in place of its value.
    """
    (along,) = (dim for dim in curves.dims if dim != over)
    for axes, (part, take) in zip(row, PARTS, strict=True):
        for level, colour in zip(curves[over].values, PALETTE, strict=False):
            curve = curves.sel({over: level})
            label = labels[2].replace("{}", f"{level:g}")
            axes.plot(curve[along], take(curve.values), color=colour, label=label)
        if nakanishi is not None:
            marks = nakanishi.isel({along: slice(None, None, 2)})
            places = marks[along].broadcast_like(marks).values.ravel()
            axes.plot(places, take(marks.values).ravel(), "kx", ms=4, mew=0.8, label="Nakanishi")
        axes.set(xlabel=labels[0], ylabel=f"{part} {labels[1]}")
