"""Old names, until the platform reads each model's own tables."""

# ruff: noqa
from lfengine.scalar.observables import OBSERVABLES
from lfengine.scalar.parameters import AXES
