"""The request as a model. Its parameters, axes and observables come from the engine's tables."""

import hashlib
import json
import math
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, StrictStr, create_model

import lfengine
from lfengine.observables import AXES, OBSERVABLES
from lfengine.parameters import KINEMATICS, METHODS, MODELS, PARAMETERS
from lfengine.routes import default_tolerance
from worker.values import Number, Range, Section, Values, count, expand

SQRT_T = ("sqrt_t_re", "sqrt_t_im")


def _section(name: str, table: dict[str, Any]) -> Any:
    entries: dict[str, Any] = {
        key: (Values, Field(None, description=entry.description)) for key, entry in table.items()
    }
    return create_model(name, __base__=Section, **entries)


if TYPE_CHECKING:
    Parameters = Section
    Grid = Section
    ModelName = str
    MethodName = str
    ObservableName = str
else:
    Parameters = _section("Parameters", PARAMETERS)
    Grid = _section("Grid", AXES)
    ModelName = Literal[tuple(MODELS)]
    MethodName = Literal[METHODS]
    ObservableName = Literal[tuple(OBSERVABLES)]


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def given(section: Section) -> dict[str, Values]:
    return {name: value for name, value in section if value is not None}


class Continuation(Section):
    """The masses to which a scan over √t is continued."""

    mass: Values


class ScanRequest(Section):
    """A scan over the Cartesian product of the parameters."""

    name: Annotated[StrictStr, Field(max_length=200)] = ""
    model: ModelName = "ladder"
    method: MethodName = "auto"
    parameters: Parameters
    observables: (
        Annotated[
            list[ObservableName], Field(min_length=1, fail_fast=True), BeforeValidator(_as_list)
        ]
        | None
    ) = None
    grid: Grid = Field(default_factory=Grid)
    tolerance: Annotated[Number, Field(gt=0, lt=1)] | None = None
    verify: StrictBool = False
    continuation: Continuation | None = None

    @property
    def kinematics(self) -> tuple[str, ...]:
        names = given(self.parameters)
        return next(group for group in KINEMATICS if group[0] in names)

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The observables to compute, in the order of the engine's table."""
        if self.observables:
            return tuple(name for name in OBSERVABLES if name in self.observables)
        default = MODELS[self.model].default_observable
        return ("mass",) if default in self.kinematics else (default,)

    @cached_property
    def settings(self) -> dict[str, Values]:
        """Every parameter, defaults included, in the order of the scan's dimensions."""
        chosen = given(self.parameters)
        return {
            name: chosen[name] if name in chosen else float(PARAMETERS[name].default or 0)
            for name in (*MODELS[self.model].parameters, *self.kinematics)
        }

    @cached_property
    def grid_settings(self) -> dict[str, Values]:
        """The grid axes that the observables use, defaults included."""
        used = {dim for name in self.quantities for dim in OBSERVABLES[name].dims}
        chosen = given(self.grid)
        values = {name: chosen.get(name, list(map(float, AXES[name].default))) for name in AXES}
        return {
            name: [value] if isinstance(value, float) else value
            for name, value in values.items()
            if name in used
        }

    @cached_property
    def coordinates(self) -> dict[str, np.ndarray]:
        return {
            name: expand(values).astype(np.int64 if PARAMETERS[name].integer else float)
            for name, values in self.settings.items()
        }

    @cached_property
    def grid_axes(self) -> dict[str, Any]:
        return {name: AXES[name].checked(expand(v)) for name, v in self.grid_settings.items()}

    @property
    def dimensions(self) -> dict[str, int]:
        return {name: count(v) for name, v in self.settings.items() if not isinstance(v, float)}

    @property
    def points(self) -> int:
        return math.prod(map(count, self.settings.values()))

    @property
    def explicit_tolerance(self) -> float | None:
        """None if the tolerance is left out, or spelt out to the same effect."""
        through_sqrt_t = self.kinematics == SQRT_T
        default = default_tolerance(self.model, self.method, self.quantities, through_sqrt_t)
        if self.tolerance == default and not self.continuation:
            return None
        return self.tolerance

    def document(self) -> dict[str, Any]:
        """The request as JSON, with its defaults spelt out."""
        document = self.model_dump(exclude_none=True)
        document["parameters"] = {name: _plain(v) for name, v in self.settings.items()}
        document["observables"] = list(self.quantities)
        document["grid"] = {name: _plain(v) for name, v in self.grid_settings.items()}
        return document

    def identity(self, numerics: int | None = None) -> str:
        """A digest that equivalent requests share for as long as the numerics stay the same."""
        essence = [
            lfengine.NUMERICS_VERSION if numerics is None else numerics,
            [self.name, self.model, self.method, self.quantities],
            [self.explicit_tolerance, self.verify],
            {name: _digest(v) for name, v in (self.settings | self.grid_settings).items()},
            self.continuation and _digest(self.continuation.mass),
        ]
        return hashlib.sha256(json.dumps(essence).encode()).hexdigest()


def _plain(values: Values) -> Any:
    return values.model_dump() if isinstance(values, Range) else expand(values).tolist()


def _digest(values: Values) -> Any:
    if isinstance(values, Range) and values.log:
        # The last digit of a power differs between maths libraries.
        return _plain(values)
    array = expand(values)
    return [array.shape, hashlib.sha256(array.astype("<f8").tobytes()).hexdigest()]
