"""Plots from Python. matplotlib is loaded only when one is drawn."""

import os
from typing import TYPE_CHECKING, Any

from lfscan.local import open_results

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


def plot(
    results: "xr.Dataset | str | os.PathLike[str]",
    variable: str,
    *,
    along: str | None = None,
    kind: str = "auto",
    figure: "Figure | None" = None,
    **selection: Any,
) -> "Figure":
    """Draw a variable of a scan, or `"cuts"`, from its Dataset or the path of its store.

    Keywords select by coordinate: `beta=0.5`, `x=[0, 1]`, `alpha=slice(0, 1)`. `along` names the
    horizontal axis, `kind` is `"lines"` or `"map"`, and `figure` is an empty figure to draw on.
    """
    from lfresults import plots

    if isinstance(results, str | os.PathLike):
        results = open_results(results)
    return plots.plot(results, variable, selection.items(), figure=figure, along=along, kind=kind)
