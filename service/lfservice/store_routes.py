"""A scan's store over HTTP: key by key for xarray, or whole as a zip file."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse

from lfresults.exports import write_whole
from lfresults.groups import open_groups
from lfresults.store.catalog import Catalog
from lfresults.store.media import METADATA
from lfservice.dependencies import CurrentLimits, Manager, ScanRecord, StorePath
from lfservice.models import Scan
from lfservice.problems import Problem, gone
from lfservice.streaming import file_stem, streamed
from lfworker.request.limits import Limits, variable

router = APIRouter(prefix="/v1/scans/{scan_id}", tags=["store"])

_BYTES = "application/octet-stream"
_ZIP = "application/zip"
_NETCDF = "application/x-netcdf"
_BYTES_A_VALUE = 32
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


@router.get(
    "/download", response_class=Response, responses={200: {"content": {_ZIP: {}, _NETCDF: {}}}}
)
def download(
    scan: ScanRecord,
    path: StorePath,
    limits: CurrentLimits,
    format: Literal["zip", "netcdf"] = "zip",
) -> StreamingResponse:
    """The whole scan, with the points that are finished now: its store zipped, or as netCDF."""
    if format == "netcdf":
        return _as_netcdf(scan, path, limits)
    catalog = Catalog(path)
    headers = {"Content-Disposition": f'attachment; filename="{file_stem(scan)}.zarr.zip"'}
    return streamed(path, catalog.keys(), _zipped(catalog), _ZIP, headers)


def _as_netcdf(scan: Scan, path: Path, limits: Limits) -> StreamingResponse:
    groups = open_groups(path)
    # The file is built in memory, where it may take as much room as the largest slice.
    if sum(data.nbytes for data in groups.values()) > _BYTES_A_VALUE * limits.slice_values:
        cure = "download the store, and convert it with `lfscan export`"
        detail = f"this scan is too large for netCDF here ({variable('slice_values')})"
        raise Problem(422, detail, field="format", cure=cure)
    headers = {"Content-Disposition": f'attachment; filename="{file_stem(scan)}.nc"'}
    return streamed(path, (), write_whole(groups), _NETCDF, headers)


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
