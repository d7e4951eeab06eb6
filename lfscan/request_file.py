"""Read a request from a JSON or YAML file, in whatever encoding an editor gave it."""

import codecs
import json
import os
from collections import Counter
from pathlib import Path
from typing import IO, Any

from lfscan.errors import RequestFileError
from lfscan.request_yaml import MAX_DEPTH, TOO_DEEP, load_yaml

MAX_BYTES = 16 * 2**20

# UTF-32 comes first because its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_request(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The request in a file. Its syntax is checked here, and its meaning on submission."""
    with Path(path).open("rb") as stream:
        return read_stream(stream, os.fspath(path))


def read_stream(stream: IO[bytes], name: str) -> dict[str, Any]:
    try:
        request = _parse(_decode(stream.read(MAX_BYTES + 1)), name.lower().endswith(".json"))
        if not isinstance(request, dict):
            raise RequestFileError("a request is a mapping with the key `parameters`")
    except RequestFileError as error:
        raise RequestFileError(f"{name}: {error}") from None
    return request


def _decode(raw: bytes) -> str:
    if len(raw) > MAX_BYTES:
        raise RequestFileError(f"the file exceeds {MAX_BYTES // 2**20} MiB; write lists as ranges")
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise RequestFileError(
            f"line {line}: not valid {error.encoding.upper()} text; save the file as UTF-8"
        ) from None
    # Old Windows tools end a file with Ctrl-Z, and web pages indent with no-break spaces.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\N{NO-BREAK SPACE}", " ")
    if text.lstrip().startswith("```"):
        raise RequestFileError("remove the lines with ```, which belong to Markdown")
    if not text.strip():
        raise RequestFileError("the file is empty")
    return text


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # A request begins with an ASCII character, so a zero byte gives unmarked UTF-16 away.
    if raw[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if raw[1:2] == b"\0" else "utf-8"


def _parse(text: str, must_be_json: bool) -> Any:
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
