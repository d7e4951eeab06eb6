"""`lfscan.run` and `lfscan.open_results`, as scripts and notebooks use them."""

import io
import json
import shutil
import sys
import zipfile
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lfscan
from lfworker.planning.forecast import dry_run
from lfworker.request.checks import parse_request
from tests.client.conftest import TOKEN
from tests.harness import PATIENCE, Process
from tests.reference import DATA
from tests.scans import couplings, flip_a_bit

ROOT = Path(__file__).parents[2]
LISTED = {
    "points": [{"beta": 2, "mass": 1}, {"beta": 1, "mass": 2.5}, {"beta": 1, "mass": 0.5}],
    "parameters": {"epsilon": [0, 0.2]},
    "observables": ["coupling", "pda", "weight"],
    "grid": {"xi": [0.1, 0.5], "x": 1},
}

SCRIPT = """
import lfengine, lfscan, service, worker
print("started")
lfengine.load_plugin({plugin!r})
point = {{"beta": 0.5, "cutoff": [0.1, 2], "mass": 1.9}}
data = lfscan.run({{"model": "vertex", "parameters": point}})
lfscan.plot(data, "coupling").savefig("c.png")
print(worker.MINE, service.MINE, data.status.values, data.reason.values[0], data.coupling.values[1])
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    lfscan.run(LISTED, out := tmp_path_factory.mktemp("listed") / "scan.zarr")
    return out


def test_a_script_without_a_guard_beside_its_own_worker_and_service(tmp_path):
    for name in ("worker", "service"):
        (tmp_path / f"{name}.py").write_text("MINE = 'mine'")
    (tmp_path / "script.py").write_text(SCRIPT.format(plugin=str(ROOT / "examples/vertex.py")))
    (tmp_path / "tmp").mkdir()
    with Process(
        [sys.executable, "script.py"], tmp_path / "log", {"TMPDIR": tmp_path / "tmp"}
    ) as script:
        assert script.wait() == 0, script.output
    assert script.output.count("started") == 1
    assert (
        "mine mine [5 1] ValueError: the cutoff must lie above the exchanged mass 1.247192"
        in script.output
    )
    assert not list((tmp_path / "tmp").iterdir())


def test_a_notebook_shows_bars_and_scans(server, tmp_path):
    cells = [
        f"import lfscan\ndata = lfscan.run({couplings(12)}, workers=1)\nint(data.status.max())",
        f"client = lfscan.Client({server.url!r}, {TOKEN!r})\n"
        f"(scan := client.submit({LISTED | {'name': '<b>'}})).wait()",
        "scan.plot('pda', epsilon=0, along='xi')",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.execute(
        notebook, cwd=str(tmp_path), timeout=PATIENCE, extra_arguments=["--ip=127.0.0.1"]
    )
    (bar, result), (wait, scan), (figure,) = (
        [o.data for o in cell.outputs] for cell in notebook.cells
    )
    size = parse_request(couplings(12)).size
    assert f'<progress value="{size}" max="{size}">' in bar["text/html"]
    assert (result["text/plain"], wait["text/plain"]) == ("1", "6/6 successful")
    assert "&lt;b&gt;" in scan["text/html"]
    assert "image/png" in figure
    assert not list(tmp_path.iterdir())


def test_named_values_are_scanned():
    row = json.loads((DATA / "models.json").read_text())[0]
    exchanges = [{"mass": "beta"}, {"mass": "Λ", "weight": "w"}]
    parameters = {"beta": 0.5, "Λ": [2, 5], "w": -1, "mass": 1}
    request = {"exchanges": exchanges, "parameters": parameters, "grid": {"alpha": row["alpha"]}}
    data = lfscan.run(request | {"observables": ["coupling", "decay_constant", "pda"]})
    for name in ("coupling", "decay_constant", "pda"):
        np.testing.assert_allclose(data[name].sel(Λ=2), row[name]["re"], rtol=1e-6)
    [axes] = lfscan.plot(data, "cuts", Λ=5, alpha=0.2).axes
    assert [line.get_label() for line in axes.lines].count("kernel") == 4


def test_points_come_first_and_in_their_order(store):
    data = lfscan.open_results(store)
    assert data["pda"].dims == ("point", "epsilon", "alpha")
    assert (data["beta"].values.tolist(), data["mass"].dims) == ([2, 1, 1], ("point",))
    assert (data["alpha"].values.tolist(), data["xi"].values.tolist()) == ([-0.8, 0], [0.1, 0.5])
    product = lfscan.run({"parameters": {"beta": 1, "mass": 0.5, "epsilon": [0, 0.2]}})
    np.testing.assert_array_equal(data["coupling"][2], product["coupling"])
    files = [path for path in store.rglob("*") if path.is_file() and path.name != ".lock"]
    assert len(files) == dry_run(parse_request(LISTED))["files"]


def test_listed_values_of_sqrt_t_are_continued(tmp_path):
    points = pd.DataFrame({"beta": 4, "sqrt_t_re": 0.2, "sqrt_t_im": np.linspace(0.9, 0.1, 14)})
    lfscan.run({"points": points, "continuation": {"mass": 1}}, tmp_path / "scan.zarr")
    found = lfscan.open_results(tmp_path / "scan.zarr", "continued")["coupling"]
    assert found.item() == pytest.approx(9.93448833, rel=1e-4)


def test_exports_and_plots_judge_each_observable_by_itself(store, command):
    table = pd.read_csv(
        io.StringIO(command("export", store, "coupling", "-s", "beta=1", "--reason").stdout)
    )
    assert list(table.columns[-3:]) == ["status", "coupling_status", "reason"]
    assert table["mass"].tolist() == [2.5, 2.5, 0.5, 0.5]
    assert table[["status", "coupling_status"]].values[-1].tolist() == ["imprecise", "ok"]
    assert table["reason"].iloc[-1].startswith("weight: ")
    [axes, *_] = lfscan.plot(store, "coupling", along="mass").axes
    assert "--" not in {line.get_linestyle() for line in axes.lines}
    assert axes.lines[0].get_xdata().tolist() == [0.5, 1, 2.5]
    [axes] = lfscan.plot(store, "pda", along="xi", epsilon=0).axes
    assert (axes.get_xlabel(), axes.lines[0].get_xdata().tolist()) == (r"$\xi$", [0.1, 0.5])
    assert axes.get_ylabel() == r"$\phi(\xi)$"


@pytest.mark.parametrize("suffix", ["nc", "npy", "json", "dat"])
def test_every_format_takes_points_xi_and_reasons(store, command, suffix):
    command(
        "export", store, "pda", "-s", "xi=0.1", "-s", "point=1", "--reason", "-o", f"pda.{suffix}"
    )
    if suffix == "npy":
        assert "threshold" in np.load("pda.npy")["reason"][0]
    else:
        assert b"threshold" in Path(f"pda.{suffix}").read_bytes()


@pytest.mark.parametrize(
    "opener", [lfscan.open_results, xr.open_zarr, lambda path: xr.open_zarr(path, chunks=None)]
)
def test_the_usual_operations_of_xarray_work(store, opener, tmp_path):
    data = opener(store)
    good = data.where(data["coupling_status"] == 1).compute()
    assert good["coupling"].count() == 4
    assert data.reindex(epsilon=[0, 0.1])["reason"].count() == 3
    halves = [data.isel(epsilon=[k], point=[k]).reset_coords(drop=True) for k in (0, 1)]
    assert xr.merge(halves, join="outer", compat="no_conflicts")["reason"].count() == 2
    assert xr.concat(halves, "point", join="outer")["reason"].count() == 2
    data.load().to_netcdf(tmp_path / "scan.nc", engine="h5netcdf")
    data.to_zarr(tmp_path / "copy.zarr", consolidated=False)
    assert xr.open_zarr(tmp_path / "copy.zarr", consolidated=False)["reason"].equals(data["reason"])


def test_a_zip_is_read_and_checked_like_a_folder(store, command, tmp_path):
    whole = shutil.make_archive(tmp_path / "whole", "zip", store.parent, store.name)
    xr.testing.assert_identical(lfscan.open_results(whole), xr.open_zarr(store))
    command("plot", whole, "pda")
    assert "2 no_solution" in command("status", whole).stdout
    assert "point=1" in command("status", store, "--problems").stdout
    copy = Path(shutil.copytree(store, tmp_path / "copy"))
    flip_a_bit(min(copy.glob("coupling/c*")))
    min(copy.glob("pda/c*")).unlink()
    damaged = lfscan.open_results(shutil.make_archive(tmp_path / "damaged", "zip", copy))
    for name in ("coupling", "pda"):
        with pytest.raises(lfscan.LfscanError, match="damaged"):
            damaged[name].load()
    assert zipfile.is_zipfile(whole)
