"""A scan's store over HTTP: key by key for xarray, or whole as a zip file."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse

from lfresults.store.catalog import Catalog
from lfresults.store.media import METADATA
from lfservice.dependencies import Manager, ScanRecord, StorePath
from lfservice.problems import Problem, gone
from lfservice.streaming import streamed

router = APIRouter(prefix="/v1/scans/{scan_id}", tags=["store"])

_BYTES = "application/octet-stream"
_ZIP = "application/zip"
_PIECE_BYTES = 1 << 18


@router.head("/zarr/{key:path}", include_in_schema=False)
@router.get(
    "/zarr/{key:path}",
    response_class=Response,
    responses={200: {"content": {_BYTES: {}, "application/json": {}}}},
)
def get_key(scan_id: str, key: str, manager: Manager) -> Response:
    """One key of the Zarr store. A chunk is 404 only while it is not computed."""
    name = key.rpartition("/")[2]
    try:
        scan = manager.get(scan_id)
    except Problem:
        # Zarr reads a 404 as missing values, which would hide that the scan has been deleted.
        if name.split(".")[0] == "c":
            raise gone() from None
        raise
    # The catalog knows every key of the store, so no other path is ever opened.
    content = Catalog(manager.store(scan.id)).read(key)
    if content is None:
        raise Problem(404, "no such key, or its points are not computed yet", field="key")
    return Response(content, media_type="application/json" if name == METADATA else _BYTES)


@router.get("/download", response_class=Response, responses={200: {"content": {_ZIP: {}}}})
def download(scan: ScanRecord, path: StorePath) -> StreamingResponse:
    """The store as a zip file, with the points that are finished now."""
    catalog = Catalog(path)
    headers = {"Content-Disposition": f'attachment; filename="{scan.id}.zarr.zip"'}
    return streamed(path, catalog.keys(), _zipped(catalog), _ZIP, headers)


class _Pipe(io.RawIOBase):
    """A file that cannot seek, which makes `zipfile` write strictly forwards."""

    def __init__(self) -> None:
        self.held = bytearray()

    def write(self, data: Any) -> int:
        self.held += data
        return len(data)

    def drain(self) -> bytes:
        piece, self.held = bytes(self.held), bytearray()
        return piece


def _zipped(catalog: Catalog) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w") as archive:
        for key in catalog.keys():  # noqa: SIM118
            entry = zipfile.ZipInfo(key)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, catalog.read(key) or b"")
            if len(pipe.held) > _PIECE_BYTES:
                yield pipe.drain()
    yield pipe.drain()
