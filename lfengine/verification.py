"""The comparison of a result with that of the other method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfengine.errors import NoSolution, Unsupported
from lfengine.estimate import Estimate

_ONE_METHOD_ONLY = ("parity", "amplitude", "weight", "decay_constant")


def second_opinion(model: str, name: str, estimate: Estimate) -> str:
    """The method that can check this estimate, or an empty string."""
    if name in _ONE_METHOD_ONLY or estimate.method == "given":
        return ""
    if not estimate.method.startswith("contour"):
        return "contour"
    return "auto" if model == "monopole" else "nakanishi"


def verified(estimate: Estimate, compute_other: Callable[[], Estimate]) -> Estimate:
    """The estimate with `extras["difference"]`, and a reason if that exceeds the two errors."""
    try:
        other = compute_other()
    except Unsupported:
        return estimate
    except NoSolution as denial:
        return replace(estimate, reason=estimate.reason or f"the other method disagrees: {denial}")
    value = other.value if np.iscomplexobj(estimate.value) else np.real(other.value)
    difference = np.asarray(abs(estimate.value - value))
    allowed = np.asarray(estimate.error + other.error + 1e-14 * abs(estimate.value))
    reason = estimate.reason
    if not reason and (difference > allowed).any():
        worst = np.nanargmax(difference - allowed)
        reason = (
            f"{estimate.method} and {other.method} differ by {difference.flat[worst]:.1e}, "
            f"more than their errors of {allowed.flat[worst]:.1e}"
        )
    return replace(estimate, reason=reason, extras={**estimate.extras, "difference": difference})
