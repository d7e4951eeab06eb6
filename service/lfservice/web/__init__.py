"""The web page and the API reference. They hold no results, so they need no token."""

from collections.abc import Mapping
from contextlib import suppress
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import yaml
from fastapi import APIRouter, Response

from lfengine.core.model import Model
from lfengine.models import model_named, model_names
from lfresults.errors import InvalidRequest
from lfservice.problems import Problem
from lfworker.request.checks import parse_request

pages = APIRouter(include_in_schema=False)

_FILES = {
    file.name: file
    for file in (
        *(files(__name__) / "static").iterdir(),
        files("plotly") / "package_data" / "plotly.min.js",
        *(files("fastapi_swagger") / "resources").iterdir(),
    )
}
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
# Even if a name slipped into the page as markup, it could run no script and reach no other site.
_POLICY = (
    "default-src 'self'; img-src 'self' blob: data:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@pages.get("/")
def home() -> Response:
    return static("index.html")


@pages.get("/docs")
def api_reference() -> Response:
    return static("docs.html")


@pages.get("/static/tables.json")
def tables() -> dict[str, Any]:
    """What the form offers, so that a new model or observable shows up by itself."""
    models = {}
    for name in model_names():
        with suppress(ValueError):  # an installed model that fails to load
            models[name] = _described(model_named(name))
    return models


def _described(model: Model) -> dict[str, Any]:
    def rows(table: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        return {name: {key: getattr(row, key) for key in keys} for name, row in table.items()}

    return {
        "description": model.description,
        "methods": model.methods,
        "kinematics": model.kinematics,
        "takes_lists": model.with_interaction is not None,
        "default_observable": model.default_observable,
        "parameters": rows(model.parameters, "description", "default", "optional", "unit"),
        "axes": rows(model.axes, "description", "default", "unit", "logarithmic"),
        "observables": rows(model.observables, "description", "dims", "unit"),
    }


@pages.get("/static/examples.json")
def examples() -> list[dict[str, Any]]:
    """Those of `lfscan examples` whose model this server has."""
    found = []
    for file in sorted((files("lfscan") / "examples").iterdir(), key=lambda file: file.name):
        with suppress(InvalidRequest):
            if file.name.endswith(".yaml"):
                request = parse_request(yaml.safe_load(file.read_bytes()))
                # The form shows the default grid as a hint.
                found.append(
                    request.document() | {"grid": request.model_dump(exclude_none=True)["grid"]}
                )
    return found


@pages.get("/static/{name}")
def static(name: str) -> Response:
    media_type = _MEDIA_TYPES.get(PurePath(name).suffix)
    if name not in _FILES or media_type is None:
        raise Problem(404, "there is no such file", cure="the web page is at /")
    headers = {"Content-Security-Policy": _POLICY}
    return Response(_FILES[name].read_bytes(), headers=headers, media_type=media_type)
