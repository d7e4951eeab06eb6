"""Keep `Location` right behind a proxy that serves us under a path, such as /lf."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Only a plain path, so that the header cannot send anyone to another site.
_PREFIX = re.compile(r"(/[\w.~@+-]+)+", re.ASCII)


class BehindProxy:
    """The prefix is the one given, or the proxy's X-Forwarded-Prefix."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_located(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if "location" in headers:
                    headers["location"] = self._located(headers["location"], scope)
            await send(message)

        await self._app(scope, receive, send_located)

    def _located(self, location: str, scope: Scope) -> str:
        target = urlsplit(location)
        if target.netloc:
            # A redirect drops slashes at the end. Said relatively, it needs no prefix at all.
            slashes = len(scope["path"]) - len(scope["path"].rstrip("/"))
            last = "./" + "../" * slashes + target.path.rpartition("/")[2]
            return last + (f"?{target.query}" if target.query else "")
        prefix = "/" + (self._prefix or Headers(scope=scope).get("x-forwarded-prefix", "")).strip(
            "/"
        )
        return prefix + location if _PREFIX.fullmatch(prefix) else location
