"""Slices of a scan's results, as files and as plots."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import StreamingResponse

from lfengine.observables import AXES
from lfengine.parameters import PARAMETERS
from service import exports, plots
from service.dependencies import CurrentLimits, ScanRecord, StorePath
from service.problems import Problem
from service.selection import BadSelection, UnknownVariable, select
from service.sources import Group, contents, open_group
from service.web import pages

__all__ = ["pages", "router"]

router = APIRouter(prefix="/v1/scans/{scan_id}", tags=["results"])

Variable = Annotated[str, Path(description="An observable of the scan", examples=["coupling"])]
GroupName = Annotated[Literal["continued"] | None, Query(description="Read the continuation")]

_DESCRIPTIONS = {name: table[name].description for table in (PARAMETERS, AXES) for name in table}
_COORDINATES = {
    "parameters": [
        {"name": name, "in": "query", "description": text, "schema": {"type": "string"}}
        for name, text in (_DESCRIPTIONS | {"node": "Index of a node of the contour"}).items()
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
) -> Response:
    """A slice with its errors and status, also while the scan runs.

    Choose by coordinate: `beta=0.5` drops that dimension; the list `beta=0.15,0.5` and the
    inclusive range `beta=0.1:1` keep it.
    """
    with _refusals():
        selected = select(open_group(store, group), variable, _choices(request, "format", "group"))
        selected.check_size(limits.slice_values)
    chosen = exports.FORMATS[format]
    disposition = "inline" if format == "json" else "attachment"
    name = f"{scan.id}-{variable}{chosen.suffix}"
    headers = {"Content-Disposition": f'{disposition}; filename="{name}"'}
    if selected.size <= exports.BLOCK_VALUES:
        content = b"".join(chosen.write(selected.loaded()))
        return Response(content, headers=headers, media_type=chosen.media_type)
    # Damage must be found while it can still be answered with an error.
    exports.read_through(selected)
    return StreamingResponse(chosen.write(selected), headers=headers, media_type=chosen.media_type)


@router.get("/plots/{variable}.{image_type}", **_documented(plots.IMAGE_TYPES.values()))
def get_plot(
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
    with _refusals():
        dataset, choices = open_group(store, group), _choices(request, "along", "kind", "group")
        figure = plots.plot(
            dataset, variable, choices, along=along, kind=kind, limit=limits.slice_values
        )
        return Response(plots.render(figure, image_type), media_type=plots.IMAGE_TYPES[image_type])


def _choices(request: Request, *options: str) -> list[tuple[str, str]]:
    return [pair for pair in request.query_params.multi_items() if pair[0] not in options]


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except BadSelection as error:
        status = 404 if isinstance(error, UnknownVariable) else 422
        raise Problem(status, str(error), field=error.field[:50] or "query") from None
