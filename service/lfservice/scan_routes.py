"""Submit, watch and control scans."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from lfresults.store.verdicts import problems
from lfservice.body import decode, read_body
from lfservice.dependencies import CurrentLimits, Manager, ScanRecord, StorePath
from lfservice.models import BadPointPage, DryRun, Scan, ScanPage
from lfservice.problems import Problem
from lfworker.planning import forecast
from lfworker.request.checks import parse_request
from lfworker.request.messages import printable

router = APIRouter(prefix="/v1/scans", tags=["scans"])

Offset = Annotated[int, Query(ge=0, le=10**12, description="Entries to skip")]
Limit = Annotated[int, Query(ge=1, le=1000, description="Entries on a page")]

_REQUEST_SCHEMA = {"$ref": "#/components/schemas/ScanRequest"}
_EXAMPLE = {"parameters": {"beta": 0.5, "binding": [0.1, 1.0]}}
_BODY = {
    "required": True,
    "content": {"application/json": {"schema": _REQUEST_SCHEMA, "example": _EXAMPLE}},
}


async def _body(request: Request, limits: CurrentLimits) -> bytes:
    # A misspelt dry_run must not start a scan.
    for key in request.query_params.keys() - {"dry_run"}:
        raise Problem(422, "unknown query key", field=printable(key), cure="use dry_run=true")
    return await read_body(request, limits)


@router.post(
    "",
    status_code=201,
    responses={200: {"model": Scan | DryRun, "description": "An equivalent scan, or a dry run"}},
    openapi_extra={"requestBody": _BODY},
)
def submit_scan(
    body: Annotated[bytes, Depends(_body)],
    manager: Manager,
    response: Response,
    dry_run: Annotated[bool, Query(description="Only tell the size and rough time")] = False,
) -> Scan | DryRun:
    """Start a scan, unless an equivalent one exists."""
    request = parse_request(decode(body), manager.limits)
    if dry_run:
        response.status_code = 200
        return DryRun(
            **forecast.dry_run(request, manager.earlier(request)), workers=manager.workers
        )
    scan, is_new = manager.submit(request)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"{router.prefix}/{scan.id}"
    return scan


@router.get("")
async def list_scans(manager: Manager, offset: Offset = 0, limit: Limit = 100) -> ScanPage:
    """Every scan, newest first."""
    scans = manager.page(offset, limit)
    return ScanPage(scans=scans, total=len(manager.registry.records), offset=offset, limit=limit)


@router.get("/{scan_id}")
async def get_scan(scan: ScanRecord) -> Scan:
    """How far a scan has come, and the number of its points with each status."""
    return scan


@router.get("/{scan_id}/request")
def get_request(scan_id: str, manager: Manager) -> dict[str, Any]:
    """The scan's request, with its defaults spelt out."""
    return dict(json.loads(manager.record(scan_id).request))


@router.post("/{scan_id}/cancel")
def cancel_scan(scan_id: str, manager: Manager) -> Scan:
    """Stop computing and keep what is finished. A scan that has ended stays as it is."""
    return manager.cancel(scan_id)


@router.post("/{scan_id}/resume")
def resume_scan(scan_id: str, manager: Manager) -> Scan:
    """Check every chunk, and compute what is missing or damaged, or has failed."""
    return manager.resume(scan_id)


@router.delete("/{scan_id}", status_code=204)
def delete_scan(scan_id: str, manager: Manager) -> None:
    """Remove the scan and its results."""
    manager.delete(scan_id)


@router.get("/{scan_id}/problems")
def list_problems(path: StorePath, offset: Offset = 0, limit: Limit = 100) -> BadPointPage:
    """The finished points that are not ok, with their reasons."""
    return BadPointPage(**problems(path, offset, limit), offset=offset, limit=limit)
