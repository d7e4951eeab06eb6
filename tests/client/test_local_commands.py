import io
import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lfscan
from lfscan.cli.table import with_error
from lfscan.files import whole_file
from lfscan.terminal import aligned
from tests.harness import PATIENCE, environment

REQUEST = {
    "parameters": {"beta": 0.5, "mass": [1, 1.5, 2.5]},
    "observables": ["coupling", "mass", "pda"],
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A real `lfscan run` into a pipe, for a narrow terminal."""
    folder = tmp_path_factory.mktemp("run")
    (folder / "scan.json").write_text(json.dumps(REQUEST))
    result = subprocess.run(
        [sys.executable, "-m", "lfscan", "run", "scan.json", "--out", "scan.zarr", "--workers=1"],
        cwd=folder,
        env=environment({"COLUMNS": 30, "PYTHONIOENCODING": "utf-8"}),
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
    assert result.returncode == 0, result.stderr
    return folder / "scan.zarr", result.stdout


@pytest.fixture
def store(finished):
    return finished[0]


def test_run_ends_with_c_and_pi_c_and_their_errors(finished):
    store, output = finished
    data = xr.open_zarr(store).load()
    header, *rows = (re.split(r"\s{2,}", line) for line in output.splitlines()[1:5])
    assert header == ["mass", "c", "error", "πc", "error", "pda error", "status", "reason"]
    for row, coupling in zip(rows[:2], data.coupling.values, strict=False):
        c, c_error, pi_c, pi_c_error = (float(cell.lstrip("± ")) for cell in row[1:5])
        assert abs(c - coupling) <= c_error < 1e-5
        assert abs(pi_c - np.pi * coupling) <= pi_c_error < 1e-5
        assert row[-1] == "ok"
    assert rows[2][-1] == data.reason.values[2]


def test_a_finished_run_prints_its_table_again_and_says_what_it_leaves_out(command, store):
    output = command("run", store.with_suffix(".json"), "--out", store, "--rows", 1).stdout
    assert "and 2 more" in output
    assert "2 ok" in output


def test_run_keeps_another_scan(command, store):
    result = command("run", "-", "--out", store, input="parameters: {beta: 1, mass: 1}", code=1)
    assert "--overwrite" in result.stderr


def test_a_dry_run_writes_nothing(command, tmp_path):
    result = command("run", "-", "--dry-run", "--out", "x.zarr", input=json.dumps(REQUEST))
    assert "3 (3 mass)" in result.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        (["run", "absent.yaml", "--dry-run"], "", "does not exist"),
        (["run", "-"], "a: 1", "--out"),
        (["run", "-", "--dry-run"], "beta: 0,5", "decimal comma"),
        (["run", "-", "--dry-run"], "parameters: {beta: -1, mass: 1}", "parameters.beta"),
        (["run", "-", "--dry-run"], '"\\e[31m": 1', "\\x1b[31m"),
        (["run", "-", "--workers=1", "--scheduler=x"], "a: 1", "not both"),
        (["list", "--server", "ftp://127.0.0.1"], "", "not a server's address"),
    ],
)
def test_bad_input_exits_with_2(command, arguments, text, message):
    assert message in command(*arguments, input=text, code=2).stderr


def test_export_goes_to_standard_output_or_a_file(command, store):
    printed = command("export", store, "pda", "--select", "mass=1.5").stdout
    table = pd.read_csv(io.StringIO(printed))
    command("export", store, "pda", "--out", "pda.nc")
    stored = xr.open_zarr(store).pda
    assert table.pda.tolist() == stored.sel(mass=1.5).values.tolist()
    xr.testing.assert_equal(xr.load_dataset("pda.nc").pda, stored.load())


def test_an_observable_that_is_a_parameter_exports_and_plots(command, store):
    table = pd.read_csv(io.StringIO(command("export", store, "mass").stdout))
    assert table.mass.tolist() == [1, 1.5, 2.5]
    assert table.mass_error.tolist() == [0, 0, 0]
    assert lfscan.plot(store, "mass").axes[0].lines[0].get_ydata()[1] == 1.5


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["export"], 2, "one of coupling, mass, pda"),
        (["export", "pdas"], 2, "did you mean 'pda'"),
        (["export", "pda", "-s", "mass=1.1"], 2, "nearest are 1 and 1.5"),
        (["export", "pda", "-s", "mass"], 2, "NAME=VALUE"),
        (["export", "pda", "--group", "continued"], 2, "no group 'continued'"),
        (["export", "pda", "--out", "pda.xlsx"], 2, ".csv, .dat"),
        (["export", "pda", "--out", "absent/pda.csv"], 1, "no folder absent"),
        (["plot", "pda", "--out", "pda.gif"], 2, ".png, .svg, .pdf"),
        (["plot", "pda", "--along", "x"], 2, "mass, alpha"),
    ],
)
def test_refusals_name_the_cause(command, store, tmp_path, arguments, code, message):
    assert message in command(arguments[0], store, *arguments[1:], code=code).stderr
    assert not list(tmp_path.iterdir())


def test_a_folder_that_is_no_store(command):
    assert "not a store" in command("export", ".", "pda", code=1).stderr


def test_a_damaged_store_does_not_cost_the_last_export(command, store, tmp_path):
    shutil.copytree(store, "copy.zarr")
    command("export", "copy.zarr", "pda", "--out", "pda.csv")
    before = (tmp_path / "pda.csv").read_bytes()
    next((tmp_path / "copy.zarr/pda").glob("c.*")).unlink()
    result = command("export", "copy.zarr", "pda", "--out", "pda.csv", "--overwrite", code=1)
    assert "damaged" in result.stderr
    assert (tmp_path / "pda.csv").read_bytes() == before


def test_plot_names_its_file_and_keeps_an_old_one(command, store, tmp_path):
    assert "pda.png" in command("plot", store, "pda").stdout
    assert (tmp_path / "pda.png").read_bytes().startswith(b"\x89PNG")
    assert "exists" in command("plot", store, "pda", code=1).stderr
    command("plot", store, "cuts", "-s", "mass=1", "-s", "alpha=0.33", "--out", "cuts.pdf")
    assert (tmp_path / "cuts.pdf").read_bytes().startswith(b"%PDF")


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "a.csv", False) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("value", "error", "expected"),
    [
        (2.13621234567, 3.1e-7, ("2.13621235", "± 3.1e-07")),
        (2.13621234567, 0.25, ("2.14", "± 2.5e-01")),
        (1 / 3, 1e-17, ("0.3333333333333", "± 3.3e-12")),
        (1.23456e-20, 1e-23, ("1.2346e-20", "± 1.0e-23")),
        (1.5 - 0.25j, 1e-3, ("1.5000-0.2500i", "± 1.0e-03")),
        (-1.0, 0.0, ("-1", "± 0")),
        (0.0, 0.0, ("0", "± 0")),
        (2.5, np.inf, ("2.5", "± unknown")),
        (np.nan, np.nan, ("-", "")),
    ],
)
def test_digits_follow_the_error(value, error, expected):
    assert with_error(value, error) == expected


def test_control_characters_do_not_reach_the_terminal():
    assert aligned([("a", "\x1b[2J\n")]) == "a  \\x1b[2J\\n"
