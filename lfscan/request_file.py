"""Read a request from a JSON or YAML file, in whatever encoding an editor gave it."""

import json
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from lfscan.errors import RequestFileError
from lfscan.points_file import read_points
from lfscan.request_yaml import MAX_DEPTH, TOO_DEEP, load_yaml
from lfscan.text_files import UNKNOWN_BYTE, decoded, not_text

MAX_BYTES = 16 * 2**20


def read_request(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The request in a file. Its syntax is checked here, and its meaning on submission."""
    file = Path(path).expanduser()
    with file.open("rb") as stream:
        return read_stream(stream, os.fspath(path), file.parent)


def read_stream(stream: IO[bytes], name: str, folder: Path) -> dict[str, Any]:
    try:
        request = _parse(_decode(stream.read(MAX_BYTES + 1)), name.lower().endswith(".json"))
        if not isinstance(request, dict):
            raise RequestFileError("a request is a mapping with the key `parameters`")
    except RequestFileError as error:
        raise RequestFileError(f"{name}: {error}") from None
    return with_points_read(request, folder)


def with_points_read(request: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """With the content of its CSV file in place of that file's path."""
    return {
        key: read_points(folder / Path(value).expanduser())
        if str(key).lower() == "points" and isinstance(value, str | os.PathLike)
        else value
        for key, value in request.items()
    }


def _decode(raw: bytes) -> str:
    if len(raw) > MAX_BYTES:
        raise RequestFileError(f"the file exceeds {MAX_BYTES // 2**20} MiB; write lists as ranges")
    text = decoded(raw)
    if text.lstrip().startswith("```"):
        raise RequestFileError("remove the lines with ```, which belong to Markdown")
    if not text.strip():
        raise RequestFileError("the file is empty")
    return text


def _parse(text: str, must_be_json: bool) -> Any:
    if unknown := UNKNOWN_BYTE.search(text):
        first_line = text.count("\n", 0, unknown.start()) + 1
        if must_be_json:  # which has no comments
            raise not_text(first_line)
        # Such bytes cannot change the meaning if two readings of them agree.
        one, other = (_parse(UNKNOWN_BYTE.sub(letter, text), False) for letter in "éß")
        if repr(one) != repr(other):
            lines = [line.partition(" #")[0] for line in text.split("\n")]
            bad = (
                k
                for k, line in enumerate(lines, 1)
                if UNKNOWN_BYTE.search(line) and not line.lstrip().startswith("#")
            )
            raise not_text(next(bad, first_line))
        return one
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except RequestFileError:
        raise
    except RecursionError:
        raise RequestFileError(TOO_DEEP) from None
    except ValueError as error:
        if must_be_json:
            raise RequestFileError(_json_message(error)) from None
        return load_yaml(text)
    _check_depth(data, MAX_DEPTH)
    return data


def _json_message(error: ValueError) -> str:
    if not isinstance(error, json.JSONDecodeError):
        return "a whole number has too many digits"
    before, at = error.doc[: error.pos], error.doc[error.pos : error.pos + 1]
    hint = ""
    if at.isdigit() and before.endswith(",") and before[-2:-1].isdigit():
        hint = "; write decimals with a point, not a comma"
    elif at in "/#" and at:
        hint = "; JSON has no comments, but YAML does"
    elif at in "]}" and before.rstrip().endswith(","):
        hint = "; remove the comma after the last item"
    return f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}){hint}"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise RequestFileError(f"the key {key!r} is repeated; keep one")
    return dict(pairs)


def _check_depth(data: Any, allowed: int) -> None:
    if isinstance(data, dict | list):
        if not allowed:
            raise RequestFileError(TOO_DEEP)
        for item in data.values() if isinstance(data, dict) else data:
            _check_depth(item, allowed - 1)
