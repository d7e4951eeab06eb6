"""A number or a curve together with its error and the verdict on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_EXCEEDS = "exceeds the tolerance"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(NDArrayOperatorsMixin):
    """A value with its absolute numerical error, of the same shape.

    `reason` is empty if the value meets its tolerance, and says why not otherwise.
    `extras` holds what stands beside some results: `sigma`, `difference`, `position`.
    In arithmetic an estimate stands for its value, and the result is a plain number or array.
    """

    value: Any
    error: Any
    method: str = ""
    reason: str = ""
    extras: Mapping[str, Any] = field(default_factory=dict)

    # Estimates stay usable as keys, and in `in`.
    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__

    @property
    def ok(self) -> bool:
        return not self.reason

    def __float__(self) -> float:
        if np.any(np.imag(self.value)):
            raise TypeError("this estimate is complex: use complex(estimate), or its value")
        return float(np.real(self.value))

    def __complex__(self) -> complex:
        return complex(self.value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.value, dtype=dtype, copy=copy)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(out, Estimate) for out in options.get("out", ())):
            del options["out"]  # `estimate *= 2` rebinds the name, as it does for a float.
        values = (item.value if isinstance(item, Estimate) else item for item in inputs)
        return getattr(ufunc, method)(*values, **options)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        error = np.max(self.error, initial=0.0)
        digits = int(np.clip(np.ceil(-np.log10(relative_error(self) + 1e-16)) + 1, 2, 15))
        with np.printoptions(precision=min(digits, 8), threshold=12, linewidth=200):
            value = str(self.value) if np.ndim(self.value) else f"{self.value:.{digits}g}"
        verdict = f"imprecise: {self.reason}" if self.reason else "ok"
        return f"<{value} ± {error:.2g} ({', '.join(filter(None, (self.method, verdict)))})>"


def relative_error(estimate: Estimate, scale: float = 0.0) -> float:
    """The largest error over the largest value, or over `scale` if that is larger."""
    value, error = estimate.value, estimate.error
    if isinstance(value, float | complex) and isinstance(error, float):
        size = max(abs(value), scale)
    else:
        size, error = float(np.abs(value).max(initial=scale)), np.asarray(error).max(initial=0.0)
    if not size + error < np.inf:
        return np.inf
    return float(error / size if size else error and 1e300)


def judged(estimate: Estimate, tolerance: float, scale: float = 0.0) -> Estimate:
    """Give the estimate a reason if its relative error exceeds the tolerance."""
    relative = relative_error(estimate, scale)
    if estimate.reason or relative <= tolerance:
        return estimate
    if relative == np.inf:
        return replace(estimate, reason="the error could not be bounded")
    if relative > 1e9:
        return replace(estimate, reason="the value is 0 within its error")
    return replace(estimate, reason=f"the relative error {relative:.1e} {_EXCEEDS} {tolerance:g}")


def is_about_tolerance(reason: str) -> bool:
    """Whether a looser tolerance would remove this reason."""
    return reason.startswith("the relative error") and _EXCEEDS in reason
