"""Real servers, schedulers and workers as separate processes on 127.0.0.1.

with Server(tmp_path) as server:
    scan = server.finish({"parameters": {"beta": 0.5, "binding": 1}})
    server.http.get(f"/v1/scans/{scan['id']}/problems")
"""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil

PATIENCE = 120
LFSCAN = [sys.executable, "-m", "lfscan"]
DASK = [sys.executable, "-m", "dask"]
ENDED = ("successful", "failed", "cancelled")

# Under a script's `&`, SIGINT is ignored, and children would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def wait_for(condition, what="the condition", seconds=PATIENCE):
    """Poll until `condition()` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.03)
    return result


def free_port():
    """A port below the range that the system hands out, so that it stays free for a restart."""
    while True:
        port = 10_000 + int.from_bytes(os.urandom(2)) % 20_000
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def environment(extra=None):
    """This process's environment without lfscan settings and proxies."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("LFSCAN_") and not name.lower().endswith("_proxy")
    }
    return kept | {name: str(value) for name, value in (extra or {}).items()}


class Process:
    """A command in a process group of its own, with its output in a file."""

    def __init__(self, command, log, env=None):
        self.command = [str(part) for part in command]
        self.log = Path(log)
        self.env = env or {}
        self.popen = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def start(self):
        self.log.parent.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                cwd=self.log.parent,
                env=environment(self.env),
                start_new_session=True,
            )
        self._is_killed = False
        return self

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    @property
    def is_alive(self):
        return self.popen.poll() is None

    def signal(self, number):
        """Signal the whole group, as a terminal does."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.popen.pid, number)

    def kill(self):
        if self.popen and not self._is_killed:
            self._is_killed = True
            self.signal(signal.SIGKILL)
            self.popen.wait()

    def wait(self):
        return self.popen.wait(PATIENCE)

    def workers(self):
        """The Dask worker processes below this one."""
        found = []
        with contextlib.suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self.popen.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    if "spawn_main" in " ".join(child.cmdline()):
                        found.append(child)
        return found


class Server(Process):
    """`lfscan serve` on `folder/data`. After `kill()`, `start()` brings it back on its port."""

    def __init__(self, folder, *, workers=1, scheduler=None, token=None, env=None):
        self.data = Path(folder) / "data"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.token = token
        cluster = ["--scheduler", scheduler] if scheduler else ["--workers", workers]
        super().__init__(
            [*LFSCAN, "serve", "--data", self.data, "--port", self.port, *cluster],
            Path(folder) / "server.log",
            (env or {}) | ({"LFSCAN_TOKEN": token} if token else {}),
        )
        credentials = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(
            base_url=self.url,
            # A connection kept across a restart of the server would break the next call.
            headers={"Connection": "close"} | credentials,
            timeout=PATIENCE,
            trust_env=False,
            verify=False,
        )

    def __exit__(self, *_):
        self.kill()
        self.http.close()

    def start(self):
        super().start()
        wait_for(self._answers, "the server")
        return self

    def _answers(self):
        assert self.is_alive, f"the server stopped:\n{self.output}"
        with contextlib.suppress(httpx.TransportError):
            return self.http.get("/healthz").is_success

    def wait_for_workers(self, count):
        wait_for(lambda: self.http.get("/healthz").json()["workers"] == count, f"{count} workers")

    def store(self, scan_id):
        return self.data / "scans" / f"{scan_id}.zarr"

    def submit(self, request):
        """The id of the new or equivalent scan."""
        response = self.http.post("/v1/scans", json=request)
        assert response.is_success, response.text
        return response.json()["id"]

    def scan(self, scan_id):
        return self.http.get(f"/v1/scans/{scan_id}").raise_for_status().json()

    def act(self, scan_id, action):
        """Cancel or resume."""
        return self.http.post(f"/v1/scans/{scan_id}/{action}").raise_for_status().json()

    def until(self, scan_id, condition):
        """The scan, once it meets the condition."""
        try:
            return wait_for(lambda: condition(scan := self.scan(scan_id)) and scan, "the scan")
        except TimeoutError as error:
            error.add_note(f"{self.scan(scan_id)}\n{self.output[-3000:]}")
            raise

    def ended(self, scan_id):
        return self.until(scan_id, lambda scan: scan["status"] in ENDED)

    def finish(self, request):
        """Submit a request and return the successful scan."""
        scan = self.ended(self.submit(request))
        assert scan["status"] == "successful", scan
        return scan


class Scheduler(Process):
    def __init__(self, folder, *, protocol="tcp", env=None):
        self.port = free_port()
        self.address = f"{protocol}://127.0.0.1:{self.port}"
        options = ["--host", "127.0.0.1", "--port", self.port, "--protocol", protocol]
        options += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        super().__init__([*DASK, "scheduler", *options], Path(folder) / "scheduler.log", env)

    def start(self):
        super().start()
        wait_for(self._listens, "the scheduler")
        return self

    def _listens(self):
        assert self.is_alive, f"the scheduler stopped:\n{self.output}"
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True


class Worker(Process):
    """`dask worker` under its nanny."""

    def __init__(self, folder, scheduler, *, env=None):
        options = ["--host", "127.0.0.1", "--nthreads", 1, "--local-directory", folder]
        options += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        super().__init__([*DASK, "worker", scheduler, *options], Path(folder) / "worker.log", env)
