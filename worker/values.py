"""The three ways to give a value in a request: a number, a list, a range."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, StrictBool, Tag

# These show up in pydantic's error locations, and cannot be mistaken for keys.
FORMS = ("<number>", "<list>", "<range>")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class Range(Section):
    """`num` values from `start` to `stop`, both included, evenly spaced or with a fixed ratio."""

    start: Number
    stop: Number
    num: Annotated[int, Field(strict=True, ge=1, le=10**15), BeforeValidator(_whole)]
    log: StrictBool = False


def _form(value: Any) -> str:
    if isinstance(value, Mapping | Range):
        return "<range>"
    return "<list>" if isinstance(value, list | tuple) else "<number>"


Values = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[list[Number], Field(min_length=1, fail_fast=True), Tag("<list>")]
    | Annotated[Range, Tag("<range>")],
    Discriminator(_form),
]


def count(values: Values) -> int:
    if isinstance(values, Range):
        return values.num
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
        if span.log:
            array = np.geomspace(span.start, span.stop, span.num)
        else:
            array = np.linspace(span.start, span.stop, span.num)
    if not np.isfinite(array).all():
        raise ValueError("this range is too wide to be computed")
    if not span.log:
        array[1:-1] = _nearest_decimals(array[1:-1], max(abs(span.start), abs(span.stop)))
    return array


def _nearest_decimals(array: np.ndarray, scale: float) -> np.ndarray:
    """Turn 0.30000000000000004 into 0.3, so that a range equals the list one would type."""
    if not 1e-10 < scale < 1e10:
        return array
    short = array.round(11 - math.floor(math.log10(scale)))
    return np.where(abs(short - array) <= 4 * math.ulp(scale), short, array)
