"""Put slices on a figure: a row for the real and the imaginary part, a column a panel."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lfresults.plots.canvas import dress, prepare
from lfresults.plots.curves import draw_curves
from lfresults.plots.key import Key, settings_at
from lfresults.plots.labels import add_heading, label, plain_text
from lfresults.plots.layout import Layout
from lfresults.plots.maps import draw_map, shared_norm
from lfresults.plots.sheet import Sheet, make_sheet
from lfresults.plots.style import Style
from lfresults.selection import XI, BadSelection, Slice, flag_words

# On a user's axes: how many colours our plots there have taken.
_COLOURS_TAKEN = "_lfscan_colours"


@dataclass(frozen=True)
class Plot:
    """The layouts of one or more scans, which agree in their dimensions, and a name for each."""

    layouts: list[Layout]
    names: list[str]
    style: Style

    def on_figure(self, figure: Figure) -> None:
        first = self.layouts[0]
        rows, columns = len(self._parts), len(_panels(first))
        prepare(figure, *(self.style.size or (5.2 + 2.2 * columns, 2.8 + 1.9 * rows)))
        grid = figure.subplots(rows, columns, sharex="col", squeeze=False)
        for axes in grid.flat:
            dress(axes)
        key = self._draw(grid, 0)
        fixed = {
            k: v
            for k, v in first.shown.fixed.items()
            if all(o.shown.fixed.get(k) == v for o in self.layouts)
        }
        title = "" if self.style.title is None and len(self.layouts) > 1 else None
        notes = [note for layout in self.layouts for note in layout.notes + _bad_points(layout)]
        add_heading(
            figure,
            first.shown.data,
            fixed,
            list(dict.fromkeys(notes)),
            self.style.title,
            name=title,
        )
        if not first.is_map:
            key.add_to_figure(figure)

    def on_axes(self, axes: Sequence[Axes]) -> None:
        if len(axes) != len(self._parts):
            wanted = "two, for the real and the imaginary part" if len(self._parts) == 2 else "one"
            raise BadSelection("ax", f"of axes this plot takes {wanted}")
        taken = getattr(axes[0], _COLOURS_TAKEN, 0)
        key = self._draw(np.array(axes)[:, None], taken)
        setattr(axes[0], _COLOURS_TAKEN, taken + key.size)
        if not self.layouts[0].is_map:
            key.add_to_axes(axes[0])
        if self.style.title is not None:
            axes[0].set_title(self.style.title)

    @property
    def _parts(self) -> dict[str, str]:
        is_complex = any(o.shown.data[o.shown.name].dtype.kind == "c" for o in self.layouts)
        return {"real": "Re ", "imag": "Im "} if is_complex else {"real": ""}

    def _draw(self, grid: np.ndarray, first_colour: int) -> Key:
        first = self.layouts[0]
        scans = [
            (plain_text(name), o.shown) for name, o in zip(self.names, self.layouts, strict=True)
        ]
        key = Key(scans, first.across, first_colour)
        for row, (part, prefix) in zip(grid, self._parts.items(), strict=True):
            sheets = [[make_sheet(panel, o, part) for panel in _panels(o)] for o in self.layouts]
            _draw_row(list(row), sheets, first, key, prefix)
            for axes in row:
                self.style.apply_scales(axes)
        for index, (column, sheet) in enumerate(zip(grid.T, sheets[0], strict=True)):
            column[-1].set_xlabel(sheet.abscissa_label)
            if first.panels and column[-1].get_xscale() == "linear":
                column[-1].locator_params(axis="x", nbins=5)
            if first.panels:
                column[0].set_title(settings_at(first.shown, first.panels, index), fontsize=10)
        return key


def _panels(layout: Layout) -> list[Slice]:
    shown, dim = layout.shown, layout.panels
    return [shown.at({dim: i}) for i in range(shown.data.sizes[dim])] if dim else [shown]


def _draw_row(
    row: list[Axes], by_scan: list[list[Sheet]], layout: Layout, key: Key, prefix: str
) -> None:
    shown, sheets = layout.shown, [sheet for panels in by_scan for sheet in panels]
    quantity = prefix + label(shown.data, shown.name)
    if XI in (layout.along, layout.across):
        quantity = quantity.replace(r"(\alpha", r"(\xi")
    if layout.is_map or shown.name == "coupling" or _are_of_like_size(sheets):
        for axes in row[1:]:
            axes.sharey(row[0])
            axes.tick_params(labelleft=False)
    if layout.is_map:
        norm = shared_norm(sheets)
        meshes = [draw_map(axes, sheet, norm) for axes, sheet in zip(row, sheets, strict=True)]
        row[0].figure.colorbar(meshes[0], ax=row, label=quantity)
        row[0].set_ylabel(label(shown.data, str(layout.across)))
    else:
        for scan, panels in enumerate(by_scan):
            for axes, sheet in zip(row, panels, strict=True):
                draw_curves(axes, sheet, key.colours(scan), key.look(scan))
                if falls_by_decades(layout, sheets):
                    axes.set_yscale("log")
        row[0].set_ylabel(quantity)
        if shown.name == "coupling" and not row[-1].child_axes:
            _add_pi_c(row[-1], prefix)
    for axes, *stacked in zip(row, *by_scan, strict=True):
        if all(np.isnan(sheet.values).all() for sheet in stacked):
            axes.text(0.5, 0.5, "no values", ha="center", color="0.5", transform=axes.transAxes)


def _are_of_like_size(sheets: list[Sheet]) -> bool:
    sizes = [np.nanmax(abs(sheet.values), initial=0.0) for sheet in sheets]
    return max(sizes) <= 4 * min(sizes)


def falls_by_decades(layout: Layout, sheets: list[Sheet]) -> bool:
    """Along a squared momentum."""
    known = (sheet.values[np.isfinite(sheet.values)] for sheet in sheets)
    return layout.along in ("x", "q2", "p2") and all(
        v.size and 0 < 100 * v.min() < v.max() for v in known
    )


def _add_pi_c(axes: Axes, prefix: str) -> None:
    """Most papers quote πc."""
    axes.tick_params(which="both", right=False)
    there_and_back = (lambda c: np.multiply(c, np.pi), lambda pi_c: np.divide(pi_c, np.pi))
    twin = axes.secondary_yaxis("right", functions=there_and_back)
    twin.set_ylabel(prefix + r"$\pi c$")
    twin.tick_params(direction="in")


def _bad_points(layout: Layout) -> list[str]:
    verdicts = layout.shown.data[layout.shown.verdict]
    words = flag_words(verdicts)
    counts = Counter(words[code] for code in verdicts.values.ravel().tolist())
    listed = [f"{count:,} {word}" for word, count in counts.items() if word != "ok"]
    if not listed:
        return []
    mark = "crossed" if layout.is_map else "dashed or hollow"
    return [
        f"Points not ok: {', '.join(listed)}"
        + f" (imprecise values are {mark})" * ("imprecise" in counts)
    ]
