"""Bound the tasks in flight, so that no scan can fill the cluster's queue ahead of another."""

import asyncio
import contextlib
from collections import deque
from collections.abc import AsyncIterator

from lfworker.execution.cluster import Connection


class Window:
    """Tasks queue for a place. A scan has at most one window of them, and so scans take turns."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._taken = 0
        self._queue: deque[asyncio.Future[None]] = deque()
        connection.on_change = self._admit

    @property
    def size(self) -> int:
        """One task running and one ready on each worker."""
        return 2 * self._connection.workers

    @contextlib.asynccontextmanager
    async def place(self, at_once: bool) -> AsyncIterator[None]:
        """A scan's first task does not queue, so a small scan waits for one slice at most."""
        turn = asyncio.get_running_loop().create_future()
        if at_once and self.size:
            self._grant(turn)
        else:
            self._queue.append(turn)
            self._admit()
        try:
            await turn
            yield
        finally:
            if not turn.cancelled():
                self._taken -= 1
                self._admit()

    def _admit(self) -> None:
        while self._queue and self._taken < self.size:
            if not (turn := self._queue.popleft()).cancelled():
                self._grant(turn)

    def _grant(self, turn: asyncio.Future[None]) -> None:
        self._taken += 1
        turn.set_result(None)
