"""Slices of a scan's results, as files and as plots."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Path, Query, Request, Response

from lfengine.models import BUILT_IN
from lfresults import exports, plots
from lfresults.groups import open_group
from lfresults.selection import BadSelection, UnknownVariable, select
from lfresults.store.catalog import Catalog, join
from lfservice.contents import Group, contents
from lfservice.dependencies import CurrentLimits, ScanRecord, StorePath
from lfservice.problems import Problem
from lfservice.streaming import streamed
from lfservice.web import pages

__all__ = ["pages", "router"]

router = APIRouter(prefix="/v1/scans/{scan_id}", tags=["results"])

Variable = Annotated[str, Path(description="An observable of the scan", examples=["coupling"])]
GroupName = Annotated[Literal["continued"] | None, Query(description="Read the continuation")]

# Drawing keeps the interpreter busy, so more threads would only hold up the other routes.
_DRAWING = CapacityLimiter(1)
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
    format: Literal["json", "csv", "dat", "npy", "netcdf"] = "json",
    group: GroupName = None,
    reason: Annotated[bool, Query(description="Add why a point is not ok")] = False,
) -> Response:
    """A slice with its errors and status, also while the scan runs.

    Choose by coordinate: `beta=0.5` drops that dimension; the list `beta=0.15,0.5` and the
    inclusive range `beta=0.1:1` keep it.
    """
    with _refusals():
        choices = _choices(request, "format", "group", "reason")
        selected = select(open_group(store, group), variable, choices, with_reason=reason)
        selected.check_size(limits.slice_values)
    chosen = exports.FORMATS[format]
    disposition = "inline" if format == "json" else "attachment"
    name = f"{scan.id}-{variable}{chosen.suffix}"
    headers = {"Content-Disposition": f'{disposition}; filename="{name}"'}
    if selected.size <= exports.BLOCK_VALUES:
        content = b"".join(chosen.write(selected.loaded()))
        return Response(content, headers=headers, media_type=chosen.media_type)
    keys = Catalog(store).keys([join(group or "", name) for name in selected.variables])
    return streamed(
        store, () if choices else keys, chosen.write(selected), chosen.media_type, headers
    )


@router.get("/plots/{variable}.{image_type}", **_documented(plots.IMAGE_TYPES.values()))
async def get_plot(
    request: Request,
    store: StorePath,
    limits: CurrentLimits,
    variable: Variable,
    image_type: Literal["png", "svg", "pdf"],
    along: Annotated[str | None, Query(description="The dimension of the horizontal axis")] = None,
    kind: Literal["auto", "lines", "map"] = "auto",
    group: GroupName = None,
) -> Response:
    """A plot of a slice, chosen as for results.

    The variable `cuts` gives the branch cuts, the region R_ε and the contour of one point.
    """
    choices, limit = _choices(request, "along", "kind", "group"), limits.slice_values

    def draw() -> bytes:
        dataset = open_group(store, group)
        figure = plots.plot(dataset, variable, choices, along=along, kind=kind, limit=limit)
        return plots.render(figure, image_type)

    with _refusals():
        image = await to_thread.run_sync(draw, limiter=_DRAWING)
    return Response(image, media_type=plots.IMAGE_TYPES[image_type])


def _choices(request: Request, *options: str) -> list[tuple[str, str]]:
    return [pair for pair in request.query_params.multi_items() if pair[0] not in options]


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except BadSelection as error:
        status = 404 if isinstance(error, UnknownVariable) else 422
        raise Problem(status, str(error), field=error.field[:50] or "query") from None
