"""The service among other users, behind a proxy, and with a data folder that people touch."""

import io
import os
import shutil
import signal
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest
import xarray as xr

from lfresults.store import catalog, verdicts
from lfresults.store.dataset import open_results
from lfservice import streaming
from tests.harness import wait_for
from tests.scans import assert_same_results, compute_here, couplings, flip_a_bit
from tests.service.test_control import ONE_POINT, stalled_halfway
from tests.service.test_recovery import CONTINUED


def listed(server):
    keys = ("id", "name", "status", "points", "continued", "observables", "dimensions")
    return sorted(
        ([scan[key] for key in keys] for scan in server.http.get("/v1/scans").json()["scans"]),
        key=str,
    )


def test_the_registry_is_rebuilt_from_the_stores(server, faults, long_request):
    first = server.finish(CONTINUED)["id"]
    server.act(stalled_halfway(server, faults, long_request), "cancel")
    registry = server.data / "registry.sqlite"
    registry.write_bytes(b"")
    server.finish(ONE_POINT)
    before = listed(server)
    for content in (registry.read_bytes()[:5000], b""):
        server.kill()
        registry.write_bytes(content)
        assert listed(server.start()) == before
    assert server.submit(CONTINUED) == first


def test_a_store_that_was_deleted_by_hand_is_computed_again(server):
    scan_id = server.finish(ONE_POINT)["id"]
    shutil.rmtree(server.store(scan_id))
    assert "removed" in server.scan(scan_id)["error"]
    refusal = server.http.get(f"/v1/scans/{scan_id}/results/coupling")
    assert (refusal.status_code, str(server.data) in refusal.text) == (410, False)
    assert server.finish(ONE_POINT)["id"] == scan_id
    assert open_results(server.store(scan_id))["status"] == 1


def test_reads_that_race_a_delete_find_the_scan_or_its_absence(server):
    routes = ["results", "results/coupling", "problems", "download", "zarr/coupling/c", "request"]

    def read(path):
        codes = set()
        while not codes & {404, 410}:
            try:
                codes.add(server.http.get(path).status_code)
            except httpx.RemoteProtocolError:  # a transfer that had begun is broken off
                break
        return codes

    for name in "abc":
        path = f"/v1/scans/{server.finish(ONE_POINT | {'name': name})['id']}"
        with ThreadPoolExecutor(6) as pool:
            readers = [pool.submit(read, f"{path}/{route}") for route in routes]
            server.http.get(f"{path}/results")
            server.http.delete(path)
        assert set().union(*(reader.result() for reader in readers)) <= {200, 404, 410}


def test_a_cancel_frees_workers_that_are_inside_a_point(server, faults, long_request):
    scan_id = stalled_halfway(server, faults, long_request)
    wait_for(lambda: len(set(faults.held())) == 2, "both workers to be held")
    server.act(scan_id, "cancel")
    assert server.finish(ONE_POINT)["points"]["ok"] == 1


def test_a_huge_plan_is_opened_and_cancelled_without_being_walked(server):
    span = {"start": 0.5, "stop": 1.5, "num": 1000}
    request = {"method": "contour", "parameters": {"beta": span, "mass": span}}
    scan_id = server.submit(request | {"observables": ["lfwf"], "grid": {"alpha": 0, "x": 1}})
    server.until(scan_id, lambda scan: scan["status"] == "running")
    assert server.act(scan_id, "cancel")["status"] == "cancelled"
    assert server.http.get(f"/v1/scans/{scan_id}/problems").json()["total"] == 0
    with zipfile.ZipFile(
        io.BytesIO(server.http.get(f"/v1/scans/{scan_id}/download").content)
    ) as archive:
        assert len(archive.namelist()) < 100


def test_a_scan_goes_on_beside_a_stopped_worker(server, faults, long_request, undisturbed):
    scan_id = stalled_halfway(server, faults, long_request)
    os.kill(stopped := faults.held()[0], signal.SIGSTOP)
    try:
        faults.set()
        assert server.ended(scan_id)["status"] == "successful"
    finally:
        os.kill(stopped, signal.SIGCONT)
    assert_same_results(server.store(scan_id), undisturbed)


def test_resuming_tries_failed_points_again(server, faults):
    faults.set(crash=[0.2])
    scan = server.finish({"parameters": {"beta": 2, "mass": [0.1, 0.2]}})
    assert scan["points"]["failed"] == 1
    faults.reset()
    server.act(scan["id"], "resume")
    assert (server.ended(scan["id"])["points"]["ok"], faults.solved()) == (2, [0.2])


def test_the_server_reuses_by_itself(server, faults):
    server.finish({"parameters": {"beta": 2, "mass": [0.1, 0.2]}})
    faults.reset()
    grown = {"parameters": {"beta": 2, "mass": [0.1, 0.2, 0.3]}}
    assert server.http.post("/v1/scans?dry_run=true", json=grown).json()["reused"] == 2
    assert (server.finish(grown)["reused"], faults.solved()) == (2, [0.3])


def test_the_cluster_answers_nobody_without_its_credentials(server):
    from distributed import Client, Security

    processes = [psutil.Process(server.popen.pid), *server.workers()]
    listening = [c.laddr for p in processes for c in p.net_connections() if c.status == "LISTEN"]
    assert {address.ip for address in listening} == {"127.0.0.1"}
    ports = {address.port for address in listening} - {server.port}
    assert len(ports) == 5  # the scheduler, two nannies and two workers
    stranger = Security.temporary()
    for port in ports:
        with pytest.raises(httpx.TransportError):
            httpx.get(f"http://127.0.0.1:{port}/health", trust_env=False)
        with pytest.raises(OSError, match=r"(?i)certificate|timed out"):
            Client(f"tls://127.0.0.1:{port}", security=stranger, timeout=1, set_as_default=False)


def test_a_proxys_prefix_is_kept(server):
    def location(prefix):
        response = server.http.post(
            "/v1/scans", json=ONE_POINT, headers={"X-Forwarded-Prefix": prefix}
        )
        return response.headers["location"].rpartition("/")[0]

    assert (location("/lf/"), location("//a.example/?")) == ("/lf/v1/scans", "/v1/scans")
    redirect = server.http.get("/v1/scans/?limit=1").headers["location"]
    assert (
        httpx.URL("https://proxy/lf/v1/scans/").join(redirect)
        == "https://proxy/lf/v1/scans?limit=1"
    )


def test_a_fetched_subgroup_opens_by_itself(server, tmp_path):
    scan_id = server.finish(CONTINUED)["id"]
    zipfile.ZipFile(
        io.BytesIO(server.http.get(f"/v1/scans/{scan_id}/download").content)
    ).extractall(tmp_path)
    assert "coupling" in xr.open_zarr(tmp_path / "continued", consolidated=False)
    with pytest.warns(RuntimeWarning, match="consolidated"):
        assert "coupling" in xr.open_zarr(tmp_path / "continued")


def test_damage_that_breaks_a_transfer_off_is_named_at_the_next_attempt(tmp_path, monkeypatch):
    root = compute_here(ONE_POINT, tmp_path / "scan.zarr")
    flip_a_bit(root / "coupling/c")
    monkeypatch.setattr(streaming, "_CHECK_SECONDS", 0)
    monkeypatch.setattr(streaming, "_ALWAYS_CHECKED", 0)
    monkeypatch.setattr(streaming, "StreamingResponse", lambda content, **_: content)

    def transfer():
        store = catalog.Catalog(root)
        return streaming.streamed(root, store.keys(), map(store.read, store.keys()), "", {})

    begun = transfer()
    assert next(begun)
    with pytest.raises(catalog.DamagedStore):
        list(begun)
    with pytest.raises(catalog.DamagedStore, match="coupling/c"):
        transfer()


def test_a_page_of_problems_decodes_only_its_own_chunks(tmp_path, monkeypatch):
    request = couplings(8)
    request["parameters"]["mass"] |= {"start": 2.5, "stop": 3}
    root = compute_here(request, tmp_path / "scan.zarr")
    total, read, decode = verdicts.problems(root, 0, 1)["total"], [], catalog.decode
    monkeypatch.setattr(
        catalog, "decode", lambda chunk, dtype: read.append(dtype.kind) or decode(chunk, dtype)
    )
    [last] = verdicts.problems(root, total - 1, 10)["problems"]
    assert (last["point"]["mass"], read.count("O")) == (3, 1)
    assert len(read) < 8
