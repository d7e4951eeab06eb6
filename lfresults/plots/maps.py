"""A quantity over two dimensions as a colour map. Missing points stay blank."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.colors import Normalize

from lfresults.plots.labels import scale_for
from lfresults.plots.sheet import Sheet


def shared_norm(sheets: list[Sheet]) -> Normalize:
    known = np.concatenate([sheet.values[np.isfinite(sheet.values)] for sheet in sheets])
    return Normalize(known.min(), known.max()) if known.size else Normalize(0, 1)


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
    return mesh


def _edges(centres: np.ndarray, axis: Axis) -> np.ndarray:
    """Cell borders halfway between the values, as the axis's own scale sees them."""
    transform = axis.get_transform()
    scaled = transform.transform(centres.astype(float))
    middles = (scaled[1:] + scaled[:-1]) / 2
    ends = 2 * scaled[[0, -1]] - middles[[0, -1]]
    return transform.inverted().transform(np.concatenate([ends[:1], middles, ends[1:]]))
