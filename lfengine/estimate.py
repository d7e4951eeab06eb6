"""A number or a curve together with its error and the verdict on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value with its absolute numerical error, of the same shape.

    `reason` is empty if the value meets its tolerance, and says why not otherwise.
    `extras` holds what stands beside some results: `sigma`, `difference`, `position`.
    """

    value: Any
    error: Any
    method: str = ""
    reason: str = ""
    extras: Mapping[str, Any] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return not self.reason


def judged(estimate: Estimate, tolerance: float, scale: float = 0.0) -> Estimate:
    """Give the estimate a reason if its error exceeds the tolerance.

    The tolerance is relative to the largest value, or to `scale` where the caller knows that
    the curve is larger away from the points sampled.
    """
    if estimate.reason:
        return estimate
    size = float(np.abs(estimate.value).max(initial=scale))
    error = float(np.asarray(estimate.error).max(initial=0.0))
    if not np.isfinite(size + error):
        return replace(estimate, reason="the error could not be bounded")
    if error <= tolerance * size:
        return estimate
    relative = error / size if size else np.inf
    reason = f"the relative error {relative:.1e} exceeds the tolerance {tolerance:g}"
    return replace(estimate, reason=reason)
