"""Put what the engine says about one point into its row: values, verdicts and reasons."""

import logging
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from lfengine import Estimate, NoSolution, Unsupported
from lfresults.status import Status
from lfworker.planning.layout import Array, Item
from lfworker.store.table import Table

T = TypeVar("T")

logger = logging.getLogger(__name__)

WHOLE_POINT = slice(None)


class Outcome:
    def __init__(self, table: Table, row: int, methods: tuple[str, ...]) -> None:
        self._table, self.row, self._methods = table, row, methods
        verdicts = table.verdicts[row].tolist()
        self.missing = [(k, item) for k, item in enumerate(table.stage.items) if not verdicts[k]]
        self._estimates: list[tuple[int, Item, Estimate]] = []

    def attempt(self, compute: Callable[[], T], items: Any = WHOLE_POINT) -> T | None:
        """The result, or None after noting for those items why there is none."""
        try:
            return compute()
        except NoSolution as error:
            self.flag(items, Status.NO_SOLUTION, str(error))
        except Unsupported as error:
            self.flag(items, Status.UNSUPPORTED, str(error))
        except (Exception, SystemExit) as error:
            logger.debug("a point failed", exc_info=True)
            self.flag(items, Status.FAILED, f"{type(error).__name__}: {error}")
        return None

    def flag(self, items: Any, status: Status, reason: str = "") -> None:
        if items is WHOLE_POINT:
            # What was taken over from another scan stays as it is.
            numbers = [number for number, _ in self.missing]
            items = numbers + [-1] * (len(numbers) == len(self._table.stage.items))
        self._table.judge(self.row, items, status, reason)

    def record(self, number: int, item: Item, compute: Callable[[], Estimate]) -> None:
        if (estimate := self.attempt(compute, number)) is not None:
            self._estimates.append((number, item, estimate))

    def put(self, path: str, value: Any) -> None:
        self._table.columns[path][self.row] = value

    def settle(self) -> None:
        """Put off until many points are computed: between solves this runs on cold caches."""
        for number, item, estimate in self._estimates:
            self.attempt(lambda: self._keep(number, item, estimate), number)  # noqa: B023
        if not self._table.stage.items and not self._table.verdicts[self.row, -1]:
            self.flag(-1, Status.OK)

    def _keep(self, number: int, item: Item, estimate: Estimate) -> None:
        path, arrays = item.path, self._table.stage.by_path
        parts = {path: estimate.value, f"{path}_error": estimate.error}
        parts |= {f"{path}_{key}": value for key, value in estimate.extras.items()}
        values = {key: _fitted(value, arrays[key]) for key, value in parts.items() if key in arrays}
        if not item.is_carrier:
            values[f"{path}_method"] = 1 + self._methods.index(estimate.method)
        for key, value in values.items():
            self.put(key, value)
        reason = estimate.reason
        if not (reason or (_is_finite(estimate.value) and _is_finite(estimate.error))):
            reason = "a value or its error is not finite"
        self.flag(number, Status.IMPRECISE if reason else Status.OK, reason)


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
