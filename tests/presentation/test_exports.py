"""Each format is read back by the tool that users would take, and must give the same bits."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from lfresults.exports import FORMATS, columns
from lfresults.selection import select
from lfresults.status import Status
from tests.presentation.datasets import made_up, spoil

ALPHA, X = [-0.5, 0.1 + 0.2, 0.5], [0.0, 1.0]
CASES = {
    "one point": ("coupling", made_up("coupling", beta=0.5, mass=1.0)),
    "one-point list": ("coupling", made_up("coupling", beta=[0.5], state=[0], mass=1.0)),
    "with a bad point": (
        "lfwf",
        spoil(
            made_up("lfwf", "=1+1\n2 β", beta=0.5, mass=[0.5, 1.0, 1.5], alpha=ALPHA, x=X),
            Status.NO_SOLUTION,
            mass=1,
        ),
    ),
    "complex": ("pda", made_up("pda", sqrt_t_re=0.2, sqrt_t_im=[0.1, 0.2], alpha=ALPHA)),
    "with positions": (
        "amplitude",
        made_up("amplitude", mass=[1.0], alpha=ALPHA, node=[0, 1], omega=[-1.0, 1.0]),
    ),
}
WORDS = np.array([status.word for status in Status])


@pytest.fixture(params=[2**15, 4, 1], ids=["whole", "in blocks", "value by value"])
def write(request, tmp_path, monkeypatch):
    monkeypatch.setattr(columns, "BLOCK_VALUES", request.param)

    def write(case, format):
        variable, data = CASES[case]
        path = tmp_path / f"slice{FORMATS[format].suffix}"
        path.write_bytes(b"".join(FORMATS[format].write(select(data, variable))))
        return path

    return write


def real(case):
    data = CASES[case][1].copy()
    for name in [name for name in data.data_vars if data[name].dtype.kind == "c"]:
        data[f"{name}_re"], data[f"{name}_im"] = data[name].real, data[name].imag
        del data[name]
    return data


def broadcast(case):
    variable, data = CASES[case][0], real(case)
    sizes = data[f"{variable}_error"].sizes
    return {name: values.set_dims(dict(sizes)).values for name, values in data.variables.items()}


def assert_same_columns(found, expected):
    assert set(found) == set(expected)
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values.ravel(), err_msg=name)


@pytest.mark.parametrize("case", CASES)
def test_csv_in_pandas(write, case):
    expected = broadcast(case)
    expected["status"] = WORDS[expected["status"]]
    path = write(case, "csv")
    assert_same_columns(pd.read_csv(path), expected)
    assert "=" not in path.read_text()


@pytest.mark.parametrize("case", CASES)
def test_dat_in_numpy(write, case):
    path = write(case, "dat")
    header = [line[2:] for line in path.read_text("utf-8").splitlines() if line.startswith("#")]
    table = np.loadtxt(path, ndmin=2, encoding="utf-8")
    expected = broadcast(case)
    for name, value in real(case).coords.items():
        if not value.ndim:
            assert f"{name} = {value.item()}" in header
            del expected[name]
    assert_same_columns(dict(zip(header[-1].split(), table.T, strict=True)), expected)
    assert "convention, units: m = 1" in header
    assert any("0 pending, 1 ok" in line for line in header)


@pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is not installed")
def test_dat_in_gnuplot(write):
    path = write("with a bad point", "dat")
    script = (
        f"set print '-'; stats '{path}' using 1 nooutput; print STATS_blocks;"
        f"stats '{path}' index 2 every :::1::1 using 4 nooutput;"
        "print STATS_records, sprintf('%.17g', STATS_max)"
    )
    printed = subprocess.run(["gnuplot", "-e", script], capture_output=True, text=True, check=True)
    curve = CASES["with a bad point"][1].lfwf[2, 1]
    assert list(map(float, printed.stdout.split())) == [3, 2, curve.max()]


@pytest.mark.parametrize("case", CASES)
def test_json_in_xarray(write, case):
    document = json.loads(write(case, "json").read_text(), parse_constant=pytest.fail)
    found, expected = xr.Dataset.from_dict(document), real(case)
    np.testing.assert_array_equal(found.status, WORDS[expected.status.values])
    xr.testing.assert_equal(found.drop_vars("status").astype(float), expected.drop_vars("status"))
    assert found.attrs == expected.attrs


@pytest.mark.parametrize("case", CASES)
def test_npy_in_numpy(write, case):
    found, expected = np.load(write(case, "npy")), broadcast(case)
    assert found.shape == expected["status"].shape
    assert_same_columns({name: found[name].ravel() for name in found.dtype.names}, expected)


@pytest.mark.parametrize("case", CASES)
def test_netcdf_in_xarray(write, case):
    found, expected = xr.load_dataset(write(case, "netcdf")), real(case)
    xr.testing.assert_equal(found, expected)
    assert found.attrs == expected.attrs
    assert found.status.flag_meanings == expected.status.flag_meanings


@pytest.mark.parametrize("format", ["csv", "dat", "json", "npy"])
def test_a_large_slice_comes_in_pieces(format, monkeypatch):
    monkeypatch.setattr(columns, "BLOCK_VALUES", 500)
    data = made_up("pda", mass=np.linspace(0, 1, 100), alpha=np.linspace(-1, 1, 100))
    sizes = [len(piece) for piece in FORMATS[format].write(select(data, "pda"))]
    assert max(sizes) < sum(sizes) / 10
