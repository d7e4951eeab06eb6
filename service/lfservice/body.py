"""Read a request's JSON body without trusting its size, encoding or keys."""

import json
from collections import Counter
from typing import Any

from fastapi import Request
from starlette.requests import ClientDisconnect

from lfresults.errors import InvalidRequest
from lfservice.problems import Problem
from lfworker.request.limits import Limits, variable
from lfworker.request.messages import printable


async def read_body(request: Request, limits: Limits) -> bytes:
    """Only a list of points may exceed the limit on other requests."""
    declared, body = int(request.headers.get("content-length", 0)), bytearray()
    if declared > max(limits.body_bytes, limits.points_bytes):
        raise _too_large(limits, "body_bytes")
    try:
        async for part in request.stream():
            had_room = len(body) <= limits.body_bytes
            body += part
            if had_room and len(body) > limits.body_bytes and b'"points"' not in body:
                raise _too_large(limits, "body_bytes")
            if len(body) > max(limits.body_bytes, limits.points_bytes):
                raise _too_large(limits, "points_bytes")
    except ClientDisconnect:
        raise Problem(400, "the body was cut short", cure="send it again") from None
    return bytes(body)


def _too_large(limits: Limits, name: str) -> Problem:
    detail = f"the body exceeds {getattr(limits, name):,} bytes ({variable(name)})"
    return Problem(
        413, detail, field="request", cure="give long lists as ranges, or split the scan"
    )


def decode(body: bytes) -> Any:
    """JSON in UTF-8, -16 or -32, with or without a byte-order mark."""
    try:
        return json.loads(body, object_pairs_hook=_unique_keys)
    except InvalidRequest:
        raise
    except json.JSONDecodeError as error:
        message = f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
    except UnicodeDecodeError as error:
        message = f"byte {error.start} is not valid Unicode; encode the body as UTF-8"
    except RecursionError:
        message = f"it is nested too deeply ({variable('depth')})"
    except ValueError:
        message = "it holds a number with too many digits"
    raise InvalidRequest.at("request", message)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InvalidRequest.at(printable(key), "this key is given more than once; keep one")
    return mapping
