"""Whether the names in a well-formed request mean something, and go together."""

import unicodedata
from collections.abc import Iterator

from lfengine.core.model import SQRT_T
from lfengine.models import BUILT_IN, model_named, model_names
from lfworker.request.messages import printable, unknown_choice, unknown_key
from lfworker.request.schema import XI, ScanRequest

Faults = Iterator[tuple[str, str]]


def model_faults(request: ScanRequest) -> Faults:
    if request.model not in model_names():
        cure = "; a model of your own needs --plugin FILE.py"
        yield "model", unknown_choice(request.model, model_names()) + cure
        return
    for field, lists in (
        ("model", {}),
        *((kind, {kind: v}) for kind, v in request.interaction.items()),
    ):
        try:
            model_named(request.model, **lists)
        except ValueError as error:
            # The name delta is free once the propagator is given, which the last round sees.
            if field != "exchanges" or request.propagator is None:
                yield field, str(error)
                return
    try:
        methods = request.tables.methods
    except ValueError as error:
        yield "exchanges", str(error)
        return
    if request.method not in methods:
        yield "method", unknown_choice(request.method, methods)


def name_faults(request: ScanRequest) -> Faults:
    model = request.tables
    for section, names in (("parameters", request.parameters), ("points", request.points or {})):
        for name in (name for name in names if name not in model.parameters):
            field = f"{section}.{printable(name)}"
            if any(name in other.parameters for other in BUILT_IN.values()):
                owner = f"model {request.model}" + " with these lists" * bool(request.interaction)
                yield field, f"{owner} takes only {', '.join(model.parameters)}"
            else:
                yield field, unknown_key(section, name, model.parameters)
    axes = [*model.axes, *[XI] * ("alpha" in model.axes)]
    for name in (name for name in request.grid if name not in axes):
        yield f"grid.{printable(name)}", unknown_key("grid", name, axes)
    if XI in request.grid and "alpha" in request.grid:
        yield "grid.xi", "give xi or alpha = 2 xi − 1, not both"
    for name in (name for name in request.observables or () if name not in model.observables):
        if any(name in other.observables for other in BUILT_IN.values()):
            offered = ", ".join(model.observables)
            yield "observables", f"model {request.model} has no {name}, only {offered}"
        else:
            yield "observables", unknown_choice(name, model.observables)


def parameter_faults(request: ScanRequest) -> Faults:
    model, names = request.tables, request.given
    if not names:
        yield "parameters", "this key is required, unless there are points"
        return
    yield from _list_faults(request)
    for name, row in model.settings.items():
        if name not in names and row.default is None and not row.optional:
            yield f"parameters.{name}", f"model {request.model} needs this parameter"
    chosen = [group for group in model.kinematics if any(name in names for name in group)]
    if len(chosen) != 1:
        options = ", ".join(" with ".join(group) for group in model.kinematics)
        yield "parameters", f"give exactly one of {options}"
        return
    for name in chosen[0]:
        if name not in names:
            yield f"parameters.{name}", f"{' and '.join(chosen[0])} must be given together"


def _list_faults(request: ScanRequest) -> Faults:
    if request.points is None:
        return
    if len({len(column) for column in request.points.values()}) != 1:
        yield "points", "every point needs at least one parameter, and all the same ones"
    for name in request.points.keys() & request.parameters.keys():
        yield f"parameters.{name}", "the points give this parameter too; keep one"


def choice_faults(request: ScanRequest) -> Faults:
    if any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in request.name):
        yield "name", "must be one line of text without control characters"
    if request.continuation is None:
        return
    continuable = [name for name, row in request.tables.observables.items() if row.continuable]
    if request.kinematics != SQRT_T:
        yield "continuation", "only a scan over sqrt_t_re and sqrt_t_im can be continued"
    elif not set(continuable) & set(request.quantities):
        names = ", ".join(continuable)
        yield "continuation", f"none of the observables can be continued; these can: {names}"
    points = request.points or {}
    varying = [name for name in points if name not in SQRT_T and len(set(points[name])) > 1]
    if varying and points.keys() & set(SQRT_T):
        cure = f"give {varying[0]} or √t under parameters"
        yield "continuation", f"points that list √t are continued together, so {cure}"
