"""Which colour and which mark stands for which curve, and the legend that says so."""

import re
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from lfresults.plots.labels import label, scale_for, setting
from lfresults.plots.sheet import others_along
from lfresults.plots.style import is_narrow
from lfresults.selection import Slice
from lfresults.tables import POINT

MOST_IN_LEGEND = 12
_CHARACTERS_AN_INCH = 13
# Okabe and Ito's colours stay distinct for colour-blind readers.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
# For the first scan of a plot, the second, and so on. Crosses on lines show two methods agree.
LOOKS: tuple[dict[str, Any], ...] = (
    {},
    {"ls": "none", "marker": "x", "markersize": 5},
    {"ls": ":", "marker": "s"},
    {"ls": "-.", "marker": "^"},
    {"ls": "none", "marker": "+", "markersize": 6},
)
# Viridis without its last yellow, which fades on white.
_GRADED = LinearSegmentedColormap.from_list(
    "graded", matplotlib.colormaps["viridis"](np.linspace(0, 0.9, 32))
)


class Key:
    """For scans whose curves differ along `across`, or else are one each.

    `first` skips the colours that earlier plots on the same axes have taken.
    """

    def __init__(self, scans: list[tuple[str, Slice]], across: str | None, first: int = 0) -> None:
        self._scans, self._across, self._first = scans, across, first
        self._texts: dict[float, str] = {}
        for _, shown in scans if across else ():
            for index, level in enumerate(shown.data[across].values.tolist()):
                self._texts.setdefault(level, settings_at(shown, str(across), index))
        self._levels = np.array(sorted(self._texts))

    def colours(self, scan: int) -> list[Any]:
        if self._across is None:
            return [PALETTE[(self._first + scan) % len(PALETTE)]]
        places = np.searchsorted(self._levels, self._scans[scan][1].data[self._across].values)
        return [self._colours[place] for place in places]

    def look(self, scan: int) -> dict[str, Any]:
        return LOOKS[scan % len(LOOKS)] if self._across or len(self._scans) == 2 else {}

    @property
    def size(self) -> int:
        return len(self._levels) or len(self._scans)

    def add_to_figure(self, figure: Figure) -> None:
        self._add_colour_bar(figure, figure.axes)
        if not (entries := self._entries()):
            return
        if is_narrow(figure):
            # Symbols are one character wide, however long their markup.
            longest = max(len(re.sub(r"\$.*?\$", "x", str(entry.get_label()))) for entry in entries)
            columns = max(1, int(figure.get_figwidth() * _CHARACTERS_AN_INCH) // (longest + 7))
            place: Any = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0.2}
            figure.axes[0].legend(
                handles=entries, ncols=columns, frameon=False, fontsize=8, **place
            )
        else:
            figure.legend(handles=entries, loc="outside right center", frameon=False, fontsize=9)

    def add_to_axes(self, axes: Axes) -> None:
        """Beside the entries that are there already."""
        self._add_colour_bar(axes.figure, [axes])
        for entry in (entries := self._entries()):
            axes.add_line(entry)
        if entries:
            axes.legend(frameon=False, fontsize=8)

    def _add_colour_bar(self, figure: Any, axes: list[Axes]) -> None:
        if self._levels.size > MOST_IN_LEGEND:
            title = label(self._scans[0][1].data, str(self._across))
            figure.colorbar(self._gradient, ax=axes, label=title, aspect=30)

    def _entries(self) -> list[Line2D]:
        levels = zip(self._levels, self._colours, strict=True)
        entries = [
            Line2D([], [], color=colour, label=self._texts[level]) for level, colour in levels
        ]
        entries = entries if len(entries) <= MOST_IN_LEGEND else []
        for number, (name, _) in enumerate(self._scans):
            if name:
                colour = "0.2" if self._across else self.colours(number)[0]
                # matplotlib hides a label that begins with an underscore.
                text = f" {name}" if name.startswith("_") else name
                entries.append(Line2D([], [], color=colour, label=text, **self.look(number)))
        return entries

    @property
    def _gradient(self) -> ScalarMappable:
        norm = LogNorm if scale_for(self._levels)["value"] == "log" else Normalize
        return ScalarMappable(norm(self._levels.min(), self._levels.max()), _GRADED)

    @property
    def _colours(self) -> list[Any]:
        count = self._levels.size
        if count <= len(PALETTE):
            return [PALETTE[(self._first + k) % len(PALETTE)] for k in range(count)]
        if count <= MOST_IN_LEGEND:
            return [tuple(colour) for colour in _GRADED(np.linspace(0, 1, count))]
        return [tuple(colour) for colour in self._gradient.to_rgba(self._levels)]


def settings_at(shown: Slice, dim: str, index: int) -> str:
    """A listed point goes by its parameters."""
    others = others_along(shown, dim)
    names = others if dim == POINT and others else [dim, *others]
    return ", ".join(setting(shown.data, name, shown.data[name].values[index]) for name in names)
