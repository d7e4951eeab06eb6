"""Pydantic's findings in words that tell a physicist what to change."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from lfengine.observables import AXES, OBSERVABLES
from lfengine.parameters import METHODS, MODELS, PARAMETERS
from worker.schema import Continuation, ScanRequest
from worker.values import FORMS, Range

_KEYS: dict[str, Iterable[str]] = {
    "": ScanRequest.model_fields,
    "parameters": PARAMETERS,
    "grid": AXES,
    "continuation": Continuation.model_fields,
}
_CHOICES: dict[str, Iterable[str]] = {
    "model": MODELS,
    "method": METHODS,
    "observables": OBSERVABLES,
}
_FIXED = {
    "missing": "this key is required",
    "too_short": "the list is empty; give at least one value",
    "finite_number": "must be a finite number; NaN and infinity are not allowed",
    "string_unicode": "contains a broken Unicode character",
}
_EXPECTED = {
    "model_type": "a mapping of keys to values",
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
    return [part for part in error["loc"] if part not in FORMS]


def _field(error: ErrorDetails) -> str:
    # A position in a list goes into the message: forms look fields up by name.
    path = _path(error)
    keys = path[:-1] if path and isinstance(path[-1], int) else path
    return ".".join(map(printable, keys)) or "request"


def _message(error: ErrorDetails) -> str:
    kind, value, path = error["type"], error["input"], _path(error)
    if kind in ("extra_forbidden", "invalid_key"):
        return _unknown_key(".".join(map(str, path[:-1])), str(error["loc"][-1]))
    if kind == "literal_error":
        return f"{_shown(value)} is not known{_suggestion(str(value), _CHOICES[path[0]])}"
    place = f"entry {path[-1] + 1} " if path and isinstance(path[-1], int) else ""
    if kind == "float_type":
        return place + _not_a_number(value)
    if kind in _EXPECTED:
        return f"{place}must be {_EXPECTED[kind]}, not {_shown(value)}"
    return place + _FIXED.get(kind, re.sub(r"^\w+ should", "must", error["msg"]))


def _unknown_key(section: str, key: str) -> str:
    homes = [name for name, keys in _KEYS.items() if key in keys]
    if homes and section in _KEYS:
        return f"this key belongs {f'under {homes[0]}' if homes[0] else 'at the top level'}"
    return f"unknown key{_suggestion(key, _KEYS.get(section, Range.model_fields))}"


def _suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word[:60].strip().lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else f"; choose from {', '.join(known)}"


def _not_a_number(value: Any) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        return "is too large a number"
    message = f"must be a number, not {_shown(value)}"
    if isinstance(value, str) and re.fullmatch(r"[-+]?\d+,\d+(e[-+]?\d+)?", value.strip()[:60]):
        return f"{message}; write decimals with a point (0.5) and lists in brackets ([0, 5])"
    return f"{message}; write it without quotes or units" if isinstance(value, str) else message


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return f"'{printable(value)}'"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value)
    kinds = {type(None): "an empty value", int: "a number", list: "a list", dict: "a mapping"}
    return kinds.get(type(value), f"a {type(value).__name__}")
