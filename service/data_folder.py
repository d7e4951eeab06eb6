"""The folder that one server owns: its lock, its registry and its stores."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from service.manager import ScanManager
from service.registry import Registry
from worker.errors import ScanError
from worker.feeder import Feeder
from worker.limits import Limits


@contextlib.contextmanager
def open_manager(
    data: Path, limits: Limits, workers: int | None = None, scheduler: str | None = None
) -> Iterator[ScanManager]:
    """Claim the folder, start or join a cluster, and carry on with unfinished scans."""
    data = data.resolve()
    feeder = Feeder(workers, scheduler)
    with contextlib.ExitStack() as stack:
        try:
            (data / "scans").mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(data / "server.lock").acquire(blocking=False))
        except Timeout:
            raise ScanError(f"another server is using {data}; choose another --data") from None
        except OSError as error:
            raise ScanError(f"cannot use {data} as the data folder: {error.strerror}") from None
        registry = stack.enter_context(contextlib.closing(Registry(data / "registry.sqlite")))
        stack.enter_context(feeder)
        manager = ScanManager(data / "scans", registry, feeder, limits)
        stack.callback(manager.close)
        manager.recover()
        yield manager
