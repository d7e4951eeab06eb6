import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import lfengine
from lfresults.store.dataset import open_results
from tests.scans import assert_same_results, flip_a_bit

SMALL = {"name": "β <b>", "parameters": {"beta": 0.5, "binding": [0.1, 1.0]}}


def problem(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


def test_submit_poll_and_open_over_http(server):
    grid = {"alpha": [0, 0.5], "x": [0.1, 1]}
    request = SMALL | {"observables": ["coupling", "pda", "lfwf"], "grid": grid}
    response = server.http.post("/v1/scans", json=request)
    assert response.status_code == 201
    scan = server.ended(response.json()["id"])
    assert server.http.get(response.headers["location"]).json() == scan
    assert (scan["name"], scan["status"]) == ("β <b>", "successful")
    assert scan["progress"] == {"done": 2, "total": 2}
    assert scan["points"]["ok"] == 2
    data = xr.open_zarr(f"{server.url}/v1/scans/{scan['id']}/zarr").load()
    xr.testing.assert_identical(data, open_results(server.store(scan["id"])))
    expected = lfengine.solve(beta=0.5, binding=1.0).lfwf(**grid)
    np.testing.assert_allclose(data["lfwf"].sel(binding=1.0), expected.value, rtol=1e-9)


def test_an_equivalent_request_is_the_same_scan(server):
    spelt_out = {"parameters": {"binding": [1, 0.1], "beta": 0.5, "state": 0}, "tolerance": 1e-6}
    requests = [SMALL, SMALL | spelt_out] * 4
    with ThreadPoolExecutor(8) as pool:
        responses = list(pool.map(lambda r: server.http.post("/v1/scans", json=r), requests))
    assert sorted(response.status_code for response in responses) == [200] * 7 + [201]
    [scan_id] = {response.json()["id"] for response in responses}
    assert server.submit(server.http.get(f"/v1/scans/{scan_id}/request").json()) == scan_id


def test_the_list_is_paged_newest_first(server):
    ids = [server.submit(SMALL | {"name": str(number)}) for number in range(3)]
    page = server.http.get("/v1/scans", params={"offset": 1, "limit": 5}).json()
    assert [scan["id"] for scan in page["scans"]] == [ids[1], ids[0]]
    assert page["total"] == 3
    refusal = problem(server.http.get("/v1/scans", params={"limit": 0}), 422)
    assert refusal["errors"][0]["field"] == "limit"


def test_a_dry_run_starts_nothing_even_if_misspelt(server):
    report = server.http.post("/v1/scans?dry_run=true", json=SMALL).json()
    assert (report["points"], report["workers"]) == (2, 2)
    assert report["bytes"] > 0 < report["seconds"]
    assert (
        "dry_run=true" in problem(server.http.post("/v1/scans?dry-run", json=SMALL), 422)["detail"]
    )
    assert server.http.get("/v1/scans").json()["total"] == 0


def test_a_scan_with_bad_points_succeeds_and_lists_them(server, faults):
    faults.set(crash=[0.5])
    scan = server.finish({"parameters": {"beta": 1, "mass": [0.5, 1, 2.5]}})
    assert scan["points"]["ok"] == scan["points"]["failed"] == 1
    page = server.http.get(f"/v1/scans/{scan['id']}/problems").json()
    assert [entry["point"]["mass"] for entry in page["problems"]] == [0.5, 2.5]
    assert page["problems"][0]["reason"] == "ZeroDivisionError: division by zero"
    assert page["problems"][1]["reason"]


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        (b'{"parameters": {"beta": NaN, "mass": 1}}', "parameters.beta", "finite"),
        (b'{"parameters": {"beta": 1e999, "mass": 1}}', "parameters.beta", "finite"),
        (b'{"parameters": {"beta": 1, "mass": 1}, "name": "\\ud800"}', "name", ""),
        (b'{"parameters": {"beta": "\\ud800", "mass": 1}}', "parameters.beta", "number"),
        (b'{"parameters": {"beta": 1, "beta": 2, "mass": 1}}', "beta", "more than once"),
        (b'{"parameters": {"beta": 0,5}}', "request", "line 1, column 27"),
        (b'{"name": "\xe9"}', "request", "UTF-8"),
        (b"", "request", "not valid JSON"),
        pytest.param(b"[" * 100_000, "request", "nested too deeply", id="deep"),
        pytest.param(b"9" * 5000, "request", "too many digits", id="long"),
    ],
)
def test_a_bad_body_is_a_422_that_names_the_field(server, body, field, words):
    error = problem(server.http.post("/v1/scans", content=body), 422)["errors"][0]
    assert error["field"] == field
    assert words in error["message"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_body_saved_on_windows_is_understood(server, encoding):
    body = json.dumps(SMALL, ensure_ascii=False).encode(encoding)
    assert server.http.post("/v1/scans", content=body).json()["id"] == server.submit(SMALL)


def test_a_large_body_is_refused_with_or_without_a_length(server):
    for content in (b" " * 2_000_001, (b" " * 100_001 for _ in range(20))):
        refusal = problem(server.http.post("/v1/scans", content=content), 413)
        assert "LFSCAN_MAX_BODY_BYTES" in refusal["detail"]


def test_unknown_scans_and_routes_are_problems_too(server):
    for route in ("", "/problems", "/download", "/zarr/zarr.json"):
        assert problem(server.http.get(f"/v1/scans/nothing{route}"), 404)["errors"]
    problem(server.http.post("/v1/scans/nothing/cancel"), 404)
    problem(server.http.post("/v1/scans/nothing/resume"), 404)
    problem(server.http.delete("/v1/scans/nothing"), 404)
    problem(server.http.get("/v2"), 404)
    problem(server.http.put("/v1/scans"), 405)


def test_a_running_scan_can_be_read_and_downloaded(server, faults, long_request, tmp_path):
    faults.set(hold_above=1)
    scan = server.until(server.submit(long_request), lambda scan: scan["progress"]["done"])
    assert (scan["status"], scan["waiting"], scan["workers"]) == ("running", None, 2)
    assert scan["seconds_left"] > 0
    archive = tmp_path / "scan.zip"
    archive.write_bytes(server.http.get(f"/v1/scans/{scan['id']}/download").content)
    zipfile.ZipFile(archive).extractall(tmp_path / "scan.zarr")
    data = open_results(tmp_path / "scan.zarr")
    assert 0 < (data["status"] == 1).sum() < scan["progress"]["total"]
    assert (data["coupling"].notnull() == (data["status"] == 1)).all()
    remote = xr.open_zarr(f"{server.url}/v1/scans/{scan['id']}/zarr")["coupling"].values
    assert np.isfinite(remote).any()
    assert np.isnan(remote[-1])


def test_damage_is_never_a_404_and_resume_mends_it(server, faults, long_request, undisturbed):
    scan_id = server.finish(long_request)["id"]
    route, store = f"/v1/scans/{scan_id}", server.store(scan_id)
    (store / "coupling/c.1").unlink()
    flip_a_bit(store / "status/c.3")
    for path in ("zarr/coupling/c.1", "zarr/status/c.3", "download", "problems"):
        assert "Resume" in problem(server.http.get(f"{route}/{path}"), 409)["detail"]
    with pytest.raises(Exception, match="409"):
        xr.open_zarr(f"{server.url}{route}/zarr")["coupling"].load()
    faults.reset()
    assert server.act(scan_id, "resume")["status"] in ("accepted", "running")
    assert server.ended(scan_id)["points"]["pending"] == 0
    assert_same_results(store, undisturbed)
    assert len(faults.solved()) == 2 * xr.open_zarr(store)["coupling"].chunks[0][0]


def test_chunks_of_a_deleted_scan_do_not_read_as_missing_values(server):
    scan_id = server.finish(SMALL)["id"]
    data = xr.open_zarr(f"{server.url}/v1/scans/{scan_id}/zarr")
    server.http.delete(f"/v1/scans/{scan_id}")
    with pytest.raises(Exception, match="410"):
        data["coupling"].load()
