"""Old names, until the platform reads each model's own tables."""

# ruff: noqa
from dataclasses import dataclass

from lfengine.scalar.parameters import KINEMATICS, METHODS, PARAMETERS


@dataclass
class Model:
    parameters: tuple[str, ...]
    default_observable: str
    has_coupling: bool


MODELS = {
    "ladder": Model(("beta", "epsilon", "delta", "state"), "coupling", has_coupling=True),
    "monopole": Model(("gamma", "epsilon", "delta"), "pda", has_coupling=False),
}
