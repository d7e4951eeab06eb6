"""The service joined to a scheduler and workers that are started on their own."""

import datetime
import ipaddress
import json

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.faults import Faults
from tests.harness import Scheduler, Server, Worker
from tests.scans import assert_same_results, finished_masses
from tests.service.test_control import stalled_halfway

POINT = {"parameters": {"beta": 1, "mass": 1}}

OTHER_VERSION = """
import lfengine
lfengine.NUMERICS_VERSION += 1
"""
NO_LFSCAN = """
import sys
sys.modules["worker.tasks"] = None
"""
OTHER_FILESYSTEM = """
import worker.tasks
from worker.store.lease import Lease
worker.tasks.Lease = lambda root, token: Lease(root.parent / "not-mounted", token)
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with (
        Scheduler(folder) as scheduler,
        Server(folder, scheduler=scheduler.address, env={"LFSCAN_MAX_QUEUED_SCANS": 2}) as server,
    ):
        yield scheduler, server


def test_without_workers_scans_say_why_they_wait_and_the_queue_is_bounded(cluster):
    _, server = cluster
    server.wait_for_workers(0)
    first, second = (server.submit(POINT | {"name": name}) for name in "ab")
    scan = server.until(first, lambda scan: "no workers" in scan["waiting"])
    assert (scan["status"], scan["workers"], scan["seconds_left"]) == ("accepted", 0, None)
    refusal = server.http.post("/v1/scans", json=POINT | {"name": "c"})
    assert refusal.status_code == 429
    assert "LFSCAN_MAX_QUEUED_SCANS" in refusal.json()["detail"]
    assert server.submit(POINT | {"name": "a"}) == first
    server.act(first, "cancel")
    third = server.submit(POINT | {"name": "c"})
    assert server.http.post(f"/v1/scans/{first}/resume").status_code == 429
    for scan_id in (second, third):
        server.act(scan_id, "cancel")


def test_a_scan_outlives_its_scheduler(cluster, tmp_path, long_request, undisturbed):
    scheduler, server = cluster
    faults = Faults(tmp_path / "faults")
    with Worker(tmp_path, scheduler.address, env=faults.env):
        scan_id = stalled_halfway(server, faults, long_request)
        scheduler.kill()
        server.until(scan_id, lambda scan: "cannot reach the scheduler" in str(scan["waiting"]))
    assert server.http.get("/healthz").json()["workers"] == 0
    kept = finished_masses(server.store(scan_id))
    faults.reset()
    scheduler.start()
    server.until(scan_id, lambda scan: "no workers" in str(scan["waiting"]))
    with Worker(tmp_path, scheduler.address, env=faults.env):
        assert server.ended(scan_id)["status"] == "successful"
    assert sorted(faults.solved()) == sorted(finished_masses(undisturbed) - kept)
    assert_same_results(server.store(scan_id), undisturbed)


def test_an_unfit_worker_fails_the_scan_with_the_cause(cluster, tmp_path):
    scheduler, server = cluster
    server.wait_for_workers(0)
    scan_id = server.submit(POINT)
    for number, (script, words) in enumerate(
        [
            (OTHER_VERSION, "install the same version"),
            (NO_LFSCAN, "every worker needs lfscan"),
            (OTHER_FILESYSTEM, f"cannot see the store {server.data}"),
        ]
    ):
        preload = tmp_path / f"unfit_{number}.py"
        preload.write_text(script)
        env = {"DASK_DISTRIBUTED__WORKER__PRELOAD": json.dumps([str(preload)])}
        with Worker(tmp_path, scheduler.address, env=env):
            scan = server.ended(scan_id)
        assert scan["status"] == "failed"
        assert words in scan["error"]
        server.wait_for_workers(0)
        server.act(scan_id, "resume")
    with Worker(tmp_path, scheduler.address):
        assert server.ended(scan_id)["points"]["ok"] == 1


def tls_settings(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=lfscan-test")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    file = folder / "cluster.pem"
    file.write_bytes(certificate.public_bytes(pem) + secret)
    keys = ["CA_FILE", "SCHEDULER__CERT", "WORKER__CERT", "CLIENT__CERT"]
    settings = {f"DASK_DISTRIBUTED__COMM__TLS__{key}": file for key in keys}
    return settings | {"DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": True}


def test_a_cluster_with_tls(tmp_path):
    env = tls_settings(tmp_path)
    with (
        Scheduler(tmp_path, protocol="tls", env=env) as scheduler,
        Worker(tmp_path, scheduler.address, env=env),
        Server(tmp_path, scheduler=scheduler.address, env=env) as server,
    ):
        assert server.finish(POINT)["points"]["ok"] == 1
    assert "Register worker addr: tls://" in scheduler.output
