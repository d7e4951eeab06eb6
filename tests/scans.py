"""Requests and comparisons that the tests of the worker and of the service share."""

import numpy as np
import xarray as xr

from lfresults.store.catalog import Catalog
from lfresults.store.dataset import open_results
from lfworker.execution.job import Job
from lfworker.planning.plan import Batch, make_plan
from lfworker.request.checks import parse_request
from lfworker.request.limits import Limits
from lfworker.tasks.batch import work_on


def couplings(batches, name=""):
    """A scan over masses from 0.5 to 1.5 that the planner cuts into at least so many batches.

    Each name has a β of its own, so that no such scan takes values from another.
    """
    count = batches
    while True:
        masses = {"start": 0.5, "stop": 1.5, "num": count}
        request = {
            "name": name,
            "parameters": {"beta": 2.0 + sum(name.encode()) / 1e4, "mass": masses},
        }
        if len(make_plan(parse_request(request)).tilings[0]) >= batches:
            return request
        count += max(1, count // 4)


def order(lease, batch):
    task = {"store": str(lease.root), "lease": lease.token, "batch": batch, "point_seconds": 900}
    return task | {"earlier": "{}", "retry": False}


def earlier(*stores):
    return {str(store): {} for store in stores}


def compute_here(request, root, batches=None, reuse=()):
    """Run a scan's tasks, or some of them, in this process."""
    job = Job(root, parse_request(request), Limits(), lambda: earlier(*reuse), retry_failed=True)
    job.open()
    for batch in job.missing() if batches is None else (Batch(0, n) for n in batches):
        while not (result := work_on(job.order(batch))):
            pass
        assert "counts" in result, result
        job.record(batch, result)
    if batches is None:
        job.complete()
    job.close()
    return root


def assert_same_results(first, second):
    """Every array of every group, bit for bit."""
    catalog = Catalog(first)
    for group in (None, *(path for path in catalog.nodes if path not in catalog.arrays)):
        xr.testing.assert_equal(open_results(first, group), open_results(second, group))


def finished_masses(root):
    data = open_results(root)
    return set(data["mass"].values[data["status"].values != 0].tolist())


def flip_a_bit(file):
    content = np.frombuffer(file.read_bytes(), np.uint8).copy()
    content[len(content) // 2] ^= 1
    file.write_bytes(content.tobytes())


def leftovers(root):
    """Scratch files in a store."""
    return [path.name for path in root.rglob(".*") if path.name != ".lock"]
