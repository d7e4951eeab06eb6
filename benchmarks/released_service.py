"""The service beside that of the last release: `python -m benchmarks.released_service`.

Both run at once and take turns, so that a drift in the machine's speed hits them alike.
"""

import time
from collections.abc import Callable, Iterator
from statistics import median

from benchmarks import service
from benchmarks.service import Row, couplings, report, run_scan, warm_server
from scripts.released import import_path
from tests.harness import Server

Seconds = dict[str, float]


def _small_jobs(server: Server) -> Seconds:
    return {
        "10,000 couplings, cheapest": run_scan(server, couplings(100, 100)).seconds,
        "One point, submit to Dataset": service.one_point_overhead(server),
    }


def _million(server: Server) -> Seconds:
    scan_id, answered, first = service.start_of_million(server)
    busy = service.waits(server, scan_id, calls=100)
    server.http.delete(f"/v1/scans/{scan_id}").raise_for_status()
    time.sleep(3)  # the release lets running tasks end
    started = {"1,000,000 points: answer": answered, "1,000,000 points: first results": first}
    return started | {f"{name} during that scan": wait for name, wait in busy.items()}


def _large_jobs(server: Server) -> Seconds:
    requests = {
        "10,000 couplings, published": couplings(100, 100, service.PUBLISHED),
        "100,000 couplings": couplings(1000, 100),
    }
    return {name: run_scan(server, request).seconds for name, request in requests.items()}


def _compared(
    jobs: Callable[[Server], Seconds], rounds: int, old: Server, new: Server
) -> Iterator[Row]:
    pairs = [(jobs(old), jobs(new)) for _ in range(rounds)]
    for name in pairs[0][0]:
        before, now = (median(times[name] for times in side) for side in zip(*pairs, strict=True))
        ratio = median(b[name] / a[name] for a, b in pairs)
        yield Row(
            name, f"{ratio:.2f}× ({now:.3g} s against {before:.3g} s)", "≤ 1.1×", ratio <= 1.1
        )


def side_by_side() -> Iterator[Row]:
    with import_path(released=True) as path, warm_server(path) as old, warm_server() as new:
        for jobs, rounds in ((_small_jobs, 7), (_million, 5), (_large_jobs, 3)):
            yield from _compared(jobs, rounds, old, new)


if __name__ == "__main__":
    report(side_by_side)
