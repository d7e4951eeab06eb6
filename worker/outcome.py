"""Collect what the engine says about one point: values, the worst status, and the reasons."""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from lfengine import NoSolution, Unsupported
from lfengine.estimate import Estimate
from worker.layout import ROUTE_FLAGS, Array, Stage
from worker.status import Status

T = TypeVar("T")

logger = logging.getLogger(__name__)

_REASON_LENGTH = 1000


class Outcome:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._values: dict[str, Any] = {}
        self._estimates: list[tuple[str, str, Estimate]] = []
        self._status = Status.OK
        self._reasons: dict[str, list[str]] = {}

    def flag(self, status: Status, reason: str, subject: str = "") -> None:
        self._status = max(self._status, status)
        self._reasons.setdefault(reason or status.word, []).extend([subject] if subject else [])

    def attempt(self, compute: Callable[[], T], subject: str = "") -> T | None:
        """The result, or None after noting why there is none."""
        try:
            return compute()
        except NoSolution as error:
            self.flag(Status.NO_SOLUTION, str(error), subject)
        except Unsupported as error:
            self.flag(Status.UNSUPPORTED, str(error), subject)
        except Exception as error:
            logger.debug("a point failed", exc_info=True)
            self.flag(Status.FAILED, f"{type(error).__name__}: {error}", subject)
        return None

    def record(self, path: str, compute: Callable[[], Estimate]) -> None:
        """Keep an estimate in the arrays named after `path`, and let it count in the status."""
        name = path.rpartition("/")[2]
        if (estimate := self.attempt(compute, name)) is not None:
            self._estimates.append((path, name, estimate))

    def put(self, path: str, value: Any) -> None:
        self._values[path] = value

    def adopt_values(self, other: "Outcome") -> None:
        other._settle()
        self._values |= other._values

    def row(self) -> dict[str, Any]:
        """The point's values by the path of their array."""
        self._settle()
        self._values[self._stage.path("status")] = self._status.word
        if self._reasons:
            reason = "; ".join(
                f"{', '.join(subjects)}: {reason}" if subjects else reason
                for reason, subjects in self._reasons.items()
            )
            encodable = reason[:_REASON_LENGTH].encode(errors="replace").decode()
            self._values[self._stage.path("reason")] = encodable
        return self._values

    def _settle(self) -> None:
        """Put off until the batch is computed: between solves this runs on cold caches."""
        for path, name, estimate in self._estimates:
            self.attempt(partial(self._keep, path, name, estimate), name)
        self._estimates.clear()

    def _keep(self, path: str, name: str, estimate: Estimate) -> None:
        parts = {path: estimate.value, f"{path}_error": estimate.error}
        for key, value in estimate.extras.items():
            parts[f"{path}_{key}"] = value
        arrays = self._stage.by_path
        values = {key: _fitted(value, arrays[key]) for key, value in parts.items() if key in arrays}
        if f"{path}_method" in arrays:
            values[f"{path}_method"] = ROUTE_FLAGS[estimate.method]
        self._values |= values
        if estimate.reason:
            self.flag(Status.IMPRECISE, estimate.reason, name)
        elif not (_is_finite(estimate.value) and _is_finite(estimate.error)):
            self.flag(Status.IMPRECISE, "a value or its error is not finite", name)


def _fitted(value: Any, array: Array) -> Any:
    """Refuse what NumPy would silently broadcast or cast on the way into the store."""
    if isinstance(value, float) and not array.own_shape:
        return value
    value = np.asarray(value)
    if value.shape != array.own_shape:
        raise ValueError(f"{array.path} has shape {value.shape}, not {array.own_shape}")
    if value.dtype.kind != "c" or array.dtype == "complex128":
        return value
    if (abs(value.imag) > 0).any():
        raise ValueError(f"{array.path} is complex where it should be real")
    return value.real


def _is_finite(value: Any) -> bool:
    return math.isfinite(value) if isinstance(value, float) else bool(np.isfinite(value).all())
