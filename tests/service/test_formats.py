"""A data folder of format 1 must open in every later release. Never regenerate it."""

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
