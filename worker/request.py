"""Check a request: its form, its meaning, its size, and only then its values."""

import itertools
import math
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from lfengine.models import model_named
from lfengine.observables import AXES, OBSERVABLES
from lfengine.parameters import KINEMATICS, MODELS, PARAMETERS
from worker.errors import InvalidRequest
from worker.layout import stages
from worker.limits import Limits, variable
from worker.messages import explain
from worker.schema import SQRT_T, ScanRequest, given
from worker.values import Values, count, expand

__all__ = ["InvalidRequest", "ScanRequest", "parse_request"]

Faults = Iterator[tuple[str, str]]

_LARGEST_INTEGER = 2**31 - 1


def parse_request(data: object, limits: Limits | None = None) -> ScanRequest:
    """Turn decoded JSON or YAML into a request. Limits default to those of the environment."""
    limits = limits or Limits.from_environment()
    _refuse(_nesting_faults(data, limits))
    try:
        request = ScanRequest.model_validate(data)
    except ValidationError as failure:
        raise InvalidRequest(explain(failure)) from None
    _refuse(_parameter_faults(request))
    _refuse(_choice_faults(request))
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
    budget = limits.body_bytes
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


def _parameter_faults(request: ScanRequest) -> Faults:
    model, names = MODELS[request.model], given(request.parameters)
    groups = [group for group in KINEMATICS if model.has_coupling or group != ("coupling",)]
    allowed = [*model.parameters, *(name for group in groups for name in group)]
    for name in names:
        if name not in allowed:
            yield f"parameters.{name}", f"model {request.model} takes only {', '.join(allowed)}"
    for name in model.parameters:
        if name not in names and PARAMETERS[name].default is None:
            yield f"parameters.{name}", f"model {request.model} needs this parameter"
    chosen = [group for group in groups if any(name in names for name in group)]
    if len(chosen) != 1:
        options = ", ".join(" with ".join(group) for group in groups)
        yield "parameters", f"give exactly one of {options}"
        return
    for name in chosen[0]:
        if name not in names:
            yield f"parameters.{name}", f"{' and '.join(chosen[0])} must be given together"


def _choice_faults(request: ScanRequest) -> Faults:
    if any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in request.name):
        yield "name", "must be one line of text without control characters"
    offered = list(model_named(request.model).observables)
    for name in request.quantities:
        if name not in offered:
            yield "observables", f"model {request.model} has no {name}, only {', '.join(offered)}"
    if request.continuation is None:
        return
    if request.kinematics != SQRT_T:
        yield "continuation", "only a scan over sqrt_t_re and sqrt_t_im can be continued"
    elif not any(OBSERVABLES[name].continuable for name in request.quantities):
        names = ", ".join(name for name in offered if OBSERVABLES[name].continuable)
        yield "continuation", f"none of the observables can be continued; these can: {names}"


def _count_faults(request: ScanRequest, limits: Limits) -> Faults:
    if request.points > limits.points:
        yield "parameters", f"the scan has {request.points:,} points; {_beyond(limits, 'points')}"
    grid = request.grid_settings | given(request.grid)
    widest = max(
        [count(values) for values in grid.values()]
        + [
            math.prod(count(grid[dim]) for dim in OBSERVABLES[name].dims if dim in grid)
            for name in request.quantities
        ]
    )
    if widest > limits.point_values:
        yield "grid", f"the grid has {widest:,} values; {_beyond(limits, 'point_values')}"
    if request.continuation:
        yield from _continuation_faults(request, count(request.continuation.mass), limits)


def _continuation_faults(request: ScanRequest, masses: int, limits: Limits) -> Faults:
    inputs = math.prod(count(request.settings[name]) for name in SQRT_T)
    if inputs > limits.continuation_points:
        bound = _beyond(limits, "continuation_points")
        yield "continuation", f"it would start from {inputs:,} values of √t; {bound}"
    targets = request.points // inputs * masses
    if targets > limits.points:
        yield "continuation.mass", f"this gives {targets:,} points; {_beyond(limits, 'points')}"


def _value_faults(request: ScanRequest) -> Faults:
    axes = [(f"parameters.{name}", v) for name, v in given(request.parameters).items()]
    axes += [(f"grid.{name}", v) for name, v in given(request.grid).items()]
    if request.continuation:
        axes.append(("continuation.mass", request.continuation.mass))
    for field, values in axes:
        try:
            _check_values(*field.split("."), values=values)
        except ValueError as error:
            yield field, str(error)


def _check_values(section: str, name: str, *, values: Values) -> None:
    array = np.atleast_1d(expand(values))
    if section == "grid":
        AXES[name].checked(array)
        return
    parameter = PARAMETERS[name]
    for value in itertools.filterfalse(parameter.allows, array.tolist()):
        parameter.check(value)
    if parameter.integer and abs(array).max() > _LARGEST_INTEGER:
        raise ValueError(f"{name} must not exceed {_LARGEST_INTEGER:,}")


def _size_faults(request: ScanRequest, limits: Limits) -> Faults:
    parts = stages(request)
    widest = max(math.prod(array.own_shape) for stage in parts for array in stage.arrays)
    if widest > limits.point_values:
        yield "grid", f"one point has {widest:,} values; {_beyond(limits, 'point_values')}"
    size = sum(stage.points * stage.point_bytes for stage in parts)
    if size > limits.store_bytes:
        bound = _beyond(limits, "store_bytes")
        yield "request", f"the results would take {size:,} bytes; {bound}. Split the scan"
