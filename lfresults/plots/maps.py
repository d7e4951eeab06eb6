"""A quantity over two dimensions as a colour map. Missing points stay blank."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogLocator, MaxNLocator

from lfresults.plots.labels import scale_for
from lfresults.plots.sheet import Sheet


def shared_norm(sheets: list[Sheet]) -> Normalize:
    known = np.concatenate([sheet.values[np.isfinite(sheet.values)] for sheet in sheets])
    if not known.size:
        return Normalize(0, 1)
    is_logarithmic = known.min() > 0 and scale_for(known)["value"] == "log"
    return (LogNorm if is_logarithmic else Normalize)(known.min(), known.max())


def draw_map(axes: Axes, sheet: Sheet, norm: Normalize) -> QuadMesh:
    along = sheet.abscissa[0]
    axes.set_xscale(**scale_for(along))
    axes.set_yscale(**scale_for(sheet.levels))
    axes.grid(False)
    edges = _edges(along, axes.xaxis), _edges(sheet.levels, axes.yaxis)
    mesh = axes.pcolormesh(*edges, np.ma.masked_invalid(sheet.values), norm=norm, rasterized=True)
    if sheet.is_doubtful.any():
        rows, columns = np.nonzero(sheet.is_doubtful)
        size = min(20.0, 1e4 / max(sheet.values.shape) ** 2)
        axes.scatter(along[columns], sheet.levels[rows], size, "red", marker="x", rasterized=True)
    if np.isfinite(sheet.values).sum() > 3 and np.nanmin(sheet.values) < np.nanmax(sheet.values):
        ticks = LogLocator(subs=(1, 3)) if isinstance(norm, LogNorm) else MaxNLocator(8)
        levels = ticks.tick_values(norm.vmin, norm.vmax)  # type: ignore[arg-type]
        axes.contour(along, sheet.levels, sheet.values, levels, colors="w", linewidths=0.6)
    return mesh


def _edges(centres: np.ndarray, axis: Axis) -> np.ndarray:
    """Cell borders halfway between the values, as the axis's own scale sees them."""
    transform = axis.get_transform()
    scaled = transform.transform(centres.astype(float))
    middles = (scaled[1:] + scaled[:-1]) / 2
    ends = 2 * scaled[[0, -1]] - middles[[0, -1]]
    return transform.inverted().transform(np.concatenate([ends[:1], middles, ends[1:]]))
