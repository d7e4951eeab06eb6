"""Old names, until the platform reads each model's own tables."""

# ruff: noqa
from lfengine.continuation import second_opinion
from lfengine.core.verification import verified
