"""Old names, until the platform reads each model's own tables."""

# ruff: noqa
from lfengine.core.errors import NoSolution, Unsupported
