"""A slice as a file. Each format is a generator of bytes, so that size costs no memory."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lfresults.exports.binary import write_netcdf, write_npy, write_whole
from lfresults.exports.columns import BLOCK_VALUES
from lfresults.exports.latex import write_tex
from lfresults.exports.nested import write_json
from lfresults.exports.text import write_csv, write_dat
from lfresults.selection import Slice

__all__ = ["BLOCK_VALUES", "FORMATS", "write_whole"]


class Format(NamedTuple):
    suffix: str
    media_type: str
    write: Callable[[Slice], Iterator[bytes]]


FORMATS = {
    "json": Format(".json", "application/json", write_json),
    "csv": Format(".csv", "text/csv; charset=utf-8", write_csv),
    "dat": Format(".dat", "text/plain; charset=utf-8", write_dat),
    "npy": Format(".npy", "application/octet-stream", write_npy),
    "netcdf": Format(".nc", "application/x-netcdf", write_netcdf),
    "tex": Format(".tex", "text/x-tex; charset=utf-8", write_tex),
}
