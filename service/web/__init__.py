"""The web page and the API reference. They hold no results, so they need no token."""

from importlib.resources import files
from pathlib import PurePath
from typing import Any

from fastapi import APIRouter, Response

from lfengine.models import model_named
from lfengine.observables import AXES, OBSERVABLES
from lfengine.parameters import KINEMATICS, METHODS, MODELS, PARAMETERS
from service.problems import Problem

pages = APIRouter(include_in_schema=False)

_FILES = {file.name: file for file in (files(__name__) / "static").iterdir()}
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}
# Even if a name slipped into the page as markup, it could run no script and reach no other site.
_POLICY = (
    "default-src 'self'; img-src 'self' blob:; "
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
    """What the form offers, so that a new observable or parameter shows up by itself."""
    return {
        "methods": METHODS,
        "kinematics": KINEMATICS,
        "models": {name: vars(model) for name, model in MODELS.items()},
        "parameters": {
            name: {"description": entry.description, "default": entry.default}
            for name, entry in PARAMETERS.items()
        },
        "axes": {
            name: {"description": axis.description, "default": axis.default}
            for name, axis in AXES.items()
        },
        "observables": {
            name: {
                "description": entry.description,
                "dims": entry.dims,
                "models": [m for m in MODELS if name in model_named(m).observables],
            }
            for name, entry in OBSERVABLES.items()
        },
    }


@pages.get("/static/{name}")
def static(name: str) -> Response:
    media_type = _MEDIA_TYPES.get(PurePath(name).suffix)
    if name not in _FILES or media_type is None:
        raise Problem(404, "there is no such file", cure="the web page is at /")
    headers = {"Content-Security-Policy": _POLICY}
    return Response(_FILES[name].read_bytes(), headers=headers, media_type=media_type)
