"""Start the service."""

import logging
import signal
import socket
import sys
import threading
from pathlib import Path

import uvicorn

from lfresults.errors import ScanError
from lfservice.app import create_app
from lfservice.data_folder import open_manager
from lfservice.security import Access
from lfworker.request.limits import Limits

logger = logging.getLogger(__name__)


def serve(
    data: Path,
    host: str = "127.0.0.1",
    port: int = 8000,
    workers: int | None = None,
    scheduler: str | None = None,
    prefix: str = "",
) -> None:
    """Serve until Ctrl-C or SIGTERM. Raises `ScanError` if the service cannot start."""
    _set_up_logging()
    access, limits = Access.from_environment(), Limits.from_environment()
    access.check_address(host)
    if threading.current_thread() is threading.main_thread():
        # Uvicorn raises the signal again once it has stopped; the cluster must still be closed.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with (
        _listen(host, port) as listener,
        open_manager(Path(data), limits, workers, scheduler) as manager,
    ):
        config = uvicorn.Config(
            create_app(manager, access, prefix),
            log_level="warning",
            # No URL is logged, whatever a user may have put into it.
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=5,
        )
        name = f"[{host}]" if ":" in host else host
        logger.info("serving %s at http://%s:%d", data, name, listener.getsockname()[1])
        try:
            uvicorn.Server(config).run(sockets=[listener])
        except KeyboardInterrupt:
            logger.info("stopping; unfinished scans go on at the next start")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ScanError(f"cannot listen on {host}:{port}: {cause}; choose another --port") from None
    # Connections inherit this. Without it, each answer on a kept connection waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _set_up_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    for package in map(logging.getLogger, ("lfservice", "lfworker")):
        if not package.hasHandlers():
            package.addHandler(handler)
            package.setLevel(logging.INFO)
