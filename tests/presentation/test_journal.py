"""Figures and tables as a paper needs them."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from matplotlib.figure import Figure

import lfengine
import lfscan
from lfresults import plots
from lfresults.plots.smoothing import smoothed
from lfscan.cli import lfscan as command
from tests.presentation.datasets import made_up

NAME = r"50% of $x_1 & \input{secrets} #2 β"


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("journal") / "scan.zarr" for _ in range(2)]
    for path, name, beta in zip(paths, [NAME, "heavy"], [0.5, 2], strict=True):
        parameters = {"beta": beta, "binding": [0.2, 0.5, 1]}
        lfscan.run({"name": name, "parameters": parameters}, out=path)
    return paths


def run(*arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)))
    assert result.exit_code == 0, result.output


def test_stores_are_overlaid_on_the_users_axes(stores):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert lfscan.plot(stores, "coupling", ax=right, yscale="log", xlim=(0.1, None)) is figure
    assert not left.lines
    assert (right.get_yscale(), right.get_xlim()[0]) == ("log", 0.1)
    drawn = [line for line in right.lines if len(line.get_ydata())]
    for line, store in zip(drawn, stores, strict=True):
        np.testing.assert_array_equal(line.get_ydata(), lfscan.open_results(store).coupling)


def test_a_legend_fits_one_column():
    data = made_up("pda", beta=[0.15, 0.5, 1, 2, 4], alpha=np.linspace(-1, 1, 9))
    figure = lfscan.plot(data, "pda", size=(3.4, 2.6))
    figure.draw_without_rendering()
    (legend,) = filter(None, [*figure.legends, figure.axes[0].get_legend()])
    assert all(figure.bbox.contains(*corner) for corner in legend.get_window_extent().corners())
    assert figure.axes[0].get_position().width > 0.6
    pdf = plots.render(figure, "pdf")
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


def test_the_command_sets_the_look(stores, tmp_path):
    look = ["--title", "Couplings", "--size", "3x2", "--yscale", "log", "--xlim", "0:"]
    run("plot", *stores, "coupling", *look, "--out", tmp_path / "both.svg")
    drawn = (tmp_path / "both.svg").read_text("utf-8")
    assert 'width="216pt" height="144pt"' in drawn
    assert "Couplings" in drawn


def test_a_narrow_peak_is_drawn_closer_to_the_truth_than_by_chords():
    state, grid = lfengine.solve(beta=0.15, binding=0.01), np.linspace(-1, 1, 41)
    values = state.pda(grid).value
    fine, curve = smoothed(grid, values)
    truth = state.pda(fine).value
    assert np.abs(curve - truth).max() < np.abs(np.interp(fine, grid, values) - truth).max() / 3


def test_pi_c_on_request(stores, tmp_path):
    run("export", stores[0], "coupling", "--pi-c", "--out", tmp_path / "c.csv")
    table = pd.read_csv(tmp_path / "c.csv")
    np.testing.assert_allclose(table.pi_c, [3.25112603, 4.90062347, 6.71142649], rtol=1e-6)


def test_a_whole_scan_as_netcdf(stores, tmp_path):
    run("export", stores[0], "--out", tmp_path / "scan.nc")
    with xr.open_dataset(tmp_path / "scan.nc") as copy:
        original = lfscan.open_results(stores[0])
        assert set(copy.variables) == set(original.variables)
        np.testing.assert_array_equal(copy.coupling_error, original.coupling_error)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_a_latex_table_compiles_and_keeps_text_as_text(stores, tmp_path):
    run("export", stores[0], "coupling", "--pi-c", "--out", tmp_path / "table.tex")
    table = (tmp_path / "table.tex").read_text("utf-8")
    assert "3.25112" in table
    assert r"50\% of \$x\_1 \&" in table
    paper = r"\documentclass{article}\begin{document}\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(paper)
    latex = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper"]
    result = subprocess.run(latex, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert result.returncode == 0, result.stdout.decode()
