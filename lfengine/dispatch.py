"""The route that computes each quantity of one problem. Results are complex and not yet judged."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from lfengine.bse.mass import Root, find_mass
from lfengine.bse.solver import PartialWaves
from lfengine.continuation import continue_in_process, needs_support
from lfengine.contour.route import ContourRoute, monopole_route
from lfengine.errors import Unsupported
from lfengine.estimate import Estimate, judged
from lfengine.monopole import MonopoleClosedForm
from lfengine.nakanishi.route import NakanishiRoute
from lfengine.observables import OBSERVABLES
from lfengine.parameters import DEFAULT_TOLERANCE, SPM_TOLERANCE, Point
from lfengine.problem import Problem
from lfengine.routes import is_projected
from lfengine.valence import decay_constant, valence_density, valence_probability


class Dispatch:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._tolerance = problem.tolerance or DEFAULT_TOLERANCE

    def compute(self, name: str, **axes: np.ndarray) -> Estimate:
        observable, problem = OBSERVABLES[name], self.problem
        if problem.model not in observable.models:
            raise Unsupported(f"the {problem.model} model has no {name}")
        if observable.light_front:
            estimate = self._light_front(name, **axes)
        else:
            estimate = getattr(self, name)(**axes)
        if problem.coupling is None or name in ("coupling", "mass", "parity"):
            return estimate
        # No quantity varies faster than κ⁻⁴ with the mass that was found.
        drift = 4 * self._root.kappa_error / max(self._root.kappa, 1e-300)
        return replace(estimate, error=estimate.error + drift * abs(estimate.value))

    def tolerance(self, name: str, method: str) -> float:
        through_spm = is_projected(name) and method.startswith("contour")
        return self.problem.tolerance or (SPM_TOLERANCE if through_spm else DEFAULT_TOLERANCE)

    @cached_property
    def point(self) -> Point:
        return self.problem.point if self.problem.coupling is None else self._root.point

    @property
    def light_front_method(self) -> str:
        if self.problem.method != "auto":
            return self.problem.method
        if self.problem.model == "monopole":
            return "closed form"
        return "nakanishi" if self.problem.point.sqrt_t.imag < 1 else "contour"

    def coupling(self) -> Estimate:
        if self.problem.coupling is not None:
            _ = self._root
            return Estimate(self.problem.coupling, 0.0, "given")
        if self.problem.method == "nakanishi":
            return self._nakanishi.coupling()
        return self._partial_waves.coupling

    def mass(self) -> Estimate:
        if self.problem.coupling is None:
            return Estimate(-2j * self.point.sqrt_t, 0.0, "given")
        return self._root.mass

    def parity(self) -> Estimate:
        return Estimate(self._partial_waves.parity, 0.0, "contour")

    def amplitude(self, alpha: np.ndarray, omega: np.ndarray) -> Estimate:
        if self.problem.method == "nakanishi":
            raise Unsupported("the amplitude on a contour needs the method contour or auto")
        closed = self.light_front_method == "closed form"
        return (self._closed_form if closed else self._contour).amplitude(alpha, omega)

    def weight(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        if self.problem.method == "contour":
            raise Unsupported("the weight function needs the method nakanishi or auto")
        return self._nakanishi.weight(alpha, x)

    def decay_constant(self) -> Estimate:
        return decay_constant(self._partial_waves)

    def valence_pdf(self, alpha: np.ndarray) -> Estimate:
        return valence_density(
            self._partial_waves, alpha, lambda: self._light_front("distribution", alpha=alpha)
        )

    def valence_tmd(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        def squared() -> Estimate:
            psi = self._light_front("lfwf", alpha=alpha, x=x)
            error = psi.error * (2 * abs(psi.value) + psi.error)
            return replace(psi, value=psi.value**2, error=error)

        return valence_density(self._partial_waves, alpha, squared)

    def valence_probability(self) -> Estimate:
        exact = self.light_front_method == "nakanishi"
        return valence_probability(
            self._partial_waves,
            self._nakanishi.valence_integral if exact else None,
            lambda alpha: self._light_front("distribution", alpha=alpha),
        )

    def _light_front(self, name: str, **axes: np.ndarray) -> Estimate:
        problem = self.problem
        if needs_support(problem.model, problem.method, name, self.point.is_physical):
            grid = {axis: values.tolist() for axis, values in axes.items()}
            arguments = replace(problem, verify=False).arguments
            return continue_in_process(arguments, name, grid, problem.tolerance)
        attribute = "_" + self.light_front_method.replace(" ", "_")
        estimate: Estimate = getattr(getattr(self, attribute), name)(**axes)
        may_switch = problem.method == "auto" and not self.point.is_physical
        if may_switch and estimate.method == "nakanishi" and not judged(estimate, 1e-3).ok:
            # Complex poles near threshold defeat the Nakanishi grid, but not the contour.
            with suppress(Unsupported):
                projected = getattr(self._contour, name)(**axes)
                return min(estimate, projected, key=lambda found: np.max(found.error))
        return estimate

    @cached_property
    def _root(self) -> Root:
        assert self.problem.coupling is not None
        # Wave functions depend on ln κ, which moves far more than ln c does near threshold.
        if self.problem.method == "nakanishi":
            converged, accuracy = _nakanishi_coupling, self._tolerance / 100
        else:
            converged, accuracy = _contour_coupling, self._tolerance / 1000
        return find_mass(self.problem.point, self.problem.coupling, converged, accuracy)

    @cached_property
    def _partial_waves(self) -> PartialWaves:
        return PartialWaves(self.point, self._tolerance)

    @cached_property
    def _nakanishi(self) -> NakanishiRoute:
        if self.problem.model == "monopole":
            raise Unsupported("the monopole has no Nakanishi equation; use auto or contour")
        return NakanishiRoute(self.point, self._tolerance, lambda: self._fine_waves)

    @cached_property
    def _contour(self) -> ContourRoute:
        tolerance = self.problem.tolerance or SPM_TOLERANCE
        if self.problem.model == "monopole":
            return monopole_route(self.point, tolerance)
        return ContourRoute(self.point, tolerance, lambda: self._fine_waves.coupling)

    @cached_property
    def _fine_waves(self) -> PartialWaves:
        """A coupling sharp enough to identify the state, whatever the tolerance."""
        if self._tolerance <= DEFAULT_TOLERANCE:
            return self._partial_waves
        return PartialWaves(self.point, DEFAULT_TOLERANCE)

    @cached_property
    def _closed_form(self) -> MonopoleClosedForm:
        return MonopoleClosedForm(self.point)


def _contour_coupling(point: Point, tolerance: float) -> Estimate:
    return PartialWaves(point, tolerance).coupling


def _nakanishi_coupling(point: Point, tolerance: float) -> Estimate:
    return NakanishiRoute(point, tolerance, lambda: PartialWaves(point, tolerance)).coupling()
