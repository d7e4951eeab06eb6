"""The folder that one server owns: its lock, its registry and its stores."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from lfresults.errors import ScanError
from lfservice.manager import ScanManager
from lfservice.registry import Registry
from lfworker.execution.feeder import Feeder
from lfworker.request.limits import Limits
from lfworker.store.locks import Busy, locked


@contextlib.contextmanager
def open_manager(
    data: Path, limits: Limits, workers: int | None = None, scheduler: str | None = None
) -> Iterator[ScanManager]:
    """Claim the folder, start or join a cluster, and carry on with unfinished scans."""
    data = data.expanduser().resolve()
    feeder = Feeder(workers, scheduler)
    with contextlib.ExitStack() as stack:
        try:
            (data / "scans").mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(data / "server.lock"))
        except Busy as holder:
            raise ScanError(
                f"another server is using {data}{holder}; choose another --data"
            ) from None
        except OSError as error:
            raise ScanError(f"cannot use {data} as the data folder: {error.strerror}") from None
        registry = Registry(data / "registry.sqlite")
        stack.enter_context(feeder)
        manager = ScanManager(data / "scans", registry, feeder, limits)
        stack.callback(manager.close)
        manager.recover()
        yield manager
