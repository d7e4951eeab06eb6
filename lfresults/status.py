"""The verdict on a point."""

from collections import Counter
from enum import IntEnum
from functools import cached_property

import numpy as np


class Status(IntEnum):
    """The numbers are part of the store's format. Past `PENDING`, higher is worse."""

    PENDING = 0
    OK = 1
    IMPRECISE = 2
    NO_SOLUTION = 3
    UNSUPPORTED = 4
    FAILED = 5

    @cached_property
    def word(self) -> str:
        return self.name.lower()


def tally(statuses: np.ndarray) -> Counter[str]:
    counts = np.bincount(statuses.ravel(), minlength=len(Status))
    return +Counter({status.word: int(counts[status]) for status in Status})
