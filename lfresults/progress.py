"""How far a scan has come."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from lfresults.status import Status


@dataclass(frozen=True)
class Progress:
    """`points` counts the scan's own points by status, `continued` those of that group."""

    points: Mapping[str, int]
    continued: Mapping[str, int] | None = None
    workers: int = 0
    seconds_left: float | None = None
    waiting: str | None = None
    reused: int = 0

    @property
    def total(self) -> int:
        return sum(self.points.values())

    @property
    def done(self) -> int:
        return self.total - self.points["pending"]


def by_status(finished: Counter[str], total: int) -> dict[str, int]:
    counts = {status.word: finished[status.word] for status in Status}
    return counts | {"pending": total - finished.total()}
