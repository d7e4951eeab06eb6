"""Bethe-Salpeter bound states and their light-front wave functions, one point at a time.

Only the names in `__all__` are public.
"""

from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate
from lfengine.interaction.functions import Exchange
from lfengine.models import load_plugin, register
from lfengine.numerics.spm import SPM
from lfengine.scalar.parameters import CONVENTIONS as CONVENTIONS
from lfengine.state import BoundState, solve

__all__ = [
    "SPM",
    "BoundState",
    "Estimate",
    "Exchange",
    "NoSolution",
    "Unsupported",
    "load_plugin",
    "register",
    "solve",
]

# Raise this with any change that can move a result, so that stored scans are not reused for it.
NUMERICS_VERSION = 2
