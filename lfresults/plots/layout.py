"""Decide which dimension runs along the plot, which gives colours, and which gives panels."""

from dataclasses import dataclass

import numpy as np

from lfresults.plots.labels import symbol
from lfresults.selection import BadSelection, Slice, with_xi
from lfresults.tables import POINT

KINDS = ("auto", "lines", "map")
MOST_POINTS = 2000
MOST_CURVES = 24
MOST_CELLS = 400
MOST_PANELS = 4
# A single number on a grid this fine in both directions reads better as a map.
SMALLEST_MAP = 12
# Nothing in this model is so large, and matplotlib overflows on the way to drawing it.
LARGEST_VALUE = 1e100


@dataclass(frozen=True)
class Layout:
    """`shown` has no dimensions but these three, each of which may be absent."""

    shown: Slice
    along: str | None
    across: str | None
    panels: str | None
    is_map: bool
    notes: list[str]


def arrange_together(
    slices: list[Slice], along: str | None, kind: str, limit: int | None, one_panel: bool
) -> list[Layout]:
    """Loaded. Several scans share one panel, and the dimensions that any of them would show."""
    turned = [_turned(selected, along) for selected in slices]
    if len(slices) == 1:
        return [_arrange(turned[0], _by_priority(turned[0], along)[: 3 - one_panel], kind, limit)]
    if kind == "map":
        raise BadSelection("kind", "several scans are drawn as lines")
    choices = (_by_priority(one, along if along in one.dims else None) for one in turned)
    dims = list(
        dict.fromkeys([*filter(None, [along]), *(dim for dims in choices for dim in dims)])
    )[:2]
    return [_arrange(_with_dims(one, dims), dims, "lines", limit) for one in turned]


def _with_dims(selected: Slice, dims: list[str]) -> Slice:
    """A parameter that is fixed in one scan becomes a dimension of one value."""
    for dim in (dim for dim in dims if dim not in selected.dims):
        if dim not in selected.fixed:
            raise BadSelection(dim, f"not every scan has {dim}; choose a value of it")
        selected = Slice(selected.name, selected.data.expand_dims(dim))
    return selected


def _arrange(selected: Slice, dims: list[str], kind: str, limit: int | None) -> Layout:
    is_map = _is_map(selected, dims, kind)
    most = (MOST_CELLS, MOST_CELLS) if is_map else (MOST_POINTS, MOST_CURVES)
    room = dict(zip(dims, (*most, MOST_PANELS), strict=False))
    index, notes = {}, []
    for dim, size in zip(selected.dims, selected.shape, strict=True):
        count = min(size, room.get(dim, 1))
        picked = _spread(dim, selected.data[dim].values, count)
        index[dim] = picked if dim in room else int(picked[0])
        if count < size:
            notes.append(f"{count:,} of {size:,} values of {symbol(selected.data, dim)}")
    first, second, third = [*room, None, None, None][:3]
    remarks = [f"Showing {', '.join(notes)}"] if notes else []
    selected.at(index).check_size(limit)
    return Layout(selected.at(index).loaded(), first, second, third, is_map, remarks)


def _turned(selected: Slice, along: str | None) -> Slice:
    """With ξ in place of α, or a listed parameter in place of `point`, where that is called for."""
    data = selected.data
    if along == "xi" and "alpha" in data.dims:
        data = with_xi(data).swap_dims(alpha="xi")
    varying = [name for name in selected.listed if np.ptp(data[name].values)]
    for name in set(selected.listed) - {*varying, along}:
        data = data.assign_coords({name: data[name].variable[0]})
    if along in selected.listed or (len(varying) == 1 and along != POINT):
        data = data.swap_dims({POINT: along if along in selected.listed else varying[0]})
    return Slice(selected.name, data)


def _by_priority(selected: Slice, along: str | None) -> list[str]:
    """A variable's own dimensions come first, then the scan's from the longest down."""
    sizes = dict(zip(selected.dims, selected.shape, strict=True))
    if along is not None and along not in sizes:
        known = ", ".join(sizes) or "none, since it is a single number"
        raise BadSelection("along", f"along must be a dimension of this slice: {known}")
    free = [dim for dim in sizes if sizes[dim] > 1 or dim == along]
    own = [dim for dim in free if not _is_scanned(selected, dim)]
    if "node" in own:
        own = sorted(own, key=lambda dim: (dim != "node", dim == "alpha"))
    scanned = sorted(
        (dim for dim in reversed(free) if dim not in own),
        key=lambda dim: (selected.data[dim].dtype.kind == "i" and dim != POINT, -sizes[dim]),
    )
    return sorted(own + scanned, key=lambda dim: dim != along)


def _is_scanned(selected: Slice, dim: str) -> bool:
    return dim in selected.data["status"].dims


def _is_map(selected: Slice, dims: list[str], kind: str) -> bool:
    if kind not in KINDS:
        raise BadSelection("kind", f"kind is one of {', '.join(KINDS)}, not {kind[:50]!r}")
    lengths = [selected.data.sizes[dim] for dim in dims[:2]]
    if kind == "map" and (len(dims) < 2 or min(lengths) < 2):
        raise BadSelection("kind", "a map needs two dimensions with several values; use lines")
    if kind != "auto" or len(dims) < 2:
        return kind == "map"
    same_sort = _is_scanned(selected, dims[0]) == _is_scanned(selected, dims[1])
    return same_sort and POINT not in selected.data.coords and min(lengths) >= SMALLEST_MAP


def _spread(dim: str, axis: np.ndarray, count: int) -> np.ndarray:
    """Indices of `count` values from the smallest to the largest, evenly spaced in rank."""
    picked = np.argsort(axis, kind="stable")[
        np.linspace(0, axis.size - 1, count).round().astype(int)
    ]
    if np.abs(axis[picked]).max() > LARGEST_VALUE:
        raise BadSelection(dim, f"{dim} is too large to draw; choose a range, such as {dim}=0:100")
    return picked
