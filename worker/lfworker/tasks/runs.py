"""Take a batch's points in turn: slow ones singly, quick ones in runs.

A run is set up as a whole and then computed as a whole. Each of the two loops then stays in the
processor's caches, and the guard writes its trail once: together a tenth of the cheapest points.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from lfresults.status import Status
from lfworker.tasks.guard import Guard
from lfworker.tasks.outcome import WHOLE_POINT, Outcome

_QUICK_SECONDS, _RUN = 0.005, 32

# Sets a point up, and returns the rest of the work on it.
SetUp = Callable[[Outcome], Callable[[], None]]


def computed(
    points: Iterable[Outcome], set_up: SetUp, guard: Guard | None, singly: bool
) -> Iterator[Outcome]:
    """The caller may stop after any point."""
    points, size = iter(points), 1
    # After a death, the guard must be able to tell one point from the next.
    longest = 1 if singly or (guard and guard.has_deaths) else _RUN
    while run := list(islice(points, size)):
        began = time.monotonic()
        if guard and (verdict := guard.begin(range(run[0].row, run[-1].row + 1))):
            run[0].flag(WHOLE_POINT, Status.FAILED, verdict)
            yield run[0]
            continue
        rests = deque(map(set_up, run))
        for outcome in run:
            if guard:
                guard.restart_timer()
            rests.popleft()()
            yield outcome
        size = longest if time.monotonic() - began < _QUICK_SECONDS * len(run) else 1
