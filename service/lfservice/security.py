"""Who may talk to the service: the bearer token, and the Host and Origin checks."""

import ipaddress
import logging
import os
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lfresults.errors import ScanError
from lfservice.problems import Problem

logger = logging.getLogger(__name__)

_DEFAULT_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    """`hosts` are the names, beside loopback's, under which browsers reach the service."""

    token: str = field(default="", repr=False)
    hosts: frozenset[str] = frozenset()

    @classmethod
    def from_environment(cls) -> "Access":
        token = os.environ.get("LFSCAN_TOKEN", "").strip()
        if not token and (file := os.environ.get("LFSCAN_TOKEN_FILE")):
            token = _token_from(Path(file).expanduser())
        if not (token.isascii() and token.isprintable()):
            raise ScanError("the token must consist of printable ASCII characters")
        hosts = os.environ.get("LFSCAN_ALLOWED_HOSTS", "").lower().replace(",", " ").split()
        return cls(token, frozenset(map(_host_name, hosts)) - {""})

    def check_address(self, host: str) -> None:
        if not (self.token or is_loopback(host)):
            raise ScanError(
                f"other machines could reach {host!r}, so it needs a token: set LFSCAN_TOKEN "
                "to a long random text, or serve on 127.0.0.1"
            )

    def refusal(self, path: str, headers: Headers) -> Problem | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        name = _host_name(host)
        # A page whose own name has been pointed at this machine still lacks the token.
        if not (self.token or is_loopback(name) or name in self.hosts):
            cure = "use 127.0.0.1, or add the name to LFSCAN_ALLOWED_HOSTS"
            return Problem(403, "this host name is not served", field="Host", cure=cure)
        if origin is not None and not self._is_own(origin.lower(), host):
            return _foreign_page()
        if path != "/v1" and not path.startswith("/v1/"):
            return None
        # Images and scripts are fetched without an Origin; a followed link only reads.
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if is_foreign and headers.get("sec-fetch-dest") != "document":
            return _foreign_page()
        if self.token and not self._has_token(headers.get("authorization", "")):
            cure = "send the server's LFSCAN_TOKEN as `Authorization: Bearer …`"
            challenge = {"WWW-Authenticate": "Bearer"}
            detail = "the token is missing or wrong"
            return Problem(401, detail, field="Authorization", cure=cure, headers=challenge)
        return None

    def _is_own(self, origin: str, host: str) -> bool:
        place = origin.partition("://")[2]
        return bool(place) and (place == host or _host_name(place) in self.hosts)

    def _has_token(self, authorization: str) -> bool:
        scheme, _, offered = authorization.partition(" ")
        is_right = secrets.compare_digest(offered.strip().encode(), self.token.encode())
        return is_right and scheme.lower() == "bearer"


class Gate:
    """Refuses a request before its body is read, and adds protective headers to every answer."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _DEFAULT_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        problem = self._access.refusal(scope["path"], Headers(scope=scope))
        await (problem.response() if problem else self._app)(scope, receive, send_protected)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _host_name(host_and_port: str) -> str:
    try:
        return urlsplit(f"//{host_and_port}").hostname or ""
    except ValueError:
        return ""


def _foreign_page() -> Problem:
    cure = "use the service's own page; behind a proxy, set LFSCAN_ALLOWED_HOSTS"
    return Problem(403, "requests from other web pages are refused", field="Origin", cure=cure)


def _token_from(file: Path) -> str:
    """Read the token, after making one up if there is none yet."""
    try:
        if not (file.exists() and file.read_bytes().strip()):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.touch(mode=0o600)
            file.write_text(f"{secrets.token_urlsafe(32)}\n")
        logger.info("the access token is in %s", file)
        return file.read_text(errors="replace").strip()
    except OSError as error:
        raise ScanError(f"cannot use LFSCAN_TOKEN_FILE {file}: {error.strerror}") from None
