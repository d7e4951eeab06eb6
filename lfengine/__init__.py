"""Scalar Bethe-Salpeter bound states and their light-front wave functions, one point at a time.

Only the names in `__all__` are public.
"""

from lfengine.errors import NoSolution, Unsupported
from lfengine.estimate import Estimate
from lfengine.spm import SPM
from lfengine.state import BoundState, solve

__all__ = ["SPM", "BoundState", "Estimate", "NoSolution", "Unsupported", "solve"]

# Raise this with any change that can move a result, so that stored scans are not reused for it.
NUMERICS_VERSION = 1

CONVENTIONS = {
    "units": "m = (m₁ + m₂)/2 = 1, m₁ = 1 + ε, m₂ = 1 − ε, √t = iM/2, x = k⊥²",
    "coupling": "c = g²/(4πm)²; g²/(16πm²), which other papers call α, is πc",
    "kernel": "g²/((q − q′)² + β²), with β = μ/m",
    "alpha": "α = 2ξ − 1, where ξ is the momentum fraction of the first constituent",
    "normalisation": (
        "∫dα ∫dx ψ = 2; where that integral vanishes by symmetry, the first non-vanishing "
        "∫dα αⁿ ∫dx ψ is 2"
    ),
    "distribution": "u = ∫dx ψ², without complex conjugation",
    "weight": "ψ = ∫dx′ g/(x′ + x + A)², inverted with Tikhonov regularisation of curvature",
    "errors": "<name>_error estimates the absolute numerical error",
}
