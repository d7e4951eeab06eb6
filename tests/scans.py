"""Requests and comparisons that the tests of the worker and of the service share."""

import numpy as np
import xarray as xr

from worker.plan import Batch, make_plan
from worker.request import parse_request
from worker.store import open_results
from worker.store.audit import mark_complete
from worker.store.catalog import Catalog
from worker.store.creation import create_store
from worker.store.lease import Lease, revoke_leases
from worker.tasks import VERSION, run_batch


def couplings(batches, name=""):
    """A scan over masses from 0.5 to 1.5 that the planner cuts into at least so many batches."""
    count = batches
    while True:
        masses = {"start": 0.5, "stop": 1.5, "num": count}
        request = {"name": name, "parameters": {"beta": 2.0, "mass": masses}}
        if len(make_plan(parse_request(request)).tilings[0]) >= batches:
            return request
        count += max(1, count // 4)


def order(lease, batch):
    return {"store": str(lease.root), "lease": lease.token, "batch": batch, "point_seconds": 900}


def compute_here(request, root, batches=None):
    """Run a scan's tasks, or some of them, in this process."""
    plan = make_plan(parse_request(request))
    create_store(root, plan)
    lease = Lease.take(root)
    for batch in plan.batches() if batches is None else (Batch(0, n) for n in batches):
        result = run_batch(VERSION, order(lease, batch))
        assert "counts" in result, result
    mark_complete(lease, batches is None)
    revoke_leases(root)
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
