"""Large reads and heavy calls beside small ones: `python -m benchmarks.reading`."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import xarray as xr

from benchmarks.service import Row, couplings, report, timed, warm_server
from lfresults.exports import FORMATS
from lfresults.selection import select
from lfresults.store.dataset import open_results
from tests.harness import Server


def _first_byte(server: Server, path: str) -> float:
    started = time.perf_counter()
    with server.http.stream("GET", path) as response:
        next(response.raise_for_status().iter_raw())
        return time.perf_counter() - started


def export() -> Iterator[Row]:
    span = {"start": 0.5, "stop": 1.5, "num": 1000}
    grid = {"alpha": {"start": -1, "stop": 1, "num": 100}, "x": span | {"num": 100}}
    request = {"parameters": {"beta": 1, "mass": span}, "observables": ["lfwf"], "grid": grid}
    with warm_server() as server:
        scan_id = server.finish(request)["id"]
        store, path = server.store(scan_id), f"/v1/scans/{scan_id}"
        plain = min(timed(lambda: xr.open_zarr(store, chunks=None).load()) for _ in range(3))
        content = partial(FORMATS["npy"].write, select(open_results(store), "lfwf"))
        ours = min(timed(lambda: sum(map(len, content()))) for _ in range(3))
        measured = f"{ours / plain:.1f}× ({ours:.2f} s against {plain:.2f} s)"
        yield Row("1e7 values as npy, against a plain read", measured, "≤ 3×", ours <= 3 * plain)
        for route in ("results/lfwf?format=npy", "download"):
            wait = _first_byte(server, f"{path}/{route}")
            yield Row(f"First byte of {route}", f"{wait:.2f} s", "≤ 0.5 s", wait <= 0.5)


def busy() -> Iterator[Row]:
    with warm_server() as server, ThreadPoolExecutor(60) as pool:
        path = f"/v1/scans/{server.finish(couplings(5, 20))['id']}"
        plots = [pool.submit(server.http.get, f"{path}/plots/coupling.png") for _ in range(60)]
        waits = []
        while not all(plot.done() for plot in plots):
            waits.append(timed(partial(server.http.get, path)))
            time.sleep(0.1)
        yield Row("Slowest status beside 60 plots", f"{max(waits):.2f} s", "≤ 1 s", max(waits) <= 1)
        huge = couplings(1000, 1000) | {"method": "contour", "observables": ["lfwf"]}
        scan_id = server.submit(huge | {"grid": {"alpha": 0, "x": 1}})
        server.until(scan_id, lambda scan: scan["status"] == "running")
        wait = timed(partial(server.act, scan_id, "cancel"))
        yield Row("Cancel of 1000 × 1000 points by contour", f"{wait:.2f} s", "≤ 1 s", wait <= 1)


if __name__ == "__main__":
    report(export, busy)
