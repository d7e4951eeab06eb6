"""The three ways to give a value in a request: a number, a list, a range."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StrictBool,
    Tag,
    model_validator,
)

from lfresults.tables import nearest_decimals
from lfresults.typed import narrowed

# These show up in pydantic's error locations, and cannot be mistaken for keys.
FORMS = ("<number>", "<list>", "<range>")

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?", re.ASCII)
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def respelt(key: Any, known: Any) -> Any:
    """The known word that differs from this one only in case or spacing, if there is just one."""
    if not isinstance(key, str) or key in known:
        return key
    plain = re.sub(r"[-\s]+", "_", narrowed(key).strip()).lower()
    matches = [word for word in known if word.lower() == plain]
    return matches[0] if len(matches) == 1 else key


def with_known_keys(mapping: Any, known: Any) -> Any:
    if not isinstance(mapping, Mapping):
        return mapping
    renamed = {respelt(key, known): value for key, value in mapping.items()}
    # Two spellings of one key are left for the check to refuse.
    return renamed if len(renamed) == len(mapping) else dict(mapping)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        return with_known_keys(data, cls.model_fields)


def as_number(value: Any) -> Any:
    """A number in quotes has one reading, and so has Fortran's 1d-3."""
    if isinstance(value, str) and _DECIMAL.fullmatch(text := narrowed(value).strip().lower()):
        return float(text.replace("d", "e"))
    return value


def _whole(value: Any) -> Any:
    value = as_number(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_switch(value: Any) -> Any:
    return _SWITCHES.get(value.strip().lower(), value) if isinstance(value, str) else value


Number = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(as_number)]
Switch = Annotated[StrictBool, BeforeValidator(_as_switch)]
Numbers = Annotated[list[Number], Field(min_length=1, fail_fast=True)]


class Range(Section):
    """From `start` to `stop`: `num` values with both ends, or one every `step`."""

    start: Number
    stop: Number
    num: Annotated[int, Field(strict=True, ge=1, le=10**15), BeforeValidator(_whole)] | None = None
    step: Number | None = None
    log: Switch = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.num is None) == (self.step is None):
            raise ValueError("give either num or step" + (", not both" if self.num else ""))
        if self.step == 0:
            raise ValueError("step must not be 0")
        if self.step and self.log:
            raise ValueError("a step is added, so it cannot go with log: true; give num")
        if self.step and self.step < 0 and self.start < self.stop:
            raise ValueError("a negative step never gets from start up to stop")
        return self

    @property
    def count(self) -> int:
        if self.step is None:
            return self.num or 1
        start, stop, step = (Decimal(repr(v)) for v in (self.start, self.stop, self.step))
        # A step such as 1/3 was meant to reach the stop, although its last digit falls short.
        return int(abs((stop - start) / step) * (1 + Decimal("1e-14"))) + 1


def _form(value: Any) -> str:
    if isinstance(value, Mapping | Range):
        return "<range>"
    return "<list>" if isinstance(value, list | tuple) else "<number>"


Values = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[Numbers, Tag("<list>")]
    | Annotated[Range, Tag("<range>")],
    Discriminator(_form),
]


def count(values: Values) -> int:
    if isinstance(values, Range):
        return values.count
    return len(values) if isinstance(values, list) else 1


def expand(values: Values) -> np.ndarray:
    """The values in rising order; a single number gives an array without dimensions."""
    if isinstance(values, float):
        return np.asarray(values + 0.0)
    array = np.sort(_spaced(values) if isinstance(values, Range) else values) + 0.0  # no −0
    repeated = array[1:][array[1:] == array[:-1]]
    if repeated.size:
        raise ValueError(f"{float(repeated[0])!r} occurs more than once; give each value once")
    return array


@lru_cache(maxsize=4)
def _spaced(span: Range) -> np.ndarray:
    if span.log and min(span.start, span.stop) <= 0:
        raise ValueError("a range with log: true needs start and stop above 0")
    with np.errstate(all="ignore"):
        if span.step:
            step = math.copysign(span.step, span.stop - span.start)
            array = span.start + step * np.arange(span.count)
        else:
            array = (np.geomspace if span.log else np.linspace)(span.start, span.stop, span.count)
    if not np.isfinite(array).all():
        raise ValueError("this range is too wide to be computed")
    # So that a range equals the list one would type. A power errs by more the larger its exponent.
    scale = 8 * array if span.log else max(abs(span.start), abs(span.stop))
    inner = slice(1, None if span.step else -1)
    array[inner] = nearest_decimals(array, scale)[inner]
    return array
