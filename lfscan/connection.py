"""HTTP calls that outlast a restart of the server."""

import itertools
import time
from collections.abc import Callable, Iterator
from typing import IO, Any, TypeVar

import httpx

from lfscan.errors import BadArgument, LfscanError, ServerError, Unreachable

T = TypeVar("T")

# A server that has never answered is more likely a wrong address than a restart.
FIRST_CONTACT_SECONDS = 5.0
_PAGE = 200
_RESTARTING = (502, 503, 504)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def pauses(first: float, longest: float, growth: float) -> Iterator[float]:
    while True:
        yield first
        first = min(first * growth, longest)


class Connection:
    """Every route of the service is idempotent, so any call may be repeated."""

    def __init__(self, url: str, token: str, patience: float) -> None:
        address = _address(url)
        if not (token.isascii() and token.isprintable()):
            raise BadArgument("the token must consist of printable ASCII characters")
        self.url = str(address).rstrip("/")
        self._patience = patience
        self._has_answered = False
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=httpx.Timeout(120, connect=5),
            # A proxy cannot reach this machine's loopback, and should not see the token.
            trust_env=address.host not in _LOOPBACK,
            # Loading the certificate authorities is slow, and plain HTTP has no use for them.
            verify=address.scheme == "https",
        )

    def close(self) -> None:
        self._http.close()

    def call(self, method: str, path: str, **options: Any) -> httpx.Response:
        return self._persist(lambda: self._checked(self._http.request(method, path, **options)))

    def json(self, method: str, path: str, **options: Any) -> Any:
        response = self.call(method, path, **options)
        try:
            return response.json()
        except ValueError:
            raise LfscanError(f"{self.url} does not answer like an lfscan server") from None

    def pages(self, path: str, key: str) -> Iterator[dict[str, Any]]:
        offset = 0
        while True:
            page = self.json("GET", path, params={"offset": offset, "limit": _PAGE})
            yield from page[key]
            offset += len(page[key])
            if not page[key] or offset >= page["total"]:
                return

    def delete(self, path: str) -> None:
        attempts = itertools.count()

        def attempt() -> None:
            is_repeat = next(attempts) > 0
            response = self._http.delete(path)
            # The first attempt may have worked although its answer was lost.
            if not (is_repeat and response.status_code == 404):
                self._checked(response)

        self._persist(attempt)

    def download(self, path: str, file: IO[bytes], params: Any = None) -> None:
        """Write the answer into a seekable file, starting over if the transfer breaks."""

        def attempt() -> None:
            file.seek(0)
            file.truncate()
            with self._http.stream("GET", path, params=params) as response:
                file.writelines(self._checked(response).iter_bytes())

        self._persist(attempt)

    def _checked(self, response: httpx.Response) -> httpx.Response:
        if response.status_code not in _RESTARTING:
            self._has_answered = True
        if not response.is_success:
            response.read()
            raise _refusal(response)
        return response

    def _persist(self, attempt: Callable[[], T]) -> T:
        first_failure = None
        waits = pauses(0.1, 2.0, 2.0)
        while True:
            try:
                return attempt()
            except (httpx.TransportError, ServerError) as error:
                if isinstance(error, ServerError) and error.status not in _RESTARTING:
                    raise
                first_failure = first_failure or time.monotonic()
                if time.monotonic() - first_failure >= self._seconds_to_persist():
                    raise Unreachable(
                        f"no answer from {self.url} ({error}); is `lfscan serve` running there?"
                    ) from None
            time.sleep(next(waits))

    def _seconds_to_persist(self) -> float:
        return self._patience if self._has_answered else min(self._patience, FIRST_CONTACT_SECONDS)


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.userinfo or address.query:
        raise BadArgument("the server's address takes no credentials or query; use LFSCAN_TOKEN")
    if address.scheme not in ("http", "https") or not address.host or (address.port or 0) > 65535:
        raise BadArgument(f"{url!r} is not a server's address, such as http://127.0.0.1:8000")
    return address


def _refusal(response: httpx.Response) -> ServerError:
    status = response.status_code
    try:
        problem = response.json()
        message, errors = str(problem["detail"]), list(problem.get("errors") or [])
        lines = [f"{e['field']}: {e['message']}" for e in errors if e["message"] not in message]
    except (ValueError, KeyError, TypeError):
        return ServerError(f"the server answered {status} {response.reason_phrase}", status)
    if status == 401 and "LFSCAN_TOKEN" not in message:
        lines.append("set LFSCAN_TOKEN to the server's token")
    return ServerError("\n  ".join([message, *lines]), status, errors)
