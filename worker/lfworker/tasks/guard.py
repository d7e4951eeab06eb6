"""Find the point that kills or hangs its worker, so that the rest of its batch can be computed.

An attempt at a batch keeps a trail: a small file naming the point in hand. A trail that outlives
its attempt is a strike against that point. A hang becomes a death too, through faulthandler's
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
# So is writing the trail. Until a batch has had a death, it names quick points by the run.
_QUICK_SECONDS, _RUN = 0.005, 32


class _Death(NamedTuple):
    suspects: range
    is_timeout: bool


class Guard:
    def __init__(self, folder: Path, batch: str, point_seconds: float) -> None:
        self._seconds = point_seconds
        deaths = list(_read_trails(folder, batch))
        self._strikes, self._run = _strikes(deaths), 1 if deaths else _RUN
        self._path = folder / f"trail-{batch}-{secrets.token_hex(4)}"
        self._timer_set = self._begun = float("-inf")
        self._named = range(0)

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

    def begin(self, point: int) -> str:
        """Why the point is given up; empty if it should be tried, which it then is."""
        if point in self._strikes and (verdict := self._verdict(point)):
            return verdict
        before, self._begun = self._begun, time.monotonic()
        if point not in self._named:
            is_quick = self._begun - before < _QUICK_SECONDS
            self._named = range(point, point + (self._run if is_quick else 1))
            self._trail.seek(0)
            self._trail.write(b"%*d%*d" % (_WIDTH, point, _WIDTH, self._named.stop))
        if self._begun - self._timer_set > _TIMER_SLACK:
            self._timer_set = self._begun
            seconds = min(self._seconds, 1e9) + _TIMER_SLACK
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._trail)
        return ""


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
