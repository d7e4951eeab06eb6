"""The ladder as a model: with one exchange, with the user's lists, or with the user's function."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from lfengine.core.errors import NoSolution
from lfengine.core.model import Model
from lfengine.core.problem import Problem
from lfengine.core.tables import Parameter, real_number, table
from lfengine.interaction.functions import Exchange, FunctionKernel
from lfengine.interaction.kernels import Kernel, PoleSum
from lfengine.interaction.point import Point
from lfengine.interaction.poles import (
    Entry,
    entries,
    keeps_sign,
    named_values,
    poles_of,
    with_values,
)
from lfengine.interaction.propagators import Propagator
from lfengine.scalar.cost import ladder_seconds
from lfengine.scalar.ladder import Ladder
from lfengine.scalar.observables import OBSERVABLES
from lfengine.scalar.parameters import (
    AXES,
    CONVENTIONS,
    KINEMATICS,
    METHODS,
    PARAMETERS,
    RESULT_METHODS,
)

Entries = tuple[Entry, ...]

_ONE_EXCHANGE, _ONE_POLE = (Entry("beta"),), (Entry(1.0, delta="delta"),)
_KEYWORDS = {"model", "method", "tolerance", "verify", "exchanges", "propagator", "sqrt_t"}
# Beside the tables' own names, those of a store's arrays and of the options that read them.
_RESULTS = {"point", "xi", "node", "status", "reason", "support", "continued", "cuts"}
_OPTIONS = {
    "format",
    "group",
    "along",
    "kind",
    "figure",
    "ax",
    "variable",
    "results",
    "path",
    "overwrite",
    "title",
    "size",
    "label",
    "xscale",
    "yscale",
    "xlim",
    "ylim",
    "pi_c",
}
_TAKEN = {*_KEYWORDS, *_RESULTS, *_OPTIONS, *PARAMETERS, *AXES, *OBSERVABLES} - {
    "beta",
    "gamma",
    "delta",
}
_SUFFIXES = ("error", "sigma", "difference", "method", "status", "position", "re", "im")


@dataclass(frozen=True)
class Interaction:
    """How a point's kernel and propagator follow from its parameters."""

    exchanges: Entries | Exchange = _ONE_EXCHANGE
    propagator: Entries | None = None
    # A registered function, whose result replaces the exchanges and perhaps the propagator.
    function: Callable[..., Any] | None = None
    keywords: tuple[Parameter, ...] = ()

    @property
    def parameters(self) -> dict[str, Parameter]:
        lists = {"exchanges": self.exchanges, "propagator": self.propagator}
        own = {k: v for k, v in lists.items() if isinstance(v, tuple)}
        found = named_values(own) | table(*self.keywords)
        for name in found:
            _check_name(name, shares_delta=self.propagator is None)
        if "beta" in found and not found["beta"].allows(-1) and found["beta"].allows(0):
            found["beta"] = PARAMETERS["beta"]
        common = ["epsilon", *["delta"] * (self.propagator is None), "state"]
        kinematic = [name for group in KINEMATICS for name in group]
        return found | {name: PARAMETERS[name] for name in common + kinematic}

    def point(self, values: Mapping[str, Any]) -> Point:
        """At √t = 0."""
        exchanges, propagator = self._resolved(values)
        kernel, line = _kernel(exchanges, values), _propagator(with_values(propagator, values))
        return Point(0j, kernel, line, values["epsilon"], values["state"])

    def model(self, name: str, description: str, version: str = "") -> Model:
        return Model(
            name=name,
            description=description,
            parameters=self.parameters,
            kinematics=KINEMATICS,
            axes=AXES,
            observables=OBSERVABLES,
            default_observable="coupling",
            solver=self._solver,
            seconds=lambda arguments, *rest: ladder_seconds(self._sketch(arguments), *rest),
            conventions=CONVENTIONS,
            methods=METHODS,
            result_methods=RESULT_METHODS,
            version=version,
            with_interaction=lambda *lists: _model(self._with(*lists), name, description, version),
        )

    def _solver(self, problem: Problem) -> Ladder:
        return Ladder(problem, self.point(problem.values))

    def _with(self, exchanges: Any, propagator: Any) -> "Interaction":
        if exchanges is not None and self.function is not None:
            raise ValueError("this model brings its own exchanges; list them for the model ladder")
        return replace(
            self,
            exchanges=self.exchanges if exchanges is None else _exchanges(exchanges),
            propagator=self.propagator if propagator is None else entries("propagator", propagator),
        )

    def _resolved(self, values: Mapping[str, Any]) -> tuple[Entries | Exchange, Entries]:
        if self.function is None:
            return self.exchanges, self.propagator or _ONE_POLE
        found = self.function(**{row.name: values[row.name] for row in self.keywords})
        if not isinstance(found, Mapping):
            return _exchanges(found), self.propagator or _ONE_POLE
        if set(found) != {"exchanges", "propagator"}:
            raise ValueError(f"a model returns exchanges and propagator, not {list(found)}")
        if self.propagator is not None or values["delta"]:
            raise ValueError("this model brings its own propagator, and takes no other, nor delta")
        return _exchanges(found["exchanges"]), entries("propagator", found["propagator"])

    def _sketch(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """For the forecast, which runs none of the user's code."""
        values = {name: arguments.get(name, 0.0) for name in self.parameters}
        listed = self.exchanges if isinstance(self.exchanges, tuple) else ()
        exchanged = [pole.mass_squared.real for pole in poles_of(listed, values)]
        return dict(arguments) | {
            "beta": min(exchanged, default=0.04) ** 0.5,
            "exchanged_poles": len(exchanged) or 20,
            "constituent_poles": len(poles_of(self.propagator or _ONE_POLE, values)),
        }


def model_from_function(name: str, version: str, function: Callable[..., Any]) -> Model:
    rows = inspect.signature(function).parameters.values()
    if any(row.kind not in (row.POSITIONAL_OR_KEYWORD, row.KEYWORD_ONLY) for row in rows):
        raise ValueError(f"each parameter of the model {name} must have a name of its own")
    keywords = tuple(
        Parameter(row.name, row.name, f"Parameter of the model {name}", default)
        for row in rows
        for default in [None if row.default is row.empty else real_number(row.name, row.default)]
    )
    description = (inspect.getdoc(function) or name).splitlines()[0]
    return Interaction((), function=function, keywords=keywords).model(name, description, version)


def _model(interaction: Interaction, *labels: str) -> Model:
    listed = isinstance(interaction.exchanges, tuple)
    return (_cached_model if listed else Interaction.model)(interaction, *labels)


@lru_cache(maxsize=32)
def _cached_model(interaction: Interaction, *labels: str) -> Model:
    return interaction.model(*labels)


def _exchanges(given: Any) -> Entries | Exchange:
    if callable(given):
        return given if isinstance(given, Exchange) else Exchange(given)
    return entries("exchanges", given)


def _kernel(exchanges: Entries | Exchange, values: Mapping[str, Any]) -> Kernel:
    if isinstance(exchanges, Exchange):
        return FunctionKernel(exchanges)
    poles = tuple(pole for pole in poles_of(exchanges, values) if pole.weight)
    if keeps_sign(poles, -1):
        raise NoSolution("the exchanges vanish or only repel, so no positive coupling binds")
    return PoleSum(poles)


@lru_cache(maxsize=32)
def _propagator(listed: Entries) -> Propagator:
    line = poles_of(listed, {})
    if line[0].mass_squared.real != 1:
        raise ValueError("the lightest mass of a propagator must be 1, the constituent's own")
    if not any(pole.weight for pole in line):
        raise NoSolution("the weights of the propagator vanish, so nothing propagates")
    return Propagator(line)


def _check_name(name: str, shares_delta: bool) -> None:
    if not name.isidentifier() or name.startswith("_") or len(name) > 40:
        raise ValueError(f"{name!r} is neither a number nor a name, which is one word")
    stem, _, suffix = name.rpartition("_")
    is_companion = stem in OBSERVABLES and suffix in _SUFFIXES
    if name in _TAKEN or is_companion or (name == "delta" and shares_delta):
        raise ValueError(f"{name} already has a meaning of its own; give the value another name")


LADDER = Interaction().model("ladder", "Two scalars that exchange others, in ladder approximation")
