import pytest

from tests.faults import Faults
from tests.harness import Server
from tests.scans import compute_here, couplings


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    faults = Faults(folder / "faults")
    with Server(folder, workers=2, env=faults.env) as server:
        yield server, faults


@pytest.fixture
def server(shared):
    """A server with two workers and no scans."""
    server, faults = shared
    server.wait_for_workers(2)
    faults.reset()
    yield server
    faults.set()
    for scan in server.http.get("/v1/scans", params={"limit": 1000}).json()["scans"]:
        server.http.delete(f"/v1/scans/{scan['id']}")


@pytest.fixture
def faults(shared, server):
    return shared[1]


@pytest.fixture(scope="session")
def long_request():
    """Six batches, half of them above M = 1."""
    return couplings(6)


@pytest.fixture(scope="session")
def undisturbed(long_request, tmp_path_factory):
    return compute_here(long_request, tmp_path_factory.mktemp("undisturbed") / "scan.zarr")
