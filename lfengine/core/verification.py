"""The comparison of a result with that of another method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lfengine.core.errors import NoSolution, Unsupported
from lfengine.core.estimate import Estimate


def verified(estimate: Estimate, *others: Callable[[], Estimate]) -> Estimate:
    """Against the first of the others that applies, and is not the same method over again."""
    for compute in others:
        try:
            other = compute()
        except Unsupported:
            continue
        except NoSolution as denial:
            reason = estimate.reason or f"the other method disagrees: {denial}"
            return replace(estimate, reason=reason)
        if other.method != estimate.method:
            return _compared(estimate, other)
    return estimate


def _compared(estimate: Estimate, other: Estimate) -> Estimate:
    """The estimate with `extras["difference"]`, and a reason if that exceeds the two errors."""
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
