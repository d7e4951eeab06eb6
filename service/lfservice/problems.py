"""Every error as application/problem+json (RFC 9457), naming the field and the cure."""

import errno
import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from lfresults.errors import InvalidRequest, ScanError, StoreGone

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


class FieldError(BaseModel):
    field: str
    message: str


class ProblemDetails(BaseModel):
    """`detail` tells the whole story; `errors` splits it by field."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError]


class Problem(Exception):
    """Raise this in a route to refuse a request."""

    def __init__(
        self,
        status: int,
        detail: str,
        *,
        field: str | None = None,
        cure: str | None = None,
        errors: Sequence[Mapping[str, str]] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        self.status = status
        self.detail = f"{detail}; {cure}" if cure else detail
        self.errors = [*errors, *([{"field": field, "message": self.detail}] if field else [])]
        self.headers = headers
        super().__init__(self.detail)

    def response(self) -> Response:
        body = {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "detail": self.detail,
            "errors": self.errors,
        }
        # ASCII escapes keep even a broken character of the user's from breaking the answer.
        return Response(json.dumps(body), self.status, self.headers, MEDIA_TYPE)


# For the OpenAPI document; FastAPI's own 422 has another shape.
DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "The request was refused",
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}},
    }
}


def gone() -> Problem:
    return Problem(410, "the results of this scan no longer exist", field="id")


def install_handlers(app: FastAPI) -> None:
    for kind in (Problem, ScanError, RequestValidationError, HTTPException, OSError, Exception):
        app.add_exception_handler(kind, _handle)


async def _handle(request: Request, error: Exception) -> Response:
    scan_id, manager = request.path_params.get("scan_id"), request.app.state.manager
    # Whatever a read trips over once its scan is being deleted, that is the cause.
    is_read = request.method in ("GET", "HEAD") and isinstance(error, ScanError | OSError)
    problem = (
        gone() if is_read and scan_id and not manager.has_store(scan_id) else _as_problem(error)
    )
    if problem.status == 500 and isinstance(error, OSError):
        logger.error("a request failed", exc_info=error)
    return problem.response()


def _as_problem(error: Exception) -> Problem:
    match error:
        case Problem():
            return error
        case InvalidRequest():
            return Problem(422, str(error), errors=error.errors)
        case StoreGone():
            return gone()
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return Problem(507, "the server's disk is full", cure="free some space there")
        case ScanError():
            return Problem(409, str(error))
        case RequestValidationError():
            errors = ({"field": str(e["loc"][-1]), "message": e["msg"]} for e in error.errors())
            return _as_problem(InvalidRequest(errors))
        case HTTPException():
            cure = "the routes are listed at /docs" if error.status_code in (404, 405) else None
            return Problem(error.status_code, error.detail, cure=cure, headers=error.headers)
    return Problem(500, "the server failed", cure="its log tells why")
