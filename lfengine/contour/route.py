"""The contour method for the ladder equation."""

from collections.abc import Callable
from functools import cached_property, partial

from lfengine.contour.batch import Solver
from lfengine.contour.by_fraction import ByFraction
from lfengine.contour.by_moments import ByMoments
from lfengine.contour.integrand import Integrand
from lfengine.contour.observables import Projection
from lfengine.contour.solver import LadderSolution
from lfengine.core.errors import Unsupported
from lfengine.euclidean.solver import PartialWaves
from lfengine.interaction.point import Point


class ContourRoute(Projection):
    """`state` gives the partial waves that identify the state."""

    def __init__(
        self,
        point: Point,
        tolerance: float,
        state: Callable[[], PartialWaves],
        integrand: Integrand | None = None,
    ) -> None:
        super().__init__(point, tolerance, integrand or Integrand())
        self._state = state

    @property
    def _is_odd(self) -> bool:
        return self._state().lowest_wave % 2 == 1

    @property
    def _solver(self) -> Solver:
        if self.point.state and abs(self.point.sqrt_t) < 1e-3:
            raise Unsupported("the contour method cannot scale an excited state at |√t| < 0.001")
        return partial(LadderSolution, odd=self._is_odd, coupling=self._state().coupling)

    @cached_property
    def _methods(self) -> tuple[ByMoments | ByFraction, ...]:
        """The quicker comes first. The fraction resolves the ends better, and heavy exchanges."""
        fraction = ByFraction(self.point, self._solver, self._integrand)
        return ByMoments(self.point, self._state(), self._integrand), fraction
