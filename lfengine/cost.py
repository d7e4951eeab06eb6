"""Old names, until the platform reads each model's own tables."""

# ruff: noqa
from typing import Any

from lfengine.models import model_named


def point_seconds(arguments: Any, observables: Any, grid: Any) -> float:
    return model_named(arguments.get("model", "ladder")).seconds(arguments, observables, grid)
