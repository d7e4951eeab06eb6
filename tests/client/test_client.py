import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lfscan
from lfscan import Client, LfscanError, ScanFailed, ServerError, Unreachable
from lfscan.connection import pauses
from tests.client.conftest import TOKEN
from tests.harness import free_port

SMALL = {
    "name": "small",
    "parameters": {"beta": 0.5, "binding": np.array([0.5, 1.0])},
    "observables": ["coupling", "pda"],
    "grid": {"alpha": np.linspace(-1, 1, 11)},
}
LONG = {"parameters": {"beta": 0.5, "binding": {"start": 0.1, "stop": 1, "num": 200_000}}}


@pytest.fixture
def scan(client):
    return client.submit(SMALL).wait()


def test_public_names():
    assert lfscan.__all__ == [
        "Client",
        "LfscanError",
        "Scan",
        "ScanFailed",
        "ServerError",
        "Unreachable",
        "open_results",
        "plot",
        "read_request",
        "run",
    ]


def test_help_and_the_client_load_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "lfscan", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}
    assert "submit" in result.stdout
    assert "lfscan" in loaded
    assert not loaded & {"dask", "distributed", "scipy", "numpy", "xarray", "service", "worker"}


def test_results_are_those_of_the_store(server, scan):
    data = scan.to_xarray()
    xr.testing.assert_identical(data, xr.open_zarr(server.store(scan.id), chunks=None).load())
    assert np.pi * data.coupling.values == pytest.approx([4.900, 6.711], rel=5e-4)
    assert data.pda.dims == ("binding", "alpha")


def test_an_equivalent_request_in_a_file_is_the_same_scan(client, tmp_path):
    (tmp_path / "scan.yaml").write_text("parameters: {binding: 1, beta: 5e-1}")
    first = client.submit({"parameters": {"beta": 0.5, "binding": 1.0}})
    assert client.submit(tmp_path / "scan.yaml").id == first.id
    assert first.wait().to_xarray().coupling.shape == ()


def test_a_dry_run_starts_nothing(client):
    before = len(list(client.scans()))
    assert client.dry_run(LONG)["points"] == 200_000
    assert len(list(client.scans())) == before


def test_a_refusal_names_the_field(client):
    with pytest.raises(ServerError, match="finite") as refusal:
        client.submit({"parameters": {"beta": float("nan"), "mass": 1}})
    assert refusal.value.status == 422
    assert refusal.value.errors[0]["field"] == "parameters.beta"


def test_the_token_comes_from_the_environment(server, scan, monkeypatch):
    monkeypatch.delenv("LFSCAN_TOKEN", raising=False)
    with Client(server.url) as client, pytest.raises(ServerError, match="LFSCAN_TOKEN"):
        client.scan(scan.id)
    monkeypatch.setenv("LFSCAN_TOKEN", TOKEN)
    monkeypatch.setenv("LFSCAN_URL", server.url)
    with Client() as client:
        assert client.scan(scan.id).name == "small"
        assert TOKEN not in repr(client)


def test_timeout_cancel_resume_and_delete(client):
    scan = client.submit(LONG)
    with pytest.raises(TimeoutError, match="of 200000 points"):
        scan.wait(timeout=0)
    with pytest.raises(ScanFailed, match="cancelled"):
        scan.cancel().wait()
    data = scan.to_xarray()
    assert (data.status == 0).any()
    assert (data.coupling.isnull() == (data.status == 0)).all()
    assert scan.resume().status in ("accepted", "running")
    scan.delete()
    with pytest.raises(ServerError) as refusal:
        scan.info()
    assert refusal.value.status == 404


def test_problems_come_from_every_page(client):
    scan = client.submit({"parameters": {"beta": 0.5, "mass": np.linspace(2.1, 3, 450)}}).wait()
    masses = [problem["point"]["mass"] for problem in scan.problems()]
    assert masses == pytest.approx(np.linspace(2.1, 3, 450))


def test_the_progress_bar_reaches_the_total(scan, capsys):
    scan.wait(progress=True)
    assert "2/2" in capsys.readouterr().err


def test_export_selects_by_keyword(scan, tmp_path):
    path = scan.export("pda", tmp_path / "pda.csv", binding=np.float64(1), alpha=slice(0, 0.4))
    expected = scan.to_xarray().pda.sel(binding=1, alpha=slice(0, 0.41))
    assert pd.read_csv(path).pda.tolist() == expected.values.tolist()


def test_a_refused_export_leaves_the_old_file(scan, tmp_path):
    path = tmp_path / "pda.csv"
    path.write_text("mine")
    with pytest.raises(LfscanError, match="exists"):
        scan.export("pda", path)
    with pytest.raises(ServerError, match=r"nearest are 0\.5 and 1"):
        scan.export("pda", path, binding=0.7, overwrite=True)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "mine")]


def test_a_download_replaces_only_a_store(scan, tmp_path):
    store = scan.download(tmp_path / "scan.zarr")
    scan.download(store, overwrite=True)
    xr.testing.assert_identical(xr.open_zarr(store, chunks=None).load(), scan.to_xarray())
    (tmp_path / "thesis").mkdir()
    with pytest.raises(LfscanError, match="left as it is"):
        scan.download(tmp_path / "thesis", overwrite=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["scan.zarr", "thesis"]


def test_a_missing_group_is_an_error(scan):
    with pytest.raises(LfscanError, match="no group 'continued'"):
        scan.to_xarray("continued")


def test_waiting_rides_out_a_restart(server, client):
    scan = client.submit({"parameters": {"beta": [0.4, 0.6], "binding": [0.3, 0.6]}})
    server.kill()
    restart = threading.Thread(target=server.start)
    restart.start()
    try:
        assert scan.wait().to_xarray().coupling.notnull().all()
    finally:
        restart.join()


def test_an_absent_server_is_named():
    url = f"http://127.0.0.1:{free_port()}"
    with Client(url, patience=0.2) as client, pytest.raises(Unreachable, match=url):
        client.submit(SMALL)


@pytest.mark.parametrize("url", ["ftp://127.0.0.1", "http://", "http://me:secret@127.0.0.1"])
def test_bad_addresses_are_refused_without_their_secrets(url):
    with pytest.raises(LfscanError, match="address") as refusal:
        Client(url)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize("scan_id", ["", "..", "a/b"])
def test_an_id_cannot_lead_to_another_route(client, scan_id):
    with pytest.raises(LfscanError, match="not the name of a scan"):
        client.scan(scan_id)


def test_pauses_grow_up_to_a_bound():
    waits = pauses(0.5, 3.0, 2.0)
    assert [next(waits) for _ in range(5)] == [0.5, 1.0, 2.0, 3.0, 3.0]
