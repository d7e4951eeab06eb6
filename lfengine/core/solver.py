"""The choice of route for each quantity of one point, and the verdict on its result."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lfengine.core.blocks import in_blocks
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate, judged, relative_error
from lfengine.core.problem import Problem
from lfengine.core.tables import DEFAULT_TOLERANCE, Observable, Route
from lfengine.core.verification import verified

Axes = Mapping[str, np.ndarray]

# Of the natural size: no grid resolves less, so a smaller value within its error is a zero.
_VANISHING = 1e-9


class Solver:
    """A model's subclass keeps the solutions that its observables share."""

    # Whether an imprecise result sends the search on to the next route, as a refusal always does.
    tries_every_route = False

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tolerance = problem.tolerance or DEFAULT_TOLERANCE

    @property
    def real_mass(self) -> bool:
        return True

    def compute(self, observable: Observable, route: Route, axes: Axes) -> Estimate:
        """Not yet judged. A subclass may add what holds for every route."""
        return route.compute(self, **axes)

    def estimate(self, name: str, **axes: np.ndarray) -> Estimate:
        """The observable on flat axes, judged, and verified if that was asked for."""
        observable = self._observable(name)
        route, estimate = self._best(observable, axes)
        if not self.problem.verify or estimate.method == "given":
            return estimate
        others = [other for other in observable.routes if other.method != route.method]
        return verified(estimate, *(partial(self._by, observable, r, axes) for r in others))

    def _observable(self, name: str) -> Observable:
        model = self.problem.model
        if name not in model.observables:
            raise Unsupported(f"the {model.name} model has no {name}")
        return model.observables[name]

    def _best(self, observable: Observable, axes: Axes) -> tuple[Route, Estimate]:
        found, refusals = [], []
        for route in observable.routes_for(self.problem.method, self.real_mass):
            try:
                estimate = self._by(observable, route, axes)
            except Unsupported as refusal:
                refusals.append(str(refusal))
                continue
            if estimate.ok:
                return route, estimate
            found.append((route, estimate))
            if not self.tries_every_route:
                break
        if found:
            return min(found, key=lambda pair: relative_error(pair[1]))
        methods = " or ".join(dict.fromkeys([*(r.method for r in observable.routes), "auto"]))
        refusals = refusals or [f"{observable.name} needs the method {methods}"]
        raise Unsupported("; ".join(dict.fromkeys(refusals)))

    def _by(self, observable: Observable, route: Route, axes: Axes) -> Estimate:
        estimate = in_blocks(partial(self.compute, observable, route), observable, axes)
        value = np.asarray(estimate.value, complex)
        complex_axes = any(map(np.iscomplexobj, axes.values()))
        if not (self.problem.is_complex or observable.always_complex or complex_axes):
            value = value.real.copy()
        estimate = replace(estimate, value=value if value.ndim else value.item())
        size = observable.natural_size
        vanishes = size and (abs(value) <= np.minimum(estimate.error, _VANISHING * size)).all()
        return judged(estimate, self.problem.tolerance or route.tolerance, size if vanishes else 0)
