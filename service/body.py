"""Read a request's JSON body without trusting its size, encoding or keys."""

import json
from collections import Counter
from typing import Any

from fastapi import Request
from starlette.requests import ClientDisconnect

from service.problems import Problem
from worker.errors import InvalidRequest
from worker.limits import Limits, variable
from worker.messages import printable


async def read_body(request: Request, limits: Limits) -> bytes:
    too_large = Problem(
        413,
        f"the body exceeds {limits.body_bytes:,} bytes ({variable('body_bytes')})",
        field="request",
        cure="give long lists as ranges, or split the scan",
    )
    if int(request.headers.get("content-length", 0)) > limits.body_bytes:
        raise too_large
    body = bytearray()
    try:
        async for part in request.stream():
            body += part
            if len(body) > limits.body_bytes:
                raise too_large
    except ClientDisconnect:
        raise Problem(400, "the body was cut short", cure="send it again") from None
    return bytes(body)


def decode(body: bytes) -> Any:
    """JSON in UTF-8, -16 or -32, with or without a byte-order mark."""
    try:
        return json.loads(body, object_pairs_hook=_unique_keys)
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
