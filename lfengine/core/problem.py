"""The checked arguments of `solve`."""

from cmath import isfinite
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lfengine.core.model import Model
from lfengine.core.tables import complex_number, real_number


class UnknownKeyword(ValueError, TypeError):
    """Malformed like any other argument, and a `TypeError` as for any other function."""


@dataclass(frozen=True)
class Problem:
    """`values` holds one kinematic keyword, and each other parameter that has a value."""

    model: Model
    values: Mapping[str, Any]
    method: str = "auto"
    tolerance: float | None = None
    verify: bool = False

    @classmethod
    def checked(
        cls, model: Model, given: Mapping[str, Any], method: Any, tolerance: Any, verify: Any
    ) -> "Problem":
        if not isinstance(method, str) or method not in model.methods:
            raise ValueError(f"method must be one of {model.methods}, not {method!r}")
        if tolerance is not None and not 0 < (tolerance := real_number("tolerance", tolerance)) < 1:
            raise ValueError(f"tolerance must lie between 0 and 1, not {tolerance!r}")
        if verify not in (None, False, True):
            raise ValueError(f"verify must be True or False, not {verify!r}")
        _refuse_strangers(model, given)
        values = _settings(model, given) | _kinematics(model, given)
        return cls(model, values, method, tolerance, bool(verify))

    @property
    def is_complex(self) -> bool:
        return "sqrt_t" in self.values

    def at(self, **kinematics: Any) -> "Problem":
        """The same problem at another kinematic point, unverified."""
        settings = {name: v for name, v in self.values.items() if name in self.model.settings}
        return replace(self, values=settings | kinematics, verify=False)


def _refuse_strangers(model: Model, given: Mapping[str, Any]) -> None:
    for name in given:
        if name in model.settings or name in model.kinematic_keywords:
            continue
        if name == "coupling":
            raise ValueError(f"the {model.name} model has no coupling; give its mass")
        taken = ", ".join([*model.settings, *model.kinematic_keywords])
        raise UnknownKeyword(f"the {model.name} model does not take {name}; it takes {taken}")


def _settings(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    for name, parameter in model.settings.items():
        if name in given:
            values[name] = parameter.check(given[name])
        elif parameter.default is not None:
            values[name] = parameter.default
        elif not parameter.optional:
            raise ValueError(f"the {model.name} model needs {name}")
    return values


def _kinematics(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    names = [name for name in model.kinematic_keywords if name in given]
    if len(names) != 1:
        choices = ", ".join(model.kinematic_keywords)
        raise ValueError(f"give exactly one of {choices}; got {names or 'none'}")
    (name,) = names
    if name != "sqrt_t":
        return {name: model.parameters[name].check(given[name])}
    if not isfinite(sqrt_t := complex_number(name, given[name])):
        raise ValueError(f"sqrt_t must be finite, not {given[name]!r}")
    return {name: sqrt_t}
