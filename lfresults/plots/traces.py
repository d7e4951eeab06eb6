"""The content of a plot as plain data, for a page that draws it by itself."""

from typing import Any

import numpy as np

from lfresults.plots.labels import scale_for
from lfresults.plots.layout import Layout, arrange_together
from lfresults.plots.panels import falls_by_decades
from lfresults.plots.sheet import Sheet, make_sheet, others_along
from lfresults.selection import Slice, flag_words
from lfresults.tables import POINT


def traces(selected: Slice, along: str | None, kind: str, limit: int | None) -> dict[str, Any]:
    """One panel. Arrays are indexed by curve and point, with None for what is not finite."""
    [layout] = arrange_together([selected], along, kind, limit, one_panel=True)
    shown = layout.shown
    parts = ("real", "imag") if shown.data[shown.name].dtype.kind == "c" else ("real",)
    sheets = [make_sheet(shown, layout, part) for part in parts]
    sheet, words = sheets[0], flag_words(shown.data[shown.verdict])
    return {
        "variable": _titled(shown, shown.name),
        "along": "|√x|" if layout.along == "node" else _titled(shown, layout.along),
        "across": _titled(shown, layout.across),
        "is_map": layout.is_map,
        "is_curve": sheet.is_curve,
        "is_smooth": sheet.is_smooth,
        "log_x": _is_logarithmic(sheet.abscissa),
        "log_y": _is_logarithmic(sheet.levels)
        if layout.is_map
        else falls_by_decades(layout, sheets),
        "fixed": shown.fixed,
        "notes": [note.replace("$", "").replace("\\", "") for note in layout.notes],
        "levels": _listed(sheet.levels),
        "curves": _curve_names(layout, sheet),
        "x": _listed(sheet.abscissa),
        "parts": [_listed(part.values) for part in sheets],
        "errors": _listed(sheet.errors),
        "statuses": np.vectorize(words.get, otypes=[object])(sheet.verdicts).tolist(),
    }


def _titled(shown: Slice, name: str | None) -> str:
    unit = shown.data[name].attrs.get("units") if name else None
    return f"{name} [{unit}]" if unit else name or ""


def _curve_names(layout: Layout, sheet: Sheet) -> list[str]:
    if layout.across is None:
        return [""]
    others, data = others_along(layout.shown, layout.across), layout.shown.data
    names = others if layout.across == POINT and others else [layout.across, *others]
    rows = range(len(sheet.levels))
    return [", ".join(f"{name} = {data[name].values[row]:.6g}" for name in names) for row in rows]


def _is_logarithmic(values: np.ndarray) -> bool:
    known = np.unique(values[np.isfinite(values)])
    return bool(known.size) and scale_for(known)["value"] == "log"


def _listed(values: np.ndarray) -> Any:
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
