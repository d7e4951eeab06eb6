"""The ladder's routes to its structure, in the canonical norm."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfengine.contour.route import ContourRoute
from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.tables import DEFAULT_TOLERANCE, Route
from lfengine.euclidean.solver import PartialWaves
from lfengine.euclidean.tracking import starting_point
from lfengine.scalar.ladder import Ladder
from lfengine.scalar.parameters import SPM_TOLERANCE
from lfengine.scalar.solver import by_projection
from lfengine.scalar.valence import positive_norm, product
from lfengine.structure.projection import Struck
from lfengine.structure.route import StructureRoute

TMD_TOLERANCE = 1e-5
# Enough for the sign of the norm.
_ROUGH = 1e-4


def from_nakanishi(name: str, tolerance: float = DEFAULT_TOLERANCE) -> Route:
    def compute(ladder: Ladder, **axes: np.ndarray) -> Estimate:
        if not ladder.real_mass:
            raise Unsupported(f"the Nakanishi method gives {name} at a real mass only")
        _require_partons(ladder)
        norm = positive_norm(ladder.waves)
        route = StructureRoute(ladder.nakanishi, ladder.tolerance, norm)
        return product(norm, getattr(route, name)(**axes), 1.0)

    return Route("nakanishi", compute, tolerance)


def from_contour(name: str, project: Callable[..., Estimate]) -> Route:
    route = by_projection(name, project)

    def compute(ladder: Ladder, **axes: np.ndarray) -> Estimate:
        _require_partons(ladder)
        return route.compute(ladder, **axes)

    return replace(route, compute=compute)


def projected_pdf(ladder: Ladder, alpha: np.ndarray) -> Estimate:
    return _canonical(ladder, _contour(ladder, integrated=True).pda(alpha), (1 + alpha) / 2)


def projected_pdf_moments(ladder: Ladder, order: np.ndarray) -> Estimate:
    return _canonical(ladder, _contour(ladder, integrated=True).moments(order + 1), 1.0)


def projected_tmd(ladder: Ladder, alpha: np.ndarray, x: np.ndarray) -> Estimate:
    found = _contour(ladder, integrated=False).lfwf(alpha, x)
    return _canonical(ladder, found, (1 + alpha[:, None]) / 2)


def _contour(ladder: Ladder, integrated: bool) -> ContourRoute:
    point, tolerance = ladder.in_poles, ladder.problem.tolerance or SPM_TOLERANCE
    return ContourRoute(point, tolerance, lambda: ladder.numbering, Struck(point, integrated))


def _canonical(ladder: Ladder, projection: Estimate, xi: np.ndarray | float) -> Estimate:
    # Ψ² has the squared residues of the propagators, and G₀ brings only half of them.
    residue = sum(pole.weight.real for pole in ladder.given.propagator.poles)
    return product(positive_norm(ladder.numbering), projection, 16 * np.pi**2 * residue**2 * xi)


def _require_partons(ladder: Ladder) -> None:
    if not ladder.given.propagator.is_single_pole:
        raise Unsupported(
            "a propagator with several or complex poles needs a dressed current, "
            "which the impulse approximation lacks"
        )
    if ladder.in_poles.kernel.skew:
        raise Unsupported("form factors and parton distributions need real exchanged masses")
    if ladder.real_mass:
        positive_norm(ladder.waves)
    elif not ladder.point.is_dominant:
        # The norm has a sign only at the real mass from which the state is continued.
        positive_norm(PartialWaves(starting_point(ladder.point), _ROUGH))
