"""The request as a model. Its parameters, axes and observables come from the engine's tables."""

import hashlib
import json
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictStr

import lfengine
from lfengine.core.model import SQRT_T, Model
from lfengine.models import BUILT_IN, model_named
from lfresults.tables import POINT, nearest_decimals
from lfworker.request.values import Number, Numbers, Range, Section, Switch, Values, count, expand

XI = "xi"


def _documented(table: str, **more: str) -> Any:
    """Other keys are allowed too, since a user's model or list brings its own."""
    rows = (row for model in reversed(BUILT_IN.values()) for row in getattr(model, table).values())
    texts = {row.name: row.description for row in rows} | more
    properties: Any = {name: {"description": text} for name, text in texts.items()}
    return Field(default_factory=dict, json_schema_extra={"properties": properties})


def _examples(*values: Any) -> Any:
    return Field(examples=list(values))


class Continuation(Section):
    """The masses to which a scan over √t is continued."""

    mass: Values


class Pole(Section):
    """weight/(q² + mass²), or with `delta` the mean of a conjugate pair. A word is a parameter."""

    mass: Number | StrictStr
    weight: Number | StrictStr = 1.0
    delta: Number | StrictStr = 0.0


class ScanRequest(Section):
    """A scan over the listed points, if any, times the Cartesian product of the parameters."""

    name: Annotated[StrictStr, Field(max_length=200)] = ""
    model: Annotated[StrictStr, _examples(*BUILT_IN)] = "ladder"
    method: Annotated[StrictStr, _examples(*BUILT_IN["ladder"].methods)] = "auto"
    exchanges: list[Pole] | None = None
    propagator: list[Pole] | None = None
    points: Annotated[
        dict[str, Numbers] | None,
        Field(description="A list of points, each a mapping; or a list of values for each name"),
    ] = None
    parameters: dict[str, Values] = _documented("parameters")
    observables: Annotated[list[StrictStr], Field(min_length=1, fail_fast=True)] | None = None
    grid: dict[str, Values] = _documented("axes", xi="Momentum fraction ξ, in place of alpha")
    tolerance: Annotated[Number, Field(gt=0, lt=1)] | None = None
    verify: Switch = False
    continuation: Continuation | None = None

    @cached_property
    def interaction(self) -> dict[str, Any]:
        """`exchanges` and `propagator` as `solve` takes them, where they are given."""
        lists = {"exchanges": self.exchanges, "propagator": self.propagator}
        return {
            k: [p.model_dump() for p in poles] for k, poles in lists.items() if poles is not None
        }

    @cached_property
    def tables(self) -> Model:
        return model_named(self.model, **self.interaction)

    @property
    def given(self) -> set[str]:
        return {*self.parameters, *(self.points or ())}

    @property
    def kinematics(self) -> tuple[str, ...]:
        return next(group for group in self.tables.kinematics if group[0] in self.given)

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        """The observables to compute, in the order of the engine's table."""
        if self.observables:
            return tuple(name for name in self.tables.observables if name in self.observables)
        default = self.tables.default_observable
        if default not in self.kinematics:
            return (default,)
        return (next(group[0] for group in self.tables.kinematics if group != self.kinematics),)

    @cached_property
    def settings(self) -> dict[str, Values]:
        """The parameters that are not listed, with defaults, in the order of the dimensions."""
        found: dict[str, Values] = {}
        for name, row in self.tables.parameters.items():
            if name in self.parameters:
                found[name] = self.parameters[name]
            elif name not in self.given and row.default is not None:
                found[name] = float(row.default)
        return found

    @cached_property
    def listed(self) -> dict[str, np.ndarray]:
        """The parameters along the dimension `point`."""
        points = self.points or {}
        names = (name for name in self.tables.parameters if name in points)
        return {name: self._typed(name, np.array(points[name]) + 0.0) for name in names}

    @cached_property
    def grid_settings(self) -> dict[str, Values]:
        """The grid axes that the observables use, defaults included."""
        used = {axis for name in self.quantities for axis in self.tables.observables[name].axes}
        chosen = dict(self.grid)
        if XI in chosen:
            chosen["alpha"] = nearest_decimals(2 * expand(chosen[XI]) - 1, 1.0).tolist()
        axes = (axis for axis in self.tables.axes.values() if axis.name in used)
        values = {axis.name: chosen.get(axis.name, list(map(float, axis.default))) for axis in axes}
        return {name: [v] if isinstance(v, float) else v for name, v in values.items()}

    @cached_property
    def coordinates(self) -> dict[str, np.ndarray]:
        """Each dimension and each fixed parameter."""
        first = {POINT: np.arange(self.dimensions[POINT])} if self.points else {}
        return first | {name: self._typed(name, expand(v)) for name, v in self.settings.items()}

    @cached_property
    def grid_axes(self) -> dict[str, Any]:
        return {k: self.tables.axes[k].checked(expand(v)) for k, v in self.grid_settings.items()}

    @property
    def dimensions(self) -> dict[str, int]:
        first = {POINT: len(next(iter(self.points.values())))} if self.points else {}
        return first | {k: count(v) for k, v in self.settings.items() if not isinstance(v, float)}

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(self.dimensions.values())

    @property
    def explicit_tolerance(self) -> float | None:
        """None if the tolerance is left out, or spelt out to the same effect."""
        over_sqrt_t = self.kinematics == SQRT_T
        default = self.tables.default_tolerance(self.method, self.quantities, over_sqrt_t)
        return None if self.tolerance == default and not self.continuation else self.tolerance

    def document(self) -> dict[str, Any]:
        """The request as JSON, with its defaults spelt out."""
        document = self.model_dump(exclude_none=True, exclude={"points", "parameters", "grid"})
        document |= {"points": self.points} if self.points else {}
        document["parameters"] = {name: _plain(v) for name, v in self.settings.items()}
        document["observables"] = list(self.quantities)
        document["grid"] = {name: _plain(v) for name, v in self.grid_settings.items()}
        return document

    def family(self) -> str:
        """A digest of all that gives a point its meaning. Scans that share it can share values."""
        names = sorted({*self.settings, *self.listed})
        model = [self.model, self.tables.version, self.interaction]
        return _digest([lfengine.NUMERICS_VERSION, model, self.method, names])

    def identity(self) -> str:
        """A digest that equivalent requests share for as long as the numerics stay the same."""
        return _digest(
            [
                [self.family(), self.name, self.quantities, self.explicit_tolerance, self.verify],
                {name: _essence(v) for name, v in (self.settings | self.grid_settings).items()},
                {name: _essence(column) for name, column in self.listed.items()},
                self.continuation and _essence(self.continuation.mass),
            ]
        )

    def _typed(self, name: str, values: np.ndarray) -> np.ndarray:
        return values.astype(np.int64) if self.tables.parameters[name].integer else values


def _plain(values: Values) -> Any:
    if isinstance(values, Range):
        return values.model_dump(exclude_none=True)
    return expand(values).tolist()


def _essence(values: Values | np.ndarray) -> Any:
    if isinstance(values, Range) and values.log:
        # The last digit of a power differs between maths libraries.
        return _plain(values)
    array = values if isinstance(values, np.ndarray) else expand(values)
    return [array.shape, hashlib.sha256(array.astype("<f8").tobytes()).hexdigest()]


def _digest(essence: list[Any] | Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(essence).encode()).hexdigest()
