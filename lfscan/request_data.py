"""A request as plain data, whatever NumPy, pandas or a file gave it as."""

import os
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from lfscan.errors import BadArgument
from lfscan.request_file import read_request, with_points_read
from lfscan.request_yaml import MAX_DEPTH, TOO_DEEP

Request = Mapping[str, Any] | str | os.PathLike[str]


def plain_request(request: Request) -> dict[str, Any]:
    if isinstance(request, str | os.PathLike):
        return read_request(request)
    if not isinstance(request, Mapping):
        raise BadArgument(
            f"a request is a mapping or a file's path, not a {type(request).__name__}"
        )
    return dict(_plain(with_points_read(request, Path()), MAX_DEPTH))


def _plain(value: Any, depth: int) -> Any:
    if value is None or type(value) in (float, int, str, bool):
        return value
    if not depth:
        raise BadArgument(TOO_DEEP)
    if hasattr(value, "columns") and hasattr(value, "index"):
        return _plain(_table(value), depth)
    if isinstance(value, Mapping):
        return {key: _plain(item, depth - 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range | set | frozenset):
        return [_plain(item, depth - 1) for item in value]
    if isinstance(value, Decimal | Fraction):
        return float(value)
    if hasattr(value, "__array__"):
        return _array(value, depth)
    if isinstance(value, str | int | float):
        return value
    hint = "; give √t as sqrt_t_re and sqrt_t_im" if isinstance(value, complex) else ""
    raise TypeError(f"a request cannot hold a {type(value).__name__}{hint}")


def _table(frame: Any) -> dict[Any, Any]:
    """A DataFrame's columns, and its index where that has names."""
    frame = frame.reset_index() if any(frame.index.names) else frame
    if len(set(frame.columns)) < len(frame.columns):
        raise BadArgument("the table of points has two columns of the same name")
    return {name: frame[name] for name in frame.columns}


def _array(value: Any, depth: int) -> Any:
    import numpy as np

    if np.ma.is_masked(value):
        raise BadArgument("a request cannot hold masked values")
    array = np.asarray(value)
    if array.dtype.names:
        return {name: _array(array[name], depth) for name in array.dtype.names}
    if array.dtype.kind == "f":
        # A narrow float stands for the decimal that was typed, which its shortest text gives back.
        return (array.astype(str) if array.itemsize < 8 else array).astype(float).tolist()
    return array.tolist() if array.dtype.kind in "iub" else _plain(array.tolist(), depth - 1)
