"""Put a slice on a figure: a row for the real and the imaginary part, a column a panel."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lfresults.plots.canvas import dress, prepare
from lfresults.plots.curves import add_key, draw_curves, settings_at
from lfresults.plots.labels import add_heading, label
from lfresults.plots.layout import Layout, arrange
from lfresults.plots.maps import draw_map, shared_norm
from lfresults.plots.sheet import Sheet, make_sheet
from lfresults.selection import Slice, flag_words


def plot_slice(
    figure: Figure,
    selected: Slice,
    along: str | None = None,
    kind: str = "auto",
    limit: int | None = None,
) -> None:
    layout = arrange(selected, along, kind)
    layout.shown.check_size(limit)
    shown = layout.shown.loaded()
    panels = _panels(shown, layout.panels)
    is_complex = shown.data[shown.name].dtype.kind == "c"
    parts = {"real": "Re ", "imag": "Im "} if is_complex else {"real": ""}
    grid = _subplots(figure, len(parts), len(panels))
    for row, (part, prefix) in zip(grid, parts.items(), strict=True):
        sheets = [make_sheet(panel, layout, part) for panel in panels]
        _draw_row(figure, list(row), sheets, layout, prefix)
    for index, (column, sheet) in enumerate(zip(grid.T, sheets, strict=True)):
        column[-1].set_xlabel(sheet.abscissa_label)
        if layout.panels and column[-1].get_xscale() == "linear":
            column[-1].locator_params(axis="x", nbins=5)
        if layout.panels:
            column[0].set_title(settings_at(shown, layout.panels, index), fontsize=10)
    if layout.across and not layout.is_map:
        add_key(figure, shown, layout.across)
    add_heading(figure, shown.data, shown.fixed, layout.notes + _bad_points(shown, sheets, layout))


def _panels(shown: Slice, dim: str | None) -> list[Slice]:
    return [shown.at({dim: i}) for i in range(shown.data.sizes[dim])] if dim else [shown]


def _subplots(figure: Figure, rows: int, columns: int) -> np.ndarray:
    prepare(figure, 5.2 + 2.2 * columns, 2.8 + 1.9 * rows)
    grid = figure.subplots(rows, columns, sharex="col", squeeze=False)
    for axes in grid.flat:
        dress(axes)
    return grid


def _draw_row(
    figure: Figure, row: list[Axes], sheets: list[Sheet], layout: Layout, prefix: str
) -> None:
    quantity = prefix + label(layout.shown.data, layout.shown.name)
    if layout.is_map or layout.shown.name == "coupling" or _are_of_like_size(sheets):
        for axes in row[1:]:
            axes.sharey(row[0])
            axes.tick_params(labelleft=False)
    if layout.is_map:
        norm = shared_norm(sheets)
        meshes = [draw_map(axes, sheet, norm) for axes, sheet in zip(row, sheets, strict=True)]
        figure.colorbar(meshes[0], ax=row, label=quantity)
        row[0].set_ylabel(label(layout.shown.data, str(layout.across)))
    else:
        for axes, sheet in zip(row, sheets, strict=True):
            draw_curves(axes, sheet)
            if layout.along in ("x", "q2", "p2") and all(map(_falls_by_decades, sheets)):
                axes.set_yscale("log")
        row[0].set_ylabel(quantity)
        if layout.shown.name == "coupling":
            _add_pi_c(row[-1], prefix)
    for axes, sheet in zip(row, sheets, strict=True):
        if np.isnan(sheet.values).all():
            axes.text(0.5, 0.5, "no values", ha="center", color="0.5", transform=axes.transAxes)


def _are_of_like_size(sheets: list[Sheet]) -> bool:
    sizes = [np.nanmax(abs(sheet.values), initial=0.0) for sheet in sheets]
    return max(sizes) <= 4 * min(sizes)


def _falls_by_decades(sheet: Sheet) -> bool:
    known = sheet.values[np.isfinite(sheet.values)]
    return known.size > 0 and 0 < 100 * known.min() < known.max()


def _add_pi_c(axes: Axes, prefix: str) -> None:
    """Most papers quote πc."""
    axes.tick_params(which="both", right=False)
    there_and_back = (lambda c: np.multiply(c, np.pi), lambda pi_c: np.divide(pi_c, np.pi))
    twin = axes.secondary_yaxis("right", functions=there_and_back)
    twin.set_ylabel(prefix + r"$\pi c$")
    twin.tick_params(direction="in")


def _bad_points(shown: Slice, sheets: list[Sheet], layout: Layout) -> list[str]:
    words = flag_words(shown.data["status"])
    counts = Counter(words[code] for code in shown.data[shown.verdict].values.ravel().tolist())
    listed = [f"{count:,} {word}" for word, count in counts.items() if word != "ok"]
    if not listed:
        return []
    note = f"Points not ok: {', '.join(listed)}"
    if any(sheet.is_doubtful.any() for sheet in sheets):
        mark = "crossed" if layout.is_map else "dashed or hollow"
        note += f" (values that they keep are {mark})"
    return [note]
