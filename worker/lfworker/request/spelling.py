"""What has only one reading, put into the one spelling that the schema knows."""

from collections.abc import Mapping
from typing import Any

from lfengine.core.model import Model
from lfengine.models import model_named, model_names
from lfresults.errors import InvalidRequest
from lfworker.request.messages import printable
from lfworker.request.schema import XI, Pole, ScanRequest
from lfworker.request.values import as_number, respelt, with_known_keys

_GREEK = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "ξ": XI,
    "ω": "omega",
}


def normalised(data: Any) -> Any:
    """Whatever is malformed stays as it is, for the checks to name."""
    data = with_known_keys(data, ScanRequest.model_fields)
    if not isinstance(data, dict):
        return data
    # A section whose lines are all commented out is empty, and means the default.
    data = {k: v for k, v in data.items() if v is not None or k not in ScanRequest.model_fields}
    if "model" in data:
        data["model"] = respelt(data["model"], model_names())
    if type(data.get("name")) is int:
        data["name"] = str(data["name"])
    if isinstance(data.get("observables"), str):
        data["observables"] = data["observables"].replace(",", " ").split()
    for kind in ("exchanges", "propagator"):
        if isinstance(data.get(kind), Mapping):
            data[kind] = [data[kind]]
    if isinstance(data.get("points"), str):
        cure = "the client, `lfscan run` and `lfscan submit` read a CSV file, but a server does not"
        raise InvalidRequest.at("points", f"must be a list of points, not a path: {cure}")
    try:
        model = _model(data)
    except (ValueError, TypeError):
        # The checks name this fault, once the points have the form that they expect.
        model = model_named("ladder")
    return data | _respelt_for(model, data)


def _model(data: dict[str, Any]) -> Model:
    lists = {
        kind: [
            {k: as_number(v) for k, v in dict(with_known_keys(p, Pole.model_fields)).items()}
            for p in data[kind]
        ]
        for kind in ("exchanges", "propagator")
        if kind in data
    }
    return model_named(data.get("model", "ladder"), **lists)


def _respelt_for(model: Model, data: dict[str, Any]) -> dict[str, Any]:
    changes = {
        "method": respelt(data.get("method"), model.methods),
        "parameters": _keys(data.get("parameters"), model.parameters),
        "grid": _keys(data.get("grid"), [*model.axes, XI]),
        "points": _columns(data.get("points"), model),
    }
    if isinstance(data.get("observables"), list | tuple):
        changes["observables"] = [respelt(name, model.observables) for name in data["observables"]]
    return {key: value for key, value in changes.items() if key in data}


def _keys(mapping: Any, known: Any) -> Any:
    if not isinstance(mapping, Mapping):
        return mapping
    latin = {key if key in known else _GREEK.get(key, key): v for key, v in mapping.items()}
    return with_known_keys(latin if len(latin) == len(mapping) else mapping, known)


def _columns(points: Any, model: Model) -> Any:
    """A list of values for each name. A point may leave out what has a default."""
    if not isinstance(points, list | tuple):
        return _keys(points, model.parameters)
    if not points:
        raise InvalidRequest.at("points", "the list is empty; give at least one point")
    columns: dict[Any, list[Any]] = {}
    for number, point in enumerate(points):
        if not isinstance(point, Mapping):
            raise InvalidRequest.at(
                "points", f"row {number + 1} must be like {{beta: 0.5, mass: 1}}"
            )
        if not point.keys() <= model.parameters.keys():
            point = _keys(point, model.parameters)
        for name in () if point.keys() == columns.keys() else (*point, *columns):
            if name not in columns:
                columns[name] = [_default(model, name, 0) for _ in range(number)]
            elif name not in point:
                point = {**point, name: _default(model, name, number)}
        for name, value in point.items():
            columns[name].append(value)
    return columns


def _default(model: Model, name: Any, row: int) -> float:
    if name not in model.parameters:
        return 0.0  # The check refuses the name itself.
    if (default := model.parameters[name].default) is None:
        raise InvalidRequest.at(f"points.{printable(name)}", f"row {row + 1} lacks this parameter")
    return default
