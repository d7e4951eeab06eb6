"""Reference values through the whole product: the command, HTTP, and an installed wheel."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import numpy as np
import pytest
import xarray as xr

from lfscan import Client
from tests.harness import LFSCAN, PATIENCE, Server, environment
from tests.reference import COUPLINGS, PUBLISHED, WAVE_FUNCTIONS, label, values

ROOT = Path(__file__).parents[1]
FOLDERS = ("lfscan", "service", "worker", "lfresults", "lfengine")
PACKAGES = ("lfscan", "lfservice", "lfworker", "worker", "lfresults", "lfengine")


def run(*command, cwd, env=None):
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        env=environment(env),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The environment variables that put a freshly built wheel ahead of the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    source, site = folder / "source", folder / "site"
    for package in FOLDERS:
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__py*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = (sys.executable, "-m", "pip", "--disable-pip-version-check")
    run(*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation", source, cwd=folder)
    run(*pip, "install", "--no-index", "--no-deps", "-t", site, *folder.glob("*.whl"), cwd=folder)
    env = {"PYTHONPATH": str(site)}
    where = f"import {', '.join(PACKAGES)}; print({', '.join(p + '.__file__' for p in PACKAGES)})"
    paths = run(sys.executable, "-c", where, cwd=folder, env=env).split()
    assert all(Path(path).is_relative_to(site) for path in paths)
    return env


@pytest.fixture(scope="module")
def server(installed, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), env=installed) as server:
        yield server


def test_the_published_scan(installed, tmp_path):
    run(*LFSCAN, "examples", "published", cwd=tmp_path, env=installed)
    table = run(*LFSCAN, "run", "published.yaml", "--out", "c.zarr", cwd=tmp_path, env=installed)
    assert "πc" in table
    data = xr.open_zarr(tmp_path / "c.zarr").load()
    assert (data.status == 1).all()
    for published, converged in zip(PUBLISHED, COUPLINGS, strict=False):
        found = data.coupling.sel(beta=published["beta"], binding=published["binding"]).item()
        assert found == pytest.approx(converged["coupling"][0][0], rel=1e-6)
        assert published["disputed"] or np.pi * found == pytest.approx(published["pi_c"], rel=5e-4)


def test_a_model_from_an_installed_package(installed, tmp_path):
    package = tmp_path / "site/vertex-1.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Name: vertex\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[lfscan.models]\nvertex = vertex\n")
    shutil.copy(ROOT / "examples/vertex.py", package.parent)
    env = {"PYTHONPATH": f"{installed['PYTHONPATH']}{os.pathsep}{package.parent}"}
    request = ROOT / "examples/vertex.yaml"
    run(*LFSCAN, "run", request, "--out", "v.zarr", "--workers", "1", cwd=tmp_path, env=env)
    assert (xr.open_zarr(tmp_path / "v.zarr").status == 1).all()


@pytest.mark.parametrize("row", [row for row in WAVE_FUNCTIONS if not row["sqrt_t"][0]], ids=label)
def test_wave_functions_over_http(server, row):
    point = {"beta": row["beta"], "epsilon": row["epsilon"], "mass": 2 * row["sqrt_t"][1]}
    grid = {"alpha": row["alpha"], "x": row["x"]}
    with Client(server.url) as client:
        scan = client.submit({"parameters": point, "observables": ["pda", "lfwf"], "grid": grid})
        data = scan.wait().to_xarray()
    xr.testing.assert_equal(data, xr.open_zarr(f"{server.url}/v1/scans/{scan.id}/zarr").load())
    assert data.status == 1
    for name in ("pda", "lfwf"):
        expected = values(row, name)
        assert abs(data[name].values - expected).max() < 1e-5 * abs(expected).max()


def test_the_wheel_serves_pages_plots_and_exports(server):
    scan = server.finish({"parameters": {"beta": 1, "mass": [0.5, 1]}})["id"]
    paths = ["/", "/docs", f"/v1/scans/{scan}/plots/coupling.png"]
    paths += [f"/static/{name}" for name in ("plotly.min.js", "swagger-ui-bundle.js", "chart.js")]
    paths += [f"/v1/scans/{scan}/results/coupling?format={f}" for f in ("csv", "netcdf", "tex")]
    assert len(server.http.get("/static/examples.json").json()) > 6
    assert [server.http.get(path).status_code for path in paths] == [httpx.codes.OK] * len(paths)


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("lfengine", {"lfscan", "lfservice", "lfworker", "lfresults", "dask", "zarr", "fastapi"}),
        ("lfresults", {"lfscan", "lfservice", "lfworker", "dask", "distributed", "fastapi"}),
        ("worker", {"lfscan", "lfservice", "fastapi"}),
        ("service", {"lfscan"}),
    ],
)
def test_imports_only_run_downwards(package, forbidden):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or "").split(".")[0])
    assert "numpy" in imported
    assert not imported & forbidden
