"""A chunk's bytes, by the codecs that every array declares: plain bytes, Zstandard, CRC-32C.

Going through a Zarr array costs a millisecond or two a chunk, as much as several couplings. And
Zarr reads a missing chunk as missing values.
"""

from typing import Any

import google_crc32c
import numpy as np
from numcodecs import VLenUTF8, Zstd

# By the kind of a dtype. Zarr's own complex fill is 0, which would pass for a result.
FILLS: dict[str, Any] = {"f": np.nan, "c": complex(np.nan, np.nan), "i": 0, "O": ""}

_ZSTD_LEVEL = 1
_ZSTD, _TEXT = Zstd(_ZSTD_LEVEL), VLenUTF8()


def description(dtype: np.dtype) -> dict[str, Any]:
    """What an array's metadata say about such chunks."""
    first: dict[str, Any] = {"name": "bytes", "configuration": {"endian": "little"}}
    if dtype.kind == "O":
        first = {"name": "vlen-utf8", "configuration": {}}
    zstd = {"name": "zstd", "configuration": {"level": _ZSTD_LEVEL, "checksum": False}}
    return {
        "data_type": "string" if dtype.kind == "O" else dtype.name,
        "fill_value": {"f": "NaN", "c": ["NaN", "NaN"], "i": 0, "O": ""}[dtype.kind],
        "codecs": [first, zstd, {"name": "crc32c"}],
    }


def encode(values: np.ndarray) -> bytes:
    if values.dtype == object:
        plain = _TEXT.encode(values.ravel())
    else:
        plain = values.astype(values.dtype.newbyteorder("<"), copy=False).tobytes()
    packed = bytes(_ZSTD.encode(plain))
    return packed + _checksum(packed)


def decode(chunk: bytes, dtype: np.dtype) -> np.ndarray:
    """The values of an intact chunk, in one line."""
    plain = _ZSTD.decode(chunk[:-4])
    if dtype.kind == "O":
        return np.asarray(_TEXT.decode(bytearray(plain)))
    return np.frombuffer(plain, dtype.newbyteorder("<"))


def is_intact(chunk: bytes) -> bool:
    return len(chunk) > 4 and _checksum(chunk[:-4]) == chunk[-4:]


def _checksum(content: bytes) -> bytes:
    return google_crc32c.value(content).to_bytes(4, "little")
