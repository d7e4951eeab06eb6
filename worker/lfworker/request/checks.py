"""Check a request: its form, its meaning, its size, and only then its values."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from lfengine.core.model import SQRT_T
from lfengine.core.tables import Parameter
from lfresults.errors import InvalidRequest
from lfresults.tables import POINT
from lfworker.planning.layout import stages
from lfworker.request import meaning
from lfworker.request.limits import Limits, variable
from lfworker.request.meaning import Faults
from lfworker.request.messages import explain
from lfworker.request.schema import XI, ScanRequest
from lfworker.request.spelling import normalised
from lfworker.request.values import Values, count, expand

_LARGEST_INTEGER = 2**31 - 1


def parse_request(data: object, limits: Limits | None = None) -> ScanRequest:
    """Turn decoded JSON or YAML into a request. Limits default to those of the environment."""
    limits = limits or Limits.from_environment()
    _refuse(_nesting_faults(data, limits))
    try:
        request = ScanRequest.model_validate(normalised(data))
    except ValidationError as failure:
        raise InvalidRequest(explain(failure)) from None
    _refuse(meaning.model_faults(request))
    _refuse(meaning.name_faults(request))
    _refuse(meaning.parameter_faults(request))
    _refuse(meaning.choice_faults(request))
    _refuse(_count_faults(request, limits))
    _refuse(_value_faults(request))
    _refuse(_size_faults(request, limits))
    return request


def _refuse(faults: Faults) -> None:
    errors = [{"field": field, "message": message} for field, message in faults]
    if errors:
        raise InvalidRequest(errors)


def _beyond(limits: Limits, name: str) -> str:
    return f"the limit is {getattr(limits, name):,} ({variable(name)})"


def _nesting_faults(data: object, limits: Limits) -> Faults:
    """Walk level by level, so that neither depth nor shared YAML aliases can run away."""
    level: list[Any] = [data]
    budget = (
        limits.points_bytes if isinstance(data, Mapping) and "points" in data else limits.body_bytes
    )
    for _ in range(limits.depth + 1):
        groups = [v.values() if isinstance(v, Mapping) else v for v in level if _is_nested(v)]
        if not groups:
            return
        budget -= sum(map(len, groups))
        if budget < 0:
            yield "request", f"it holds too many entries; {_beyond(limits, 'body_bytes')}"
            return
        level = [entry for group in groups for entry in group]
    yield "request", f"it is nested too deeply; {_beyond(limits, 'depth')}"


def _is_nested(value: object) -> bool:
    return isinstance(value, dict | list | tuple)


def _count_faults(request: ScanRequest, limits: Limits) -> Faults:
    if request.size > limits.points:
        yield "parameters", f"the scan has {request.size:,} points; {_beyond(limits, 'points')}"
    widest = max(map(count, request.grid.values()), default=0)
    if widest > limits.point_values:
        yield "grid", f"the grid has {widest:,} values; {_beyond(limits, 'point_values')}"
    if request.continuation:
        yield from _continuation_faults(request, count(request.continuation.mass), limits)


def _continuation_faults(request: ScanRequest, masses: int, limits: Limits) -> Faults:
    dims = {POINT if name in (request.points or ()) else name for name in SQRT_T}
    inputs = math.prod(request.dimensions.get(dim, 1) for dim in dims)
    if inputs > limits.continuation_points:
        bound = _beyond(limits, "continuation_points")
        yield "continuation", f"it would start from {inputs:,} values of √t; {bound}"
    targets = request.size // inputs * masses
    if targets > limits.points:
        yield "continuation.mass", f"this gives {targets:,} points; {_beyond(limits, 'points')}"


def _value_faults(request: ScanRequest) -> Faults:
    sections: dict[str, Mapping[str, Any]] = {
        "parameters": request.parameters,
        "points": request.points or {},
        "grid": request.grid,
        "continuation": dict(request.continuation or ()),
    }
    for section, entries in sections.items():
        for name, values in entries.items():
            try:
                _check_values(request, section, name, values)
            except ValueError as error:
                yield f"{section}.{name}", str(error)


def _check_values(request: ScanRequest, section: str, name: str, values: Values) -> None:
    array = np.array(values) if section == "points" else np.atleast_1d(expand(values))
    if section == "grid" and name == XI:
        if (outside := array[(array < 0) | (array > 1)]).size:
            raise ValueError(f"xi must be between 0 and 1, not {float(outside[0])!r}")
        expand((2 * array - 1).tolist())
    elif section == "grid":
        request.tables.axes[name].checked(array)
    else:
        _check_parameter(request.tables.parameters[name], array, in_rows=section == "points")


def _check_parameter(parameter: Parameter, array: np.ndarray, in_rows: bool) -> None:
    for row, value in enumerate(array.tolist()):
        if not parameter.allows(value):
            place = f"row {row + 1}: " if in_rows else ""
            raise ValueError(f"{place}{parameter.name} must be {parameter.rule}, not {value!r}")
    if parameter.integer and abs(array).max() > _LARGEST_INTEGER:
        raise ValueError(f"{parameter.name} must not exceed {_LARGEST_INTEGER:,}")


def _size_faults(request: ScanRequest, limits: Limits) -> Faults:
    parts = stages(request)
    widest = max(math.prod(array.own_shape) for stage in parts for array in stage.arrays)
    if widest > limits.point_values:
        yield "grid", f"one point has {widest:,} values; {_beyond(limits, 'point_values')}"
    size = sum(stage.points * stage.point_bytes for stage in parts)
    if size > limits.store_bytes:
        bound = _beyond(limits, "store_bytes")
        yield "request", f"the results would take {size:,} bytes; {bound}. Split the scan"
