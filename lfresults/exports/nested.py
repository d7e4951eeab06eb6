"""JSON with nested lists, laid out as `xarray.Dataset.from_dict` expects."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lfresults.exports.columns import Column, pieces, value_columns
from lfresults.selection import Slice, flag_words


def write_json(selected: Slice) -> Iterator[bytes]:
    head = {
        "variable": selected.name,
        "dims": dict(zip(selected.dims, selected.shape, strict=True)),
        "attrs": selected.data.attrs,
        "coords": {
            name: {"dims": axis.dims, "attrs": axis.attrs, "data": axis.values}
            for name, axis in selected.data.coords.items()
        },
    }
    text = _open_object(head) + '"data_vars":{'
    for number, column in enumerate(value_columns(selected)):
        about = {"dims": selected.data[column.source].dims, "attrs": column.attrs(selected)}
        text += f'{"," if number else ""}"{column.name}":{_open_object(about)}"data":'
        for part in _nested(selected, column):
            yield (text + part).encode()
            text = ""
        text = "}"
    yield (text + "}}\n").encode()


def _dumps(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False, default=lambda v: v.tolist())


def _open_object(mapping: dict[str, Any]) -> str:
    return _dumps(mapping)[:-1] + ","


def _nested(selected: Slice, column: Column) -> Iterator[str]:
    """Join blocks of a nested list, with the brackets that the seams between them need."""
    shape = selected.data[column.source].shape
    depth, done = len(shape), 0
    for _, values in pieces(selected, column):
        text = _dumps(_plain(selected, column, values))
        inner = text[depth : len(text) - depth]
        ended = sum(done % math.prod(shape[level:]) == 0 for level in range(1, depth))
        yield ("]" * ended + "," + "[" * ended if done else "[" * depth) + inner
        done += values.size
    yield "]" * depth


def _plain(selected: Slice, column: Column, values: np.ndarray) -> Any:
    if words := flag_words(selected.data[column.source]):
        return np.vectorize(words.get, otypes=[object])(values).tolist()
    if column.dtype(selected).kind == "O":
        return values.tolist()
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()
