"""Slices of a scan's results, as files and as plots."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Path, Query, Request, Response

from lfengine.models import BUILT_IN
from lfresults import exports, plots
from lfresults.groups import open_group
from lfresults.plots.traces import traces
from lfresults.selection import BadSelection, UnknownVariable, select
from lfresults.store.catalog import Catalog, join
from lfservice.contents import Group, contents
from lfservice.dependencies import CurrentLimits, ScanRecord, StorePath
from lfservice.problems import Problem
from lfservice.streaming import file_stem, streamed
from lfservice.web import pages

__all__ = ["pages", "router"]

# A slice of this size is read before the answer begins, so that damage in it gets a proper error.
_READ_AHEAD_VALUES = 1_000_000

router = APIRouter(prefix="/v1/scans/{scan_id}", tags=["results"])

Variable = Annotated[str, Path(description="An observable of the scan", examples=["coupling"])]
GroupName = Annotated[Literal["continued"] | None, Query(description="Read the continuation")]

# Drawing keeps the interpreter busy, so more threads would only hold up the other routes.
_DRAWING = CapacityLimiter(1)
_PLOT_TYPES = plots.IMAGE_TYPES | {"json": "application/json"}
_DESCRIPTIONS = {
    row.name: row.description
    for model in reversed(BUILT_IN.values())
    for table in (model.parameters, model.axes)
    for row in table.values()
} | {"xi": "Momentum fraction ξ", "point": "Place in a list", "node": "Index along the contour"}
_COORDINATES = {
    "parameters": [
        {"name": name, "in": "query", "description": text, "schema": {"type": "string"}}
        for name, text in _DESCRIPTIONS.items()
    ]
}


def _documented(media_types: Iterable[str]) -> dict[str, Any]:
    content: dict[str, Any] = {media_type.partition(";")[0]: {} for media_type in media_types}
    return {
        "response_class": Response,
        "responses": {200: {"description": "The slice", "content": content}},
        "openapi_extra": _COORDINATES,
    }


@router.get("/results")
def list_results(store: StorePath) -> list[Group]:
    """The variables of the scan, and the coordinates by which they can be sliced."""
    return contents(store)


@router.get("/results/{variable}", **_documented(f.media_type for f in exports.FORMATS.values()))
def get_results(
    request: Request,
    scan: ScanRecord,
    store: StorePath,
    limits: CurrentLimits,
    variable: Variable,
    format: Literal["json", "csv", "dat", "npy", "netcdf", "tex"] = "json",
    group: GroupName = None,
    reason: Annotated[bool, Query(description="Add why a point is not ok")] = False,
    pi_c: Annotated[bool, Query(description="Add πc beside the coupling")] = False,
) -> Response:
    """A slice with its errors and status, also while the scan runs.

    Choose by coordinate: `beta=0.5` drops that dimension; the list `beta=0.15,0.5` and the
    inclusive range `beta=0.1:1` keep it.
    """
    with _refusals():
        choices = _choices(request, "format", "group", "reason", "pi_c")
        selected = select(open_group(store, group), variable, choices, reason, pi_c)
        selected.check_size(limits.slice_values)
    chosen = exports.FORMATS[format]
    disposition = "inline" if format == "json" else "attachment"
    name = f"{file_stem(scan)}-{variable}{chosen.suffix}"
    headers = {"Content-Disposition": f'{disposition}; filename="{name}"'}
    if selected.size <= exports.BLOCK_VALUES:
        content = b"".join(chosen.write(selected.loaded()))
        return Response(content, headers=headers, media_type=chosen.media_type)
    keys: Iterable[str] = ()
    if selected.size <= _READ_AHEAD_VALUES:
        selected = selected.loaded()
    elif not choices:
        keys = Catalog(store).keys([join(group or "", name) for name in selected.variables])
    return streamed(store, keys, chosen.write(selected), chosen.media_type, headers)


@router.get("/plots/{variable}.{image_type}", **_documented(_PLOT_TYPES.values()))
async def get_plot(
    request: Request,
    store: StorePath,
    limits: CurrentLimits,
    variable: Variable,
    image_type: Literal["png", "svg", "pdf", "json"],
    along: Annotated[str | None, Query(description="The dimension of the horizontal axis")] = None,
    kind: Literal["auto", "lines", "map"] = "auto",
    group: GroupName = None,
) -> Response:
    """A plot of a slice, chosen as for results.

    The variable `cuts` gives the branch cuts, the region R_ε and the contour of one point.
    As `json`, a plot is the numbers that the web page draws.
    """
    choices, limit = _choices(request, "along", "kind", "group"), limits.slice_values

    def draw() -> bytes:
        dataset = open_group(store, group)
        if image_type == "json":
            return json.dumps(
                traces(select(dataset, variable, choices), along, kind, limit)
            ).encode()
        figure = plots.plot(
            [(None, dataset)], variable, choices, along=along, kind=kind, limit=limit
        )
        return plots.render(figure, image_type)

    with _refusals():
        image = await to_thread.run_sync(draw, limiter=_DRAWING)
    return Response(image, media_type=_PLOT_TYPES[image_type])


def _choices(request: Request, *options: str) -> list[tuple[str, str]]:
    return [pair for pair in request.query_params.multi_items() if pair[0] not in options]


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except BadSelection as error:
        status = 404 if isinstance(error, UnknownVariable) else 422
        raise Problem(status, str(error), field=error.field[:50] or "query") from None
