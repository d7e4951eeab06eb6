"""A chunk's bytes, by the codecs that every array declares: plain bytes, Zstandard, CRC-32C.

Going through a Zarr array costs a millisecond or two a chunk, as much as several couplings.
"""

from typing import Any

import google_crc32c
import numpy as np
from zarr.registry import get_numcodec

ZSTD_LEVEL = 1

_ZSTD_SETTINGS: Any = {"id": "zstd", "level": ZSTD_LEVEL}
_ZSTD: Any = get_numcodec(_ZSTD_SETTINGS)
_TEXT: Any = get_numcodec({"id": "vlen-utf8"})


def encode(values: np.ndarray) -> bytes:
    if values.dtype == object:
        plain = _TEXT.encode(values.ravel())
    else:
        plain = values.astype(values.dtype.newbyteorder("<"), copy=False).tobytes()
    packed = bytes(_ZSTD.encode(plain))
    return packed + _checksum(packed)


def decode_flags(chunk: bytes) -> np.ndarray:
    return np.frombuffer(_ZSTD.decode(chunk[:-4]), np.int8)


def is_intact(chunk: bytes) -> bool:
    return len(chunk) > 4 and _checksum(chunk[:-4]) == chunk[-4:]


def _checksum(content: bytes) -> bytes:
    return google_crc32c.value(content).to_bytes(4, "little")
