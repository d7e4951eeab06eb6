"""The data folder of each format must open in every later release. Never regenerate one."""

import contextlib
import json
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from lfresults.errors import ScanError
from lfresults.store.dataset import open_results
from lfservice.data_folder import open_manager
from lfworker.request.limits import Limits
from tests.harness import Server

ARCHIVE = Path(__file__).parents[1] / "data" / "format-1.zip"


@pytest.fixture
def data(tmp_path):
    shutil.unpack_archive(ARCHIVE, tmp_path / "data")
    return tmp_path / "data"


def test_a_store_of_format_1_opens(data):
    [root] = (r for r in data.glob("scans/*") if open_results(r).attrs["name"] == "couplings")
    results = open_results(root).load()
    xr.testing.assert_identical(results, xr.open_zarr(root))
    assert results.attrs["format_version"] == 1
    assert results["status"].values.tolist() == [3, 1, 1]
    assert results["reason"].values[0]
    assert results["pda"].dims == ("binding", "alpha")
    np.testing.assert_allclose(np.pi * results["coupling"], [np.nan, 2.498, 6.712], rtol=5e-4)


def test_a_registry_of_format_1_is_served(data):
    with Server(data.parent) as server:
        scans = {scan["name"]: scan for scan in server.http.get("/v1/scans").json()["scans"]}
        assert {name: scan["status"] for name, scan in scans.items()} == {
            "couplings": "successful",
            "continued": "successful",
            "untouched": "cancelled",
        }
        assert scans["couplings"]["points"]["ok"] == scans["continued"]["continued"]["ok"] == 2

        def get(name, route):
            return server.http.get(f"/v1/scans/{scans[name]['id']}/{route}").raise_for_status()

        assert get("couplings", "problems").json()["problems"][0]["point"]["binding"] == 0
        assert get("untouched", "request").json()["parameters"]["beta"] == 1
        assert "pending" in get("untouched", "results/coupling?format=csv").text
        table = json.loads(get("continued", "results/coupling?group=continued&mass=1").text)
        assert np.pi * table["data_vars"]["coupling"]["data"] == pytest.approx(6.712, rel=5e-4)


def test_a_store_of_format_1_can_be_masked(data):
    [root] = (r for r in data.glob("scans/*") if open_results(r).attrs["name"] == "couplings")
    results = open_results(root)
    assert results.where(results.status == 1).coupling.count() == 2


def test_stores_of_format_2_open_and_are_served(tmp_path):
    shutil.unpack_archive(ARCHIVE.with_stem("format-2"), tmp_path / "data")
    roots = {open_results(root).attrs["name"]: root for root in tmp_path.glob("data/scans/*")}
    for root in roots.values():
        xr.testing.assert_identical(open_results(root).load(), xr.open_zarr(root))
    listed = open_results(roots["listed"])
    assert (listed.attrs["format_version"], listed.attrs["reused"]) == (2, 1)
    assert listed.coupling_status.values.tolist() == [1, 1]
    assert listed.weight_status.values.tolist() == listed.status.values.tolist() == [2, 2]
    np.testing.assert_allclose(np.pi * listed.coupling, [6.711, 2.099], rtol=5e-4)
    assert open_results(roots["pion"]).mass.attrs["units"] == "GeV"
    assert open_results(roots["continued"], "continued").coupling.count() == 2
    with Server(tmp_path) as server:
        scans = server.http.get("/v1/scans").json()["scans"]
    assert {scan["name"]: scan["status"] for scan in scans} == dict.fromkeys(roots, "successful")


def test_a_newer_registry_is_refused_and_left_alone(data):
    with contextlib.closing(sqlite3.connect(data / "registry.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    before = (data / "registry.sqlite").read_bytes()
    with (
        pytest.raises(ScanError, match=r"registry format 2.*upgrade"),
        open_manager(data, Limits()),
    ):
        pass
    assert (data / "registry.sqlite").read_bytes() == before
