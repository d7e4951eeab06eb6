"""Measure the service against its targets: `python -m benchmarks.service`, on an idle machine."""

import multiprocessing
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import lfengine
from lfscan import Client
from tests.harness import ENDED, Server

WORKERS = 2
# Ranges of β and of the binding. The cheaper a point, the more the service's own cost shows.
Region = tuple[tuple[float, float], tuple[float, float]]
CHEAPEST: Region = ((0.5, 4.0), (0.3, 1.9))
PUBLISHED: Region = ((0.15, 0.5), (0.01, 1.0))

_names = count(1)


class Row(NamedTuple):
    job: str
    measured: str
    target: str = ""
    is_met: bool = True


class Run(NamedTuple):
    seconds: float
    peak_bytes: float
    service_seconds: float


def couplings(betas: int, bindings: int, region: Region = CHEAPEST) -> dict[str, Any]:
    """A request that the service has not seen before."""
    beta, binding = region
    # A name alone would not do, since the values of an earlier scan are reused.
    binding = (binding[0] + 1e-7 * next(_names), binding[1] - 1e-7 * next(_names))
    return {
        "parameters": {
            "beta": {"start": beta[0], "stop": beta[1], "num": betas},
            "binding": {"start": binding[0], "stop": binding[1], "num": bindings},
        },
    }


@contextmanager
def warm_server(env: dict[str, str] | None = None) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), workers=WORKERS, env=env) as server,
    ):
        server.wait_for_workers(WORKERS)
        server.finish(couplings(20, 50))
        yield server


@contextmanager
def peak_memory(processes: list[psutil.Process]) -> Iterator[list[int]]:
    peak, done = [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.25):
            with suppress(psutil.Error):
                peak[0] = max(peak[0], sum(process.memory_info().rss for process in processes))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def submit_and_wait(server: Server, request: dict[str, Any]) -> None:
    """Polls the more rarely the longer it takes; a wrong forecast can add a twentieth at most."""
    start, scan_id = time.perf_counter(), server.submit(request)
    while (scan := server.scan(scan_id))["status"] not in ENDED:
        left, spent = scan["seconds_left"] or 0, time.perf_counter() - start
        time.sleep(max(0.02, min(left / 4, spent / 20)))
    assert scan["points"]["ok"] == scan["progress"]["total"], scan


def run_scan(server: Server, request: dict[str, Any]) -> Run:
    service = psutil.Process(server.popen.pid)
    before = sum(service.cpu_times()[:2])
    with peak_memory([service, *server.workers()]) as peak:
        seconds = timed(lambda: submit_and_wait(server, request))
    return Run(seconds, peak[0], sum(service.cpu_times()[:2]) - before)


def bare_loop(region: Region, beta: float) -> float:
    bindings = np.linspace(*region[1], 100).tolist()
    return sum(lfengine.solve(beta=beta, binding=binding).coupling.value for binding in bindings)


def bare_seconds(region: Region) -> float:
    """The same 10,000 points, in processes that are warm and share them evenly."""
    betas, loop = np.linspace(*region[0], 100).tolist(), partial(bare_loop, region)
    with multiprocessing.get_context("spawn").Pool(WORKERS, threadpool_limits, (1,)) as pool:
        pool.map(loop, [beta + 0.001 for beta in betas[::10]], chunksize=1)
        return timed(lambda: pool.map(loop, betas, chunksize=1))


def against_bare(server: Server, label: str, region: Region, rounds: int) -> Row:
    """The round with the median ratio. Single rounds scatter by a tenth."""
    request = partial(couplings, 100, 100, region)
    pairs = [(bare_seconds(region), run_scan(server, request())) for _ in range(rounds)]
    bare, run = sorted(pairs, key=lambda pair: pair[0] / pair[1].seconds)[rounds // 2]
    share = bare / run.seconds
    measured = f"{share:.0%} ({run.seconds:.2f} s; bare {bare:.2f} s)"
    return Row(f"10,000 couplings, {label}: of the bare rate", measured, "≥ 85%", share >= 0.85)


def throughput() -> Iterator[Row]:
    with warm_server() as server:
        yield against_bare(server, "cheapest", CHEAPEST, rounds=15)
        # Half of the small scans before the large one and half after, since the speed drifts.
        runs = [run_scan(server, couplings(betas, 100)) for betas in [100] * 5 + [1000] + [100] * 5]
        yield against_bare(server, "published", PUBLISHED, rounds=9)
    large = runs.pop(5)
    small = Run(*map(statistics.mean, zip(*runs, strict=True)))
    ratio = large.seconds / small.seconds
    measured = f"{ratio:.1f}× ({large.seconds:.1f} s)"
    yield Row("100,000 against 10,000: time", measured, "≤ 11×", ratio <= 11)
    ratio = large.peak_bytes / small.peak_bytes
    measured = f"{ratio:.2f}× ({large.peak_bytes / 1e6:.0f} MB)"
    yield Row("100,000 against 10,000: peak memory", measured, "≤ 1.5×", ratio <= 1.5)


def start_of_million(server: Server) -> tuple[str, float, float]:
    """The scan, and the seconds until the answer and until its first results."""
    start = time.perf_counter()
    scan_id = server.submit(couplings(1000, 1000))
    answered = time.perf_counter() - start
    server.until(scan_id, lambda scan: scan["progress"]["done"])
    return scan_id, answered, time.perf_counter() - start


def million() -> Iterator[Row]:
    with warm_server() as server, peak_memory([psutil.Process(server.popen.pid)]) as peak:
        _, answered, first = start_of_million(server)
        time.sleep(10)
    yield Row("1,000,000 points: answer", f"{answered:.2f} s", "≤ 1 s", answered <= 1)
    yield Row("1,000,000 points: first results", f"{first:.2f} s", "≤ 5 s", first <= 5)
    measured = f"{peak[0] / 1e6:.0f} MB"
    yield Row("1,000,000 points: service in the first 10 s", measured, "< 500 MB", peak[0] < 5e8)


def waits(server: Server, scan_id: str, calls: int = 200) -> dict[str, float]:
    """The 95th percentile for a status, and for a small slice."""

    def percentile(route: str) -> float:
        times = []
        for _ in range(calls):
            times.append(timed(lambda: server.http.get(route).raise_for_status()))
            time.sleep(0.02)
        return float(np.percentile(times, 95))

    status = f"/v1/scans/{scan_id}"
    routes = {"Status": status, "Slice": f"{status}/results/coupling?beta=0.5&binding=:0.4"}
    return {name: percentile(route) for name, route in routes.items()}


def latency() -> Iterator[Row]:
    with warm_server() as server:
        scan_id, *_ = start_of_million(server)
        busy = waits(server, scan_id)
        assert server.act(scan_id, "cancel")["status"] == "cancelled"
        time.sleep(1)
        idle = waits(server, scan_id)
    for name in busy:
        ratio = busy[name] / idle[name]
        measured = f"{ratio:.1f}× ({busy[name] * 1e3:.1f} ms; idle {idle[name] * 1e3:.1f} ms)"
        yield Row(f"{name} during a scan, 95th percentile", measured, "≤ 5×", ratio <= 5)


def one_point_overhead(server: Server) -> float:
    def overhead(client: Client) -> float:
        point = {"beta": 1.0, "binding": 0.5 + 1e-4 * next(_names)}
        request = {"parameters": point}
        served = timed(lambda: client.submit(request).wait(progress=False).to_xarray().load())
        return served - timed(lambda: lfengine.solve(**point).coupling)

    client = Client(server.url)
    return statistics.median(overhead(client) for _ in range(11))


def one_point() -> Iterator[Row]:
    with warm_server() as server:
        extra = one_point_overhead(server)
    yield Row(
        "One point, submit to Dataset, beyond the solve", f"{extra:.3f} s", "≤ 0.3 s", extra <= 0.3
    )


def task_cost() -> Iterator[Row]:
    request = couplings(500, 100)
    with warm_server() as server:
        tasks = server.http.post("/v1/scans?dry_run=true", json=request).json()["tasks"]
        service = psutil.Process(server.popen.pid)
        before = sum(service.cpu_times()[:2])
        time.sleep(5)
        resting = (sum(service.cpu_times()[:2]) - before) / 5
        run = run_scan(server, request)
    each = (run.service_seconds - resting * run.seconds) / tasks
    yield Row("Processor time of service and scheduler, at rest", f"{resting:.1%} of a core")
    yield Row("The same for each task", f"{each * 1e3:.1f} ms")
    yield Row("Length of a task", f"{WORKERS * run.seconds / tasks:.2f} s")


def report(*measures: Callable[[], Iterator[Row]]) -> None:
    print(f"Service with {WORKERS} workers; load average {psutil.getloadavg()[0]:.1f} at the start")
    for measure in measures:
        for row in measure():
            verdict = row.target and ("met" if row.is_met else "MISSED")
            print(f"{row.job:<50} {row.measured:<34} {row.target:<9} {verdict}", flush=True)


if __name__ == "__main__":
    report(throughput, million, latency, one_point, task_cost)
