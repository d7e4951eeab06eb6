"""The ladder's routes to its structure, in the canonical norm."""

from dataclasses import replace

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.core.tables import DEFAULT_TOLERANCE, Route
from lfengine.scalar.ladder import Ladder
from lfengine.scalar.valence import positive_norm, product
from lfengine.structure.route import StructureRoute

TMD_TOLERANCE = 1e-5


def from_nakanishi(name: str, tolerance: float = DEFAULT_TOLERANCE) -> Route:
    def compute(ladder: Ladder, **axes: np.ndarray) -> Estimate:
        _require_point_coupling(ladder)
        if not ladder.real_mass:
            raise Unsupported(f"the Nakanishi method gives {name} at a real mass only")
        norm, route = _norm(ladder), StructureRoute(ladder.nakanishi, ladder.tolerance)
        return product(norm, getattr(route, name)(**axes), 1.0)

    return Route("nakanishi", compute, tolerance)


def _require_point_coupling(ladder: Ladder) -> None:
    if not ladder.given.propagator.is_single_pole:
        raise Unsupported(
            "a propagator with several or complex poles needs a dressed current, "
            "which the impulse approximation lacks"
        )
    if ladder.in_poles.kernel.skew:
        raise Unsupported("form factors and parton distributions need real exchanged masses")


def _norm(ladder: Ladder) -> Estimate:
    """f² over the squared residue of a propagator, whose inverse is in the current too."""
    squared, residue = (
        positive_norm(ladder.waves),
        sum(p.weight.real for p in ladder.given.propagator.poles),
    )
    return replace(squared, value=squared.value / residue**2, error=squared.error / residue**2)
