"""A scan follows from the model's tables alone."""

import pytest

import lfscan


def test_a_scan_has_units_and_a_verdict_for_each_observable(tmp_path):
    request = {
        "model": "gaussian",
        "parameters": {"quark_mass": 0.005, "antiquark_mass": [0.115, 1.5]},
        "observables": ["mass", "mass_function"],
        "grid": {"p2": [0, 1]},
    }
    data = lfscan.run(request, out=tmp_path / "scan.zarr", workers=1).squeeze()
    units = {name: data[name].attrs["units"] for name in ("mass", "antiquark_mass", "p2")}
    assert units == {"mass": "GeV", "antiquark_mass": "GeV", "p2": "GeV²"}
    assert data.mass[0] == pytest.approx(0.492219011817, rel=1e-6)
    assert data.mass[1].isnull()
    assert data.mass_status[0] != data.mass_status[1]
    assert data.mass_function.sel(p2=0).values == pytest.approx([0.412581420747] * 2, rel=1e-6)
