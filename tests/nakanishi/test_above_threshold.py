import json
from pathlib import Path

import numpy as np
import pytest

import lfengine
from scripts.calibration.nakanishi import checks, draw
from scripts.calibration.truths import Truths

ROWS = json.loads((Path(__file__).parents[1] / "data/above.json").read_text())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: str(row["beta"]))
def test_reference_rows(row):
    state = lfengine.solve(beta=row["beta"], sqrt_t=complex(*row["sqrt_t"]))
    found = {"pda": state.pda(row["alpha"]), "lfwf": state.lfwf(row["alpha"], row["x"])}
    for name, estimate in found.items():
        expected = np.array(row[name]["re"]) + 1j * np.array(row[name]["im"])
        assert (estimate.method, estimate.ok) == ("nakanishi", True)
        assert abs(estimate.value - expected).max() <= row[name]["uncertainty"]


@pytest.mark.parametrize("index", range(3))
def test_a_sample_of_the_calibration(index):
    for check in checks(draw(1, index), []):
        assert check.ok, check.name
        assert check.in_tolerances < 1, check.name


def test_a_massless_exchange_obeys_cutkoskys_equation():
    point = {"beta": 0, "delta": 0, "state": 0, "epsilon": 0.4, "sqrt_t": 0.25 + 1.3j}
    axes = {"alpha": [-1 + 1e-9, -0.6, 0.4, 0.75], "x": [0, 0.5, 1e7]}
    source, truth = next(Truths(point, 1e-8).of("lfwf", axes, "nakanishi"))
    found = lfengine.solve(**point).lfwf(**axes)
    assert (source, found.ok) == ("closed form", True)
    assert found.value == pytest.approx(truth().value, rel=1e-6, abs=0)


def test_curves_are_analytic_across_the_threshold_line():
    circle = 0.4 + 1j + 0.03 * np.exp(2j * np.pi * (np.arange(6) + 0.5) / 6)
    centre, *around = (lfengine.solve(beta=0.5, sqrt_t=z).lfwf().value for z in (0.4 + 1j, *circle))
    assert np.mean(around, axis=0) == pytest.approx(centre, abs=1e-6)


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ({"sqrt_t": 0.1 + 1.02j, "delta": 0.3}, "runs into its own cuts"),
        ({"sqrt_t": 0.002 + 1.2j}, "larger Nakanishi grid"),
    ],
)
def test_points_on_or_beside_a_cut_are_refused(point, cause):
    state = lfengine.solve(beta=4, **point, method="nakanishi")
    for quantity in (state.pda, state.lfwf):
        with pytest.raises(lfengine.Unsupported, match=cause):
            quantity()


def test_the_weight_function_stays_below_threshold():
    with pytest.raises(lfengine.Unsupported, match="below threshold"):
        lfengine.solve(beta=0.5, sqrt_t=0.5 + 1.1j).weight()
