import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from lfscan.cli.table import results_report
from tests.client.conftest import TOKEN

NAME = "[bold]mine[/red] :smile:"
REQUEST = json.dumps({"name": NAME, "parameters": {"beta": 0.5, "mass": [1, 1.5, 2.5]}})


@pytest.fixture(autouse=True)
def connected(server, monkeypatch):
    monkeypatch.setenv("LFSCAN_URL", server.url)
    monkeypatch.setenv("LFSCAN_TOKEN", TOKEN)


@pytest.fixture
def scan_id(command):
    return command("submit", "-", "--wait", input=REQUEST).stdout.strip()


def test_status_and_list_show_a_name_as_it_is(command, scan_id):
    for text in (command("status", scan_id).stdout, command("list").stdout):
        assert all(part in text for part in (scan_id, NAME, "successful", "3/3", "2 ok"))


def test_status_lists_problems(command, scan_id):
    (problem,) = json.loads(command("status", scan_id, "--problems", "--json").stdout)["problems"]
    last_line = command("status", scan_id, "--problems").stdout.splitlines()[-1]
    assert "mass=2.5" in last_line
    assert last_line.endswith(problem["reason"])


def test_fetch_gives_a_store_an_archive_or_a_table(command, scan_id):
    command("fetch", scan_id)
    command("fetch", scan_id, "--out", "all.zip")
    command("fetch", scan_id, "coupling", "-s", "mass=1", "-s", "mass=1.5", "--out", "c.csv")
    data = xr.open_zarr(f"{scan_id}.zarr")
    table = pd.read_csv("c.csv")
    assert table.coupling.tolist() == data.coupling.values[:2].tolist()
    with zipfile.ZipFile("all.zip") as archive:
        assert archive.read("zarr.json") == Path(f"{scan_id}.zarr/zarr.json").read_bytes()
    assert "exists" in command("fetch", scan_id, code=1).stderr
    assert "name the variable" in command("fetch", scan_id, "--out", "all.csv", code=2).stderr


def test_cancel_resume_and_delete(command):
    request = "parameters: {beta: 0.6, binding: {start: 0.1, stop: 1, num: 200000}}"
    assert "200,000 binding" in command("submit", "-", "--dry-run", input=request).stdout
    scan_id = command("submit", "-", input=request).stdout.strip()
    assert "cancelled" in command("cancel", scan_id).stdout
    assert "ended as cancelled" in command("status", scan_id, "--wait", code=1).stderr
    assert "may be pending" in command("fetch", scan_id).stderr
    assert "cancelled" not in command("resume", scan_id).stdout
    command("delete", scan_id)
    assert scan_id not in command("list", "--json").stdout
    assert command("status", scan_id, code=1).stderr.startswith("Error: ")


def test_a_continuation_reaches_python_the_export_and_the_table(command, client):
    sqrt_t = {"sqrt_t_re": {"start": 0.1, "stop": 0.5, "num": 16}, "sqrt_t_im": 0.5}
    scan = client.submit({"parameters": {"beta": 4, **sqrt_t}, "continuation": {"mass": [1]}})
    (coupling,) = scan.wait().to_xarray("continued").coupling.values
    command("fetch", scan.id, "coupling", "--group", "continued", "--out", "c.csv")
    assert pd.read_csv("c.csv").coupling.tolist() == [coupling]
    report = results_report(scan.download("scan.zarr"), 2).partition("Continued")[2]
    assert float(report.splitlines()[3].split()[1]) == pytest.approx(coupling, rel=1e-3)


def test_a_bad_request_exits_with_2(command):
    result = command("submit", "-", input="parameters: {Betta: 0.5, mass: 1}", code=2)
    assert "did you mean 'beta'" in result.stderr
    assert not result.stdout


def test_a_wrong_token_is_explained_and_not_shown(command, monkeypatch):
    monkeypatch.setenv("LFSCAN_TOKEN", "mistaken")
    message = command("list", code=1).stderr
    assert "LFSCAN_TOKEN" in message
    assert "mistaken" not in message
