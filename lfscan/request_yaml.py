"""YAML as plain data, without the guesses of YAML 1.1.

PyYAML's own loaders read `1e-6` as text, `010` as 8, `1:30` as 90 and `no` as false, keep the
last of two equal keys, and expand aliases without bound. Only its parser is used here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from lfresults.typed import narrowed
from lfscan.errors import RequestFileError

MAX_DEPTH = 16
MAX_ALIASED_VALUES = 100_000
TOO_DEEP = f"lists and mappings are nested more than {MAX_DEPTH} deep"

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?")
_LEADING_ZERO = re.compile(r"[-+]?0[0-9]+")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?")
_GLUED = re.compile(r"(\w+):(\S+)")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}
_USE_A_POINT = "write decimals with a point, and lists as [0, 5]"


def load_yaml(text: str) -> Any:
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        documents = list(_Reader(text, yaml.parse(text, loader)).documents())
    except yaml.MarkedYAMLError as error:
        raise RequestFileError(_syntax_message(error, text)) from None
    except yaml.YAMLError:
        raise RequestFileError("the file holds control characters; is it a text file?") from None
    if len(documents) > 1:
        raise RequestFileError("the file holds several YAML documents; keep one request a file")
    return documents[0] if documents else None


def _syntax_message(error: yaml.MarkedYAMLError, text: str) -> str:
    number = error.problem_mark.line if error.problem_mark else 0
    line = "".join(text.splitlines()[number : number + 1])
    hint = "; indent with spaces, not tabs" if "\t" in line else ""
    nearby = "\n".join(text.splitlines()[max(number - 1, 0) : number + 1])
    hint = hint or ("; put a space after each colon" if re.search(r"\w:\S", nearby) else "")
    return f"line {number + 1}: not valid YAML ({error.problem}){hint}"


def _refusal(event: Any, message: str) -> RequestFileError:
    return RequestFileError(f"line {event.start_mark.line + 1}: {message}")


@dataclass
class _Reader:
    text: str
    events: Iterator[Any]
    # Anchor → its value, and the number of values that it stands for.
    anchors: dict[str, tuple[Any, int]] = field(default_factory=dict)
    values: int = 0
    aliased: int = 0

    def documents(self) -> Iterator[Any]:
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                document = self._value(next(self.events), 0)
                if document is not None:
                    yield document

    def _value(self, event: Any, depth: int, key: str = "") -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag:
            raise _refusal(event, f"remove the tag {event.tag!r}: a request is plain data")
        first = self.values
        self.values += 1
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event, key)
        elif depth >= MAX_DEPTH:
            raise _refusal(event, TOO_DEEP)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(event, depth + 1)
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - first
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise _refusal(event, f"the alias *{event.anchor} has no complete anchor above it")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            raise _refusal(event, f"aliases stand for more than {MAX_ALIASED_VALUES:,} values")
        return value

    def _list(self, start: Any, depth: int) -> list[Any]:
        items = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self._value(event, depth))
        if start.flow_style:
            end: Any = event
            _check_commas(start, self.text[start.end_mark.index : end.start_mark.index], items)
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise _refusal(event, "a key must be a plain word")
            key = event.value
            if key in mapping:
                raise _refusal(event, f"the key {key!r} is repeated; keep one")
            # Between braces, `beta: 0,5` parses as `beta: 0` and a key `5`.
            if _DECIMAL.fullmatch(key):
                raise _refusal(event, f"{key} stands where a key should; {_USE_A_POINT}")
            value = self._value(next(self.events), depth, key)
            if value is None and not event.style and (glued := _GLUED.fullmatch(key)):
                # Between braces, `start:0.1` parses as a key without a value.
                key, value = glued[1], _plain_scalar(event, glued[2], glued[1])
                if key in mapping:
                    raise _refusal(event, f"the key {key!r} is repeated; keep one")
            mapping[key] = value
        return mapping


def _check_commas(event: Any, inside: str, items: list[Any]) -> None:
    """`[0,5, 1,5]` has commas of two kinds, and may mean two numbers or four."""
    inside = re.sub(r"#.*", "", inside)
    counts_up = (
        items and type(items[0]) is int and items == [*range(items[0], items[0] + len(items))]
    )
    if counts_up and not re.search(r", +\S", inside):
        return
    # A comma at the end of a line separates, like one before a space.
    parts = [part.strip() for part in re.split(r",\s+|;|\n", inside.strip())]
    paired = [part for part in parts if _DECIMAL_COMMA.fullmatch(narrowed(part))]
    if len(parts) > 1 and paired and "." not in inside:
        raise _refusal(event, f"{paired[0]} may be one number or two; {_USE_A_POINT}")


def _scalar(event: Any, key: str) -> Any:
    text = event.value
    if event.style or (key.lower() in ("name", "points") and text not in ("", "~", "null")):
        return text
    return _plain_scalar(event, text, key)


def _plain_scalar(event: Any, text: str, key: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if key and text.lower() in _SWITCHES:
        return _SWITCHES[text.lower()]
    return _number_or_text(event, text)


def _number_or_text(event: Any, text: str) -> Any:
    number = narrowed(text)
    if _DECIMAL_COMMA.fullmatch(number):
        raise _refusal(event, f"{text} has a decimal comma; {_USE_A_POINT}")
    if _LEADING_ZERO.fullmatch(number):
        raise _refusal(event, f"{text} has a leading zero; {_USE_A_POINT}")
    if _INTEGER.fullmatch(number):
        return int(number)
    return float(number.lower().replace("d", "e")) if _DECIMAL.fullmatch(number) else text
