"""One solved point, whose quantities are computed when they are first asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.model import Model
from lfengine.core.problem import Problem
from lfengine.core.tables import Observable, real_number
from lfengine.models import BUILT_IN, model_named


def solve(
    *,
    beta: float | None = None,
    gamma: float | None = None,
    epsilon: float = 0.0,
    delta: float = 0.0,
    state: int = 0,
    mass: float | None = None,
    binding: float | None = None,
    coupling: float | None = None,
    sqrt_t: complex | None = None,
    model: str = "ladder",
    method: str = "auto",
    tolerance: float | None = None,
    verify: bool = False,
    exchanges: Any = None,
    propagator: Any = None,
    **parameters: float | None,
) -> "BoundState":
    """Set up one point, given exactly one of `mass`, `binding`, `coupling` and `sqrt_t`.

    `exchanges` is a list of poles, a function D(ℓ²) or an `Exchange`, and `propagator` a list of
    poles. Further keywords are the parameters of other models, and the values that the lists name.

    Malformed arguments raise `ValueError`. This call, or any quantity of the state, raises
    `NoSolution` or `Unsupported` if the point has no answer.
    """
    chosen = model_named(model, exchanges, propagator)
    parameters.update(beta=beta, gamma=gamma, mass=mass, binding=binding, coupling=coupling)
    given: dict[str, Any] = {k: v for k, v in parameters.items() if v is not None}
    if sqrt_t is not None:
        given["sqrt_t"] = sqrt_t
    for name, value in (("epsilon", epsilon), ("delta", delta), ("state", state)):
        if value is not None and (name in chosen.settings or real_number(name, value)):
            given[name] = value
    problem = Problem.checked(chosen, given, method, tolerance, verify)
    return BoundState(problem, exchanges=exchanges, propagator=propagator)


class BoundState:
    """Every quantity is an `Estimate`: complex if `sqrt_t` was given, and real otherwise.

    Each observable of a model is an attribute, or a method if it has axes.
    """

    def __init__(self, problem: Problem, **interaction: Any) -> None:
        self._problem, self._interaction = problem, interaction
        self._solver = problem.model.solver(problem)

    def __repr__(self) -> str:
        problem = self._problem
        options = {
            "method": problem.method,
            "tolerance": problem.tolerance,
            "verify": problem.verify,
        }
        arguments = {**self._interaction, **problem.values, "model": problem.model.name, **options}
        shown = (f"{key}={value!r}" for key, value in arguments.items() if value is not None)
        return f"lfengine.solve({', '.join(shown)})"

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def _quantity(self, name: str, given: dict[str, ArrayLike]) -> Estimate:
        model = self._problem.model
        if name not in model.observables:
            raise Unsupported(f"the {model.name} model has no {name}")
        observable = model.observables[name]
        rows = (model.axes[axis] for axis in observable.axes)
        axes = {row.name: row.checked(given.get(row.name, row.default)) for row in rows}
        estimate = self._solver.estimate(name, **{k: v.ravel() for k, v in axes.items()})
        return _shaped(estimate, observable.dims, axes)


def _shaped(estimate: Estimate, dims: tuple[str, ...], axes: dict[str, np.ndarray]) -> Estimate:
    """Axes take the shape in which they were given, so that a number gives a number."""
    if type(estimate.error) is float and not (dims or estimate.extras):
        return estimate

    def restored(array: ArrayLike) -> np.ndarray:
        array = np.asarray(array)
        parts = (
            axes[d].shape if d in axes else (n,) for d, n in zip(dims, array.shape, strict=False)
        )
        array = array.reshape(sum(parts, ()))
        return array if array.ndim else array.item()

    extras = {key: restored(array) for key, array in estimate.extras.items()}
    return replace(
        estimate, value=restored(estimate.value), error=restored(estimate.error), extras=extras
    )


def _method(model: Model, observable: Observable) -> Callable[..., Estimate]:
    kind = Parameter.POSITIONAL_OR_KEYWORD
    axes = (Parameter(axis, kind, default=model.axes[axis].default) for axis in observable.axes)
    signature = Signature([Parameter("self", kind), *axes], return_annotation=Estimate)

    def quantity(self: BoundState, *values: ArrayLike, **named: ArrayLike) -> Estimate:
        given = signature.bind(self, *values, **named).arguments if values or named else {}
        return self._quantity(observable.name, given)

    quantity.__name__, quantity.__qualname__ = observable.name, f"BoundState.{observable.name}"
    quantity.__doc__ = f"{observable.description}."
    quantity.__signature__ = signature  # type: ignore[attr-defined]
    return quantity


def _expose(model: Model, observable: Observable) -> None:
    attribute: Any = _method(model, observable)
    if not observable.dims:
        attribute = cached_property(attribute)
        attribute.__set_name__(BoundState, observable.name)
    setattr(BoundState, observable.name, attribute)


for _model in reversed(BUILT_IN.values()):
    for _observable in _model.observables.values():
        _expose(_model, _observable)
