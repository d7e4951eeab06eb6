"""Find the point that kills or hangs its worker, so that the rest of its batch can be computed.

An attempt at a batch keeps a trail: a small file naming the point in hand. A trail that outlives
its attempt is a strike against that point. A hang becomes a death too, through faulthandler's
timer, which needs no help from the interpreter and leaves its traceback in the same file.
"""

import faulthandler
import secrets
import time
from collections import defaultdict
from pathlib import Path
from types import TracebackType

STRIKES = 3

_WIDTH = 12
# Setting the timer starts a thread, which is too slow to do for every cheap point.
_TIMER_SLACK = 0.5


class Guard:
    def __init__(self, folder: Path, batch: str, point_seconds: float) -> None:
        self._seconds = point_seconds
        self._strikes = _read_strikes(folder, batch)
        self._path = folder / f"trail-{batch}-{secrets.token_hex(4)}"
        self._timer_set = float("-inf")

    def __enter__(self) -> "Guard":
        self._trail = self._path.open("w+b", buffering=0)
        self._trail.write(b" " * _WIDTH)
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
        self._trail.seek(0)
        self._trail.write(b"%*d" % (_WIDTH, point))
        if time.monotonic() - self._timer_set > _TIMER_SLACK:
            self._timer_set = time.monotonic()
            seconds = min(self._seconds, 1e9) + _TIMER_SLACK
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._trail)
        return ""


def _read_strikes(folder: Path, batch: str) -> dict[int, list[bool]]:
    """For each point, its strikes: true for a time-out, false for any other death."""
    strikes = defaultdict(list)
    for trail in folder.glob(f"trail-{batch}-*"):
        try:
            content = trail.read_bytes()
            strikes[int(content[:_WIDTH])].append(b"Timeout" in content)
        except (FileNotFoundError, ValueError):
            continue  # that attempt has just ended, or died before its first point
    return strikes
