"""Old names, until the platform reads each model's own tables."""

# ruff: noqa
from typing import Any

from lfengine.models import model_named
from lfengine.scalar.parameters import RESULT_METHODS as ROUTES


def default_tolerance(model: str, *arguments: Any) -> float | None:
    return model_named(model).default_tolerance(*arguments)
