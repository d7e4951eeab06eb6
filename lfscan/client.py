"""Submit scans to a server and find them again."""

import json
import os
from collections.abc import Iterator
from typing import Any, Self

from lfscan.connection import Connection
from lfscan.request_data import Request, plain_request
from lfscan.scan import Scan, scan_path

DEFAULT_URL = "http://127.0.0.1:8000"


class Client:
    """A server. `url` and `token` default to LFSCAN_URL and LFSCAN_TOKEN.

    If the server goes away, each call keeps trying for `patience` seconds.
    """

    def __init__(
        self, url: str | None = None, token: str | None = None, *, patience: float = 120.0
    ) -> None:
        url = url or os.environ.get("LFSCAN_URL") or DEFAULT_URL
        token = os.environ.get("LFSCAN_TOKEN", "") if token is None else token
        self._connection = Connection(url, token.strip(), patience)

    def __repr__(self) -> str:
        return f"Client({self._connection.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def submit(self, request: Request) -> Scan:
        """Start a scan from a mapping or a request file, or find an equivalent one."""
        return Scan(self._connection, self._post(request))

    def dry_run(self, request: Request) -> dict[str, Any]:
        """The points, size and rough time of a scan, without starting it."""
        return self._post(request, dry_run="true")

    def scan(self, scan_id: str) -> Scan:
        return Scan(self._connection, self._connection.json("GET", scan_path(scan_id)))

    def scans(self) -> Iterator[dict[str, Any]]:
        """What `Scan.info` gives, for every scan from the newest back."""
        return self._connection.pages("/v1/scans", "scans")

    def _post(self, request: Request, **params: str) -> dict[str, Any]:
        # NaN is sent as it is, so that the server's refusal names its field.
        body = json.dumps(plain_request(request), separators=(",", ":"))
        headers = {"Content-Type": "application/json"}
        return self._connection.json(
            "POST", "/v1/scans", content=body, headers=headers, params=params
        )
