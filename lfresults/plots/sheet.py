"""What one panel shows, as arrays with the axes (across, along)."""

from dataclasses import dataclass

import numpy as np

from lfresults.plots.labels import label
from lfresults.plots.layout import LARGEST_VALUE, Layout
from lfresults.selection import Slice, flag_words
from lfresults.tables import POINT, model_of


@dataclass(frozen=True)
class Sheet:
    abscissa: np.ndarray
    abscissa_label: str
    levels: np.ndarray
    values: np.ndarray
    errors: np.ndarray
    verdicts: np.ndarray
    is_ok: np.ndarray
    # Whether neighbours differ in nothing but the abscissa, so that a line may join them.
    is_curve: bool
    # Whether the quantity is known to have no corners along the abscissa.
    is_smooth: bool

    @property
    def is_doubtful(self) -> np.ndarray:
        """Values that were kept although they are not ok."""
        return np.isfinite(self.values) & ~self.is_ok


def make_sheet(panel: Slice, layout: Layout, part: str) -> Sheet:
    sizes = {dim: panel.data.sizes[dim] for dim in (layout.across, layout.along) if dim}

    def grid(name: str) -> np.ndarray:
        return np.atleast_2d(panel.read(name, {}).set_dims(sizes).values)

    values = _drawable(getattr(grid(panel.name), part))
    error, position = f"{panel.name}_error", f"{panel.name}_position"
    if layout.along == "node" and position in panel.data and not layout.is_map:
        abscissa, title = _drawable(abs(grid(position))), r"$|\sqrt{x}|$ along the contour"
    elif layout.along:
        abscissa, title = grid(layout.along), label(panel.data, layout.along)
    else:
        abscissa, title = np.zeros((1, 1)), ""
    ok_codes = [code for code, word in flag_words(panel.data["status"]).items() if word == "ok"]
    return Sheet(
        abscissa,
        title,
        panel.data[layout.across].values if layout.across else np.zeros(1),
        values,
        _drawable(grid(error)) if error in panel.data else np.zeros(values.shape),
        grid(panel.verdict),
        np.isin(grid(panel.verdict), ok_codes) | (panel.name == "status"),
        not (layout.along and others_along(panel, layout.along)),
        layout.along in ("alpha", "xi") and model_of(panel.data).is_smooth,
    )


def others_along(panel: Slice, dim: str) -> list[str]:
    """The further parameters that vary along a dimension made from a list of points."""
    names = (str(name) for name, values in panel.data.coords.items() if values.dims == (dim,))
    return sorted(set(names) - {dim, POINT, "alpha", "xi"}, key=panel.rank)


def _drawable(values: np.ndarray) -> np.ndarray:
    return np.where(abs(values.astype(float)) <= LARGEST_VALUE, values, np.nan)
