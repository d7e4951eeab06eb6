"""The solutions of the ladder equation at one point, which its observables share."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from lfengine.contour.route import ContourRoute
from lfengine.core.estimate import Estimate
from lfengine.core.problem import Problem
from lfengine.core.solver import Axes
from lfengine.core.tables import DEFAULT_TOLERANCE, Observable, Route
from lfengine.euclidean.mass import Root, find_mass
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point
from lfengine.nakanishi.route import NakanishiRoute
from lfengine.scalar.parameters import SPM_TOLERANCE
from lfengine.scalar.solver import ScalarSolver


class Ladder(ScalarSolver):
    tries_every_route = True

    def __init__(self, problem: Problem, given: Point, rough_fit: bool = False) -> None:
        super().__init__(problem, given)
        self._rough_fit = rough_fit
        self._roots: dict[str, Root] = {}

    @cached_property
    def point(self) -> Point:
        if self.coupling is None:
            return self.given
        return replace(self.given, sqrt_t=0.5j * self._root.masses[0])

    @property
    def coupling(self) -> float | None:
        """If it was given."""
        return self.problem.values.get("coupling")

    @property
    def parity(self) -> int:
        return 0 if self.given.epsilon else self.waves.parity

    @cached_property
    def in_poles(self) -> Point:
        point = self.point
        if point.kernel.poles:
            return point
        angle = float(np.angle(point.t if self._is_above_threshold else 1 + point.t))
        return replace(point, kernel=point.kernel.as_poles(angle, self._rough_fit))

    @cached_property
    def waves(self) -> PartialWaves:
        return PartialWaves(
            self.in_poles if self._is_above_threshold else self.point, self.tolerance
        )

    @property
    def numbering(self) -> PartialWaves:
        """Waves sharp enough to identify the state, whatever the tolerance."""
        return self._numbering()

    @cached_property
    def _numbering(self) -> Callable[[], PartialWaves]:
        """For the routes. It does not refer to this solver, which is thus freed at once."""
        sharp = self.tolerance <= DEFAULT_TOLERANCE
        waves = self.waves if sharp else PartialWaves(self.waves.point, DEFAULT_TOLERANCE)
        return lambda: waves.identified

    @cached_property
    def nakanishi(self) -> NakanishiRoute:
        return NakanishiRoute(self.in_poles, self.tolerance, self._numbering)

    @cached_property
    def contour(self) -> ContourRoute:
        tolerance = self.problem.tolerance or SPM_TOLERANCE
        return ContourRoute(self.in_poles, tolerance, self._numbering)

    def root(self, method: str) -> Root:
        """Of the mass for the given coupling."""
        assert self.coupling is not None
        if method not in self._roots:
            # Wave functions depend on ln κ, which moves far more than ln c does near threshold.
            accuracy = self.tolerance / (100 if method == "nakanishi" else 1000)

            def converged(point: Point, tolerance: float) -> Estimate:
                problem = replace(self.problem.at(sqrt_t=point.sqrt_t), tolerance=tolerance)
                return Ladder(replace(problem, method=method), point).estimate("coupling")

            self._roots[method] = find_mass(self.given, self.coupling, converged, accuracy)
        return self._roots[method]

    def compute(self, observable: Observable, route: Route, axes: Axes) -> Estimate:
        """What a found mass or a fitted kernel leaves open is measured, by moving each."""
        estimate = super().compute(observable, route, axes)
        if observable.name in ("mass", "binding") or estimate.method == "given":
            return estimate
        variants = [] if self.coupling is None else [self._at_other_mass]
        if not self.given.kernel.poles and not self._rough_fit and "in_poles" in vars(self):
            variants.append(self._with_rough_fit)
        for variant in variants:
            shift = abs(
                ScalarSolver.compute(variant, observable, route, axes).value - estimate.value
            )
            estimate = replace(estimate, error=estimate.error + shift)
        return estimate

    @property
    def _is_above_threshold(self) -> bool:
        return self.given.sqrt_t.imag >= 1

    @property
    def _root(self) -> Root:
        return self.root("nakanishi" if self.problem.method == "nakanishi" else "contour")

    @cached_property
    def _at_other_mass(self) -> "Ladder":
        return self.at(mass=self._root.masses[1])

    @cached_property
    def _with_rough_fit(self) -> "Ladder":
        return Ladder(self.problem.at(sqrt_t=self.point.sqrt_t), self.given, rough_fit=True)
