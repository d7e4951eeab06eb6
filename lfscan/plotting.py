"""Plots from Python. matplotlib is loaded only when one is drawn."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lfscan.local import open_results

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    Results = xr.Dataset | str | os.PathLike[str]


def plot(
    results: "Results | Sequence[Results] | Mapping[str, Results]",
    variable: str,
    *,
    along: str | None = None,
    kind: str = "auto",
    figure: "Figure | None" = None,
    ax: Any = None,
    label: str | None = None,
    title: str | None = None,
    size: tuple[float, float] | None = None,
    xscale: str | None = None,
    yscale: str | None = None,
    xlim: tuple[float | None, float | None] | None = None,
    ylim: tuple[float | None, float | None] | None = None,
    **selection: Any,
) -> "Figure":
    """Draw a variable, or `"cuts"`, from a Dataset or the path of a store.

    A list of them, or a dict by their labels, is overlaid. Other keywords select by coordinate:
    `beta=0.5`, `x=[0, 1]`, `alpha=slice(0, 1)`. `along` names the horizontal axis, and `kind` is
    `"lines"` or `"map"`. `figure` is an empty figure to draw on; `ax` is one of matplotlib's axes,
    or two for complex values. `size` is in inches.
    """
    from lfresults import plots

    pairs: Any = [(label, results)]
    if isinstance(results, dict | list | tuple):
        pairs = results.items() if isinstance(results, dict) else ((None, one) for one in results)
    scans = [
        (name, open_results(r) if isinstance(r, str | os.PathLike) else r) for name, r in pairs
    ]
    style = plots.Style(title, size, xscale, yscale, xlim, ylim)
    options: dict[str, Any] = {"figure": figure, "ax": ax, "along": along, "kind": kind}
    return plots.plot(scans, variable, selection.items(), style=style, **options)
