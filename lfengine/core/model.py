"""All that the rest of lfscan knows about a model."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lfengine.core.tables import Axis, Grid, Observable, Parameter

if TYPE_CHECKING:
    from lfengine.core.problem import Problem
    from lfengine.core.solver import Solver

# Two parameters of a scan, but the one complex keyword `sqrt_t` of `solve`.
SQRT_T = ("sqrt_t_re", "sqrt_t_im")


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    name: str
    description: str
    # In the order of a scan's dimensions.
    parameters: Mapping[str, Parameter]
    # A point names exactly one of these groups of parameters.
    kinematics: tuple[tuple[str, ...], ...]
    axes: Mapping[str, Axis]
    observables: Mapping[str, Observable]
    default_observable: str
    solver: Callable[["Problem"], "Solver"]
    # A forecast for `solve(**arguments)` and these observables on one core. It solves nothing.
    seconds: Callable[[Mapping[str, Any], Iterable[str], Grid], float]
    conventions: Mapping[str, str]
    methods: tuple[str, ...] = ("auto",)
    # What `Estimate.method` can be. Stores keep the position here, so it is only appended to.
    result_methods: tuple[str, ...]
    # Whether its curves have no corners in α, so that a plot may round them.
    is_smooth: bool = True
    # Empty for a built-in model, whose version is `NUMERICS_VERSION`.
    version: str = ""
    # The same model with other `exchanges` and `propagator`, either of which may be None.
    with_interaction: Callable[[Any, Any], "Model"] | None = None

    @cached_property
    def settings(self) -> dict[str, Parameter]:
        """The parameters beside the kinematics."""
        kinematic = {name for group in self.kinematics for name in group}
        return {name: row for name, row in self.parameters.items() if name not in kinematic}

    @cached_property
    def kinematic_keywords(self) -> tuple[str, ...]:
        return tuple("sqrt_t" if group == SQRT_T else group[0] for group in self.kinematics)

    def default_tolerance(
        self, method: str, observables: Iterable[str], over_sqrt_t: bool
    ) -> float | None:
        """The one tolerance that means the same as giving none, if there is one."""
        tolerances = {
            route.tolerance
            for name in observables
            for route in self.observables[name].routes_for(method, real_mass=not over_sqrt_t)
        }
        return tolerances.pop() if len(tolerances) == 1 else None
