"""Collect what the engine says about one point: values, the worst status, and the reasons."""

import logging
from collections.abc import Callable, Mapping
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
        self.attempt(lambda: self._keep(path, name, compute()), name)

    def put(self, path: str, value: Any) -> None:
        self._values[path] = value

    def adopt_values(self, other: "Outcome") -> None:
        self._values |= other._values

    def row(self) -> dict[str, Any]:
        reason = "; ".join(
            f"{', '.join(subjects)}: {reason}" if subjects else reason
            for reason, subjects in self._reasons.items()
        )
        return self._values | {
            self._stage.path("reason"): reason[:_REASON_LENGTH].encode(errors="replace").decode(),
            self._stage.path("status"): self._status.word,
        }

    def _keep(self, path: str, name: str, estimate: Estimate) -> None:
        parts = {path: estimate.value, f"{path}_error": estimate.error}
        parts |= {f"{path}_{key}": value for key, value in estimate.extras.items()}
        arrays = self._stage.by_path
        values = _fitted(parts, arrays)
        if f"{path}_method" in arrays:
            values[f"{path}_method"] = ROUTE_FLAGS[estimate.method]
        self._values |= values
        if estimate.reason:
            self.flag(Status.IMPRECISE, estimate.reason, name)
        elif not (np.isfinite(estimate.value).all() and np.isfinite(estimate.error).all()):
            self.flag(Status.IMPRECISE, "a value or its error is not finite", name)


def _fitted(parts: Mapping[str, Any], arrays: Mapping[str, Array]) -> dict[str, Any]:
    """Refuse what NumPy would silently broadcast or cast on the way into the store."""
    values = {path: np.asarray(value) for path, value in parts.items() if path in arrays}
    for path, value in values.items():
        if value.shape != arrays[path].own_shape:
            raise ValueError(f"{path} has shape {value.shape}, not {arrays[path].own_shape}")
        if value.dtype.kind == "c" and arrays[path].dtype == "float64":
            if (abs(value.imag) > 0).any():
                raise ValueError(f"{path} is complex where it should be real")
            values[path] = value.real
    return values
