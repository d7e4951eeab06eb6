"""Large answers, which begin at once and still never pass damage off as data.

What can be checked in a moment is checked first, and so gets a proper error. Damage found later
breaks the transfer off, and is remembered, so that the client's next attempt learns the cause.
"""

import re
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from fastapi.responses import StreamingResponse

from lfresults.errors import DamagedStore
from lfresults.store.catalog import Catalog
from lfservice.models import Scan

_CHECK_SECONDS, _ALWAYS_CHECKED = 0.1, 16

_damaged: dict[Path, str] = {}


def file_stem(scan: Scan) -> str:
    """The scan's name, as far as it is safe in a header and on any filesystem."""
    letters = unicodedata.normalize("NFKD", scan.name).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:60] or scan.id


def streamed(
    store: Path,
    keys: Iterable[str],
    content: Iterator[bytes],
    media_type: str,
    headers: Mapping[str, str],
) -> StreamingResponse:
    """`keys` are those that the content is made from, as far as they are known."""
    catalog, deadline = Catalog(store), time.monotonic() + _CHECK_SECONDS
    if store in _damaged:
        catalog.read(_damaged[store])
        _damaged.pop(store, None)
    for checked, key in enumerate(keys):
        if checked >= _ALWAYS_CHECKED and time.monotonic() > deadline:
            break
        catalog.read(key)
    first = next(content, b"")
    return StreamingResponse(
        _watched(store, first, content), media_type=media_type, headers=headers
    )


def _watched(store: Path, first: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    yield first
    try:
        yield from rest
    except DamagedStore as damage:
        _damaged[store] = damage.key
        raise
