"""Find the point that kills or hangs its worker, so that the rest of its batch can be computed.

An attempt at a batch keeps a trail: a small file naming the points in hand. A trail that outlives
its attempt is a strike against one of them. A hang becomes a death too, through faulthandler's
timer, which needs no help from the interpreter and leaves its traceback in the same file.
"""

import faulthandler
import secrets
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import TracebackType
from typing import NamedTuple

STRIKES = 3

_WIDTH = 12
# Setting the timer starts a thread, which is too slow to do for every cheap point.
_TIMER_SLACK = 0.5


class _Death(NamedTuple):
    suspects: range
    is_timeout: bool


class Guard:
    def __init__(self, folder: Path, batch: str, point_seconds: float) -> None:
        self._seconds = point_seconds
        deaths = list(_read_trails(folder, batch))
        self._strikes, self.has_deaths = _strikes(deaths), bool(deaths)
        self._path = folder / f"trail-{batch}-{secrets.token_hex(4)}"
        self._timer_set = float("-inf")

    def __enter__(self) -> "Guard":
        self._trail = self._path.open("w+b", buffering=0)
        self._trail.write(b" " * 2 * _WIDTH)
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        faulthandler.cancel_dump_traceback_later()
        self._trail.close()
        self._path.unlink(missing_ok=True)

    def _verdict(self, point: int) -> str:
        timeouts = self._strikes.get(point, [])
        if len(timeouts) < STRIKES:
            return ""
        if any(timeouts):
            limit = f"{self._seconds:g} s (LFSCAN_MAX_POINT_SECONDS)"
            return f"given up after {STRIKES} tries: this point ran for more than {limit}"
        return f"given up after {STRIKES} tries: the worker died on this point (out of memory?)"

    def begin(self, points: range) -> str:
        """Why the first point is given up; empty if they should be tried, which they then are."""
        if verdict := self._verdict(points.start):
            return verdict
        self._trail.seek(0)
        self._trail.write(b"%*d%*d" % (_WIDTH, points.start, _WIDTH, points.stop))
        self.restart_timer()
        return ""

    def restart_timer(self) -> None:
        if time.monotonic() - self._timer_set > _TIMER_SLACK:
            self._timer_set = time.monotonic()
            seconds = min(self._seconds, 1e9) + _TIMER_SLACK
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._trail)


def _read_trails(folder: Path, batch: str) -> Iterator[_Death]:
    for trail in folder.glob(f"trail-{batch}-*"):
        try:
            content = trail.read_bytes()
            suspects = range(int(content[:_WIDTH]), int(content[_WIDTH : 2 * _WIDTH]))
        except (FileNotFoundError, ValueError):
            continue  # that attempt has just ended, or died before its first point
        yield _Death(suspects, b"Timeout" in content)


def _strikes(deaths: list[_Death]) -> dict[int, list[bool]]:
    """A death in a run of points goes to the first of them that has also died alone."""
    proven = sorted(death.suspects[0] for death in deaths if len(death.suspects) == 1)
    strikes = defaultdict(list)
    for suspects, is_timeout in deaths:
        if culprits := [point for point in proven if point in suspects]:
            strikes[culprits[0]].append(is_timeout)
    return strikes
