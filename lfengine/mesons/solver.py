"""The solutions of one point at ever finer levels, which its observables share."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.problem import Problem
from lfengine.core.solver import Axes, Solver
from lfengine.core.tables import Observable, Route
from lfengine.mesons.flavour import grid_scale
from lfengine.mesons.gap import RealQuark
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.level import Level, levels, resolutions
from lfengine.mesons.shell import Meson, polished, searched
from lfengine.mesons.tuning import Tuning
from lfengine.numerics.refinement import Resolution

# The grids are laid out for values in these ranges, and for 0 where a parameter may be 0.
_DOMAIN = {
    "quark_mass": (1e-30, 50),
    "antiquark_mass": (1e-30, 50),
    "mass": (1e-12, 100),
    "strength": (1e-30, 1e3),
    "width": (0.05, 10),
    "cutoff": (1, 1e6),
    "kt_max": (1e-3, np.inf),
}


class MesonSolver(Solver):
    def __init__(self, problem: Problem, interaction: Interaction) -> None:
        super().__init__(problem)
        _require_domain(problem.values)
        self.values, self.interaction = problem.values, interaction
        self._antiquark = self.values.get("antiquark_mass")
        mass = self.values.get("mass")
        if mass == 0 and self._antiquark:
            raise NoSolution("a meson is massless only if its antiquark is")
        self._tuning = Tuning(mass, self._antiquark) if mass else None
        self._quark = self.values.get("quark_mass", 0.0)
        self._solved: dict[tuple[Resolution, ...], list[Meson]] = {}

    @cached_property
    def repartitioned(self) -> "MesonSolver":
        """The same point with another η, on which no observable may depend."""
        other, survey = MesonSolver(self.problem, self.interaction), self._survey
        mass = survey.amplitude.mass_squared**0.5
        other._outcome = replace(survey, pair=survey.pair.repartitioned(mass))
        return other

    def compute(self, observable: Observable, route: Route, axes: Axes) -> Estimate:
        # An iteration that strays overflows, and is then known by its residual.
        with np.errstate(all="ignore"):
            try:
                return super().compute(observable, route, axes)
            except np.linalg.LinAlgError as error:
                raise Unsupported("the equations are singular at this point") from error

    def mesons(self, highest_order: int = 0) -> Iterator[Meson]:
        """With waves to spare for the moments up to that order."""
        rows = resolutions(highest_order)
        solved = self._solved.setdefault(rows, [])
        for k, level in enumerate(levels(self.interaction, self._survey.pair.scale, rows)):
            if k == len(solved):
                try:
                    solved.append(self._polished(level, solved[-1] if k else self._survey))
                except Unsupported:
                    if k < 2:
                        raise
                    return
            # The coarsest level cannot be trusted with the sign of a nearly vanishing mass².
            if k and solved[k].mass_squared < 0 and not self._tuning:
                raise NoSolution(self._tachyon(solved[k]))
            yield solved[k]

    def quarks(self) -> Iterator[tuple[Level, RealQuark]]:
        """The quark at each level. Unless its mass has to be found, that takes no meson."""
        if self._tuning:
            return ((meson.level, meson.amplitude.quarks[0].real) for meson in self.mesons())
        return self.quarks_of(self._quark)

    def quarks_of(self, mass: float) -> Iterator[tuple[Level, RealQuark]]:
        for level in levels(self.interaction, grid_scale(self.interaction, mass), resolutions()):
            yield level, level.gap.quark(mass)

    @property
    def _survey(self) -> Meson:
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    @cached_property
    def _outcome(self) -> Meson | NoSolution | Unsupported:
        """A refusal takes as long to find as a meson, so it is kept too."""
        antiquark = self._quark if self._antiquark is None else self._antiquark
        try:
            if self._tuning:
                return self._tuning.searched(self.interaction)
            return searched(self.interaction, (self._quark, antiquark))
        except (NoSolution, Unsupported) as refusal:
            return refusal

    def _polished(self, level: Level, near: Meson) -> Meson:
        return self._tuning.polished(level, near) if self._tuning else polished(level, near)

    def _tachyon(self, meson: Meson) -> str:
        a, b = meson.level.gap.chiral.dressing[:, -1]
        return (
            f"mass² is negative: the chiral quark already has M(μ²) = {b / a:.3g} GeV, so a "
            "lighter one needs a negative bare mass; a quark mass of 0 is the chiral limit"
        )


def _require_domain(values: Mapping[str, float]) -> None:
    for name, (low, high) in _DOMAIN.items():
        if values.get(name) and not low <= values[name] <= high:
            raise Unsupported(f"{name} = {values[name]:g} lies outside [{low:g}, {high:g}]")
