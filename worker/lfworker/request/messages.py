"""Pydantic's findings in words that tell a physicist what to change."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from lfengine.models import BUILT_IN
from lfworker.request.schema import XI, Continuation, Pole, ScanRequest
from lfworker.request.values import FORMS, Range

ErrorDetails = Mapping[str, Any]

_KEYS: dict[str, Iterable[str]] = {
    "": ScanRequest.model_fields,
    "parameters": {name for model in BUILT_IN.values() for name in model.parameters},
    "grid": {XI, *(name for model in BUILT_IN.values() for name in model.axes)},
    "continuation": Continuation.model_fields,
}
# Pydantic puts these into the place of an error in a number that may also be a name.
_BRANCHES = re.compile(r"function-before.*|str|\[key\]")
_FIXED = {
    "missing": "this key is required",
    "too_short": "the list is empty; give at least one value",
    "finite_number": "must be a finite number; NaN and infinity are not allowed",
    "string_unicode": "contains a broken Unicode character",
}
_EXPECTED = {
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of keys to values",
    "bool_type": "true or false",
    "int_type": "a whole number",
    "list_type": "a list",
    "string_type": "text in quotes",
}


def explain(failure: ValidationError) -> list[dict[str, str]]:
    # A misspelt key also makes the right one go missing; the misspelling is the cause.
    errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    return [{"field": _field(error), "message": _message(error)} for error in errors[:20]]


def printable(text: object) -> str:
    """Users' text, short and safe to encode."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text)[:60])


def _path(error: ErrorDetails) -> list[Any]:
    return [part for part in error["loc"] if not _is_form(part)]


def _is_form(part: Any) -> bool:
    return part in FORMS or bool(_BRANCHES.fullmatch(str(part)))


def _field(error: ErrorDetails) -> str:
    # A position in a list goes into the message: forms look fields up by name.
    path = _path(error)
    keys = path[:-1] if path and isinstance(path[-1], int) else path
    return ".".join(map(printable, keys)) or "request"


def _message(error: ErrorDetails) -> str:
    kind, value, path = error["type"], error["input"], _path(error)
    if kind in ("extra_forbidden", "invalid_key"):
        section = ".".join(map(str, path[:-1]))
        is_pole = path[0] in ("exchanges", "propagator") and section
        known = _KEYS.get(section, (Pole if is_pole else Range).model_fields)
        return unknown_key(section, str(error["loc"][-1]), known)
    entry = "row" if path[:1] == ["points"] else "entry"
    place = f"{entry} {path[-1] + 1} " if path and isinstance(path[-1], int) else ""
    if kind == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if kind == "float_type":
        return place + _not_a_number(value)
    if kind in _EXPECTED:
        return f"{place}must be {_EXPECTED[kind]}, not {_shown(value)}"
    return place + _FIXED.get(kind, re.sub(r"^\w+ should", "must", error["msg"]))


def unknown_key(section: str, key: str, known: Iterable[str]) -> str:
    if key == "alpha" and section in ("parameters", "points"):
        return (
            "if this is the coupling g²/(16πm²), give coupling = α/π; "
            "the momentum partitioning α belongs under grid"
        )
    if re.match(r"\w+:\S", key):
        return f"put a space after the colon: {printable(key.replace(':', ': ', 1))}"
    homes = [name for name, keys in _KEYS.items() if key in keys and name != section]
    if homes and section in (*_KEYS, "points"):
        return f"this key belongs {f'under {homes[0]}' if homes[0] else 'at the top level'}"
    return f"unknown key{suggestion(key, known)}"


def unknown_choice(value: str, known: Iterable[str]) -> str:
    return f"{_shown(value)} is not known{suggestion(value, known)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word[:60].strip().lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else f"; choose from {', '.join(known)}"


def _not_a_number(value: Any) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        return "is too large a number"
    message = f"must be a number, not {_shown(value)}"
    if isinstance(value, str) and re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", value.strip()[:60]):
        return f"{message}; write decimals with a point (0.5) and lists in brackets ([0, 5])"
    return (
        f"{message}; write it as 0.5 or 1e-3, without units" if isinstance(value, str) else message
    )


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return f"'{printable(value)}'"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value)
    kinds = {type(None): "an empty value", int: "a number", list: "a list", dict: "a mapping"}
    return kinds.get(type(value), f"a {type(value).__name__}")
