"""The monopole amplitude as a model: the ladder's tables, less what needs an equation."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.problem import Problem
from lfengine.core.solver import Axes
from lfengine.core.tables import Observable, Route, table
from lfengine.interaction.point import Point
from lfengine.monopole.closed_form import MonopoleClosedForm
from lfengine.monopole.route import MonopoleRoute
from lfengine.scalar import quantities
from lfengine.scalar.cost import projection_seconds
from lfengine.scalar.model import LADDER
from lfengine.scalar.parameters import PARAMETERS, SPM_TOLERANCE
from lfengine.scalar.solver import ScalarSolver


class Monopole(ScalarSolver):
    @cached_property
    def closed_form(self) -> MonopoleClosedForm:
        return MonopoleClosedForm(self.point)

    @cached_property
    def contour(self) -> MonopoleRoute:
        return MonopoleRoute(self.point, self.problem.tolerance or SPM_TOLERANCE)

    def compute(self, observable: Observable, route: Route, axes: Axes) -> Estimate:
        needs_contour = route.method == "contour" or observable.name == "amplitude"
        if needs_contour and np.iscomplexobj(axes.get("alpha", 0)):
            raise Unsupported("a contour needs a real α from -1 to 1; the closed forms take any")
        return super().compute(observable, route, axes)


def _solver(problem: Problem) -> Monopole:
    return Monopole(problem, Point.of(0, **{name: problem.values[name] for name in _SETTINGS}))


def _curve(name: str) -> Observable:
    row = LADDER.observables[name]
    closed = Route("auto", lambda solver, **axes: getattr(solver.closed_form, name)(**axes))
    return replace(row, routes=(closed, row.routes[-1]))


def _given(name: str, route: Route) -> Observable:
    return replace(LADDER.observables[name], routes=(route,))


_SETTINGS = ("gamma", "epsilon", "delta")
_KINEMATICS = tuple(group for group in LADDER.kinematics if group != ("coupling",))
_CURVES = ("lfwf", "pda", "distribution", "moments", "chebyshev_moments", "amplitude")

MONOPOLE = replace(
    LADDER,
    name="monopole",
    description="The amplitude 1/(q² + γ), whose projection has a closed form",
    parameters={name: PARAMETERS[name] for name in sum(_KINEMATICS, _SETTINGS)},
    kinematics=_KINEMATICS,
    axes={**LADDER.axes, "alpha": replace(LADDER.axes["alpha"], allows_complex=True)},
    observables=table(
        _given("mass", Route("", quantities.given_mass)),
        *map(_curve, _CURVES),
        _given("binding", Route("", lambda s: quantities.binding(s, quantities.given_mass(s)))),
        *map(_curve, ("bsa", "bswf")),
    ),
    default_observable="pda",
    solver=_solver,
    seconds=projection_seconds,
    with_interaction=None,
    is_smooth=False,
)
