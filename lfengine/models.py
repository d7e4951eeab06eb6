"""The models by name: built in, registered by a plugin file, or installed as an entry point."""

import hashlib
import importlib.machinery
import importlib.metadata
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from lfengine.core.model import Model
from lfengine.mesons.model import MESONS
from lfengine.monopole.model import MONOPOLE
from lfengine.scalar.model import LADDER, model_from_function

ENTRY_POINTS = "lfscan.models"
_PLUGIN = "lfscan_plugin_"
BUILT_IN = {model.name: model for model in (LADDER, MONOPOLE, *MESONS)}

_Function = TypeVar("_Function", bound=Callable[..., Any])
_registered: dict[str, Model] = {}
_origins: dict[str, str] = {}


def model_named(name: str, exchanges: Any = None, propagator: Any = None) -> Model:
    """The model, with a parameter for each value that the two lists name."""
    model = _find(name) if isinstance(name, str) else None
    if model is None:
        raise ValueError(f"model must be one of {model_names()}, not {name!r}")
    if exchanges is None and propagator is None:
        return model
    if model.with_interaction is None:
        raise ValueError(f"the {name} model takes neither exchanges nor a propagator")
    return model.with_interaction(exchanges, propagator)


def model_names() -> tuple[str, ...]:
    return tuple({**BUILT_IN, **_registered, **_entry_points()})


def register(name: str, *, version: str = "0") -> Callable[[_Function], _Function]:
    """Make a ladder model of the decorated function, whose keywords become its parameters.

    The function returns what `solve` takes as `exchanges`, or a dict of `exchanges` and
    `propagator`. A digest of its source joins `version`, so that no edit goes unnoticed.
    """
    if not (isinstance(name, str) and name.isidentifier()) or name in BUILT_IN:
        raise ValueError(f"a model's name must be a word other than {tuple(BUILT_IN)}: {name!r}")

    def decorate(function: _Function) -> _Function:
        _registered[name] = model_from_function(name, f"{version}+{_digest(function)}", function)
        module, file = function.__module__, inspect.unwrap(function).__code__.co_filename
        if module != "__main__":
            _origins[name] = file if module.startswith(_PLUGIN) else module
        return function

    return decorate


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Run a Python file that registers models."""
    file = Path(path).expanduser().resolve()
    name = f"{_PLUGIN}{hashlib.sha256(os.fsencode(file)).hexdigest()[:12]}"
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, None))
    module.__file__, before = str(file), dict(_registered)
    sys.modules[name] = module
    try:
        # Not through the import system, whose cached bytecode can outlive a quick edit.
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except Exception as error:
        raise ValueError(f"the plugin {path} failed: {type(error).__name__}: {error}") from error
    if _registered == before:
        raise ValueError(f"the plugin {path} registers no model; use @lfengine.register")


def plugins() -> list[str]:
    """The files and modules that another process must load to have the same models."""
    return list(dict.fromkeys(_origins.values()))


def _find(name: str) -> Model | None:
    if name not in BUILT_IN and name not in _registered and name in _entry_points():
        entry = _entry_points()[name]
        try:
            entry.load()
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise ValueError(
                f"the model {name} in {entry.value} failed to load: {cause}"
            ) from error
        if name not in _registered:
            raise ValueError(f"{entry.value} does not register the model {name!r} that it offers")
    return BUILT_IN.get(name) or _registered.get(name)


@cache
def _entry_points() -> dict[str, importlib.metadata.EntryPoint]:
    return {entry.name: entry for entry in importlib.metadata.entry_points(group=ENTRY_POINTS)}


def _digest(function: Callable[..., Any]) -> str:
    """Of the whole file, since the function may call its neighbours; in a notebook, of itself."""
    code = inspect.unwrap(function).__code__
    try:
        source = Path(code.co_filename).read_bytes().replace(b"\r\n", b"\n")
    except OSError:
        source = repr(_essence(code)).encode()
    return hashlib.sha256(source).hexdigest()[:8]


def _essence(code: Any) -> Any:
    if not inspect.iscode(code):
        return code
    return code.co_code, code.co_names, [_essence(constant) for constant in code.co_consts]
