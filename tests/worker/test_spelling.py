"""Requests as people type them: one reading is read, and two get their cause."""

import numpy as np
import pandas as pd
import pytest

from lfscan.request_data import plain_request
from lfscan.request_yaml import load_yaml
from lfworker.planning.forecast import dry_run
from lfworker.request.checks import parse_request
from tests.worker.test_request import POINT, first_fault, with_beta

PLAIN = "{parameters: {beta: 0.5, binding: [0.001, 0.2]}, observables: [pda], method: nakanishi}"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[pda]", "[PDA]"),
        ("[pda]", "pda"),
        ("nakanishi", "Nakanishi, grid: , tolerance: '1e-6', verify: 'No', model: LADDER"),
        ("beta", "Beta"),
        ("beta", "β"),
        ("parameters", "Parameters"),
        ("0.5", "'0.5'"),
        ("0.001", "1d-3"),
        ("0.5", "０．５"),
        ("nakanishi", "ｎａｋａｎｉｓｈｉ"),
        ("0.001", "'1.0D-03'"),
        ("[0.001, 0.2]", "{start:0.001, stop:0.2, NUM:2}"),
        ("[0.001, 0.2]", "{start: 0.001, stop: 0.3, step: 0.199}"),
        ("[0.001, 0.2]", "{start: 0.2, stop: 0.001, step: -0.199}"),
        ("method", "grid: {xi: {start: 0, stop: 1, step: 0.025}}, method"),
    ],
)
def test_other_spellings_are_the_same_scan(old, new):
    one, other = (parse_request(load_yaml(text)) for text in (PLAIN, PLAIN.replace(old, new)))
    assert other.identity() == one.identity()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"start": 0, "stop": 0.6, "step": 0.2}, [0, 0.2, 0.4, 0.6]),
        ({"start": 0.1, "stop": 0.35, "step": 0.1}, [0.1, 0.2, 0.3]),
        ({"start": 0, "stop": 1, "step": 1 / 3}, [0, 1 / 3, 2 / 3, 1]),
        ({"start": 0.125, "stop": 2, "num": 5, "log": True}, [0.125, 0.25, 0.5, 1, 2]),
        ({"start": 3e-9, "stop": 3e-5, "num": 5, "log": True}, [3e-9, 3e-8, 3e-7, 3e-6, 3e-5]),
        (np.array([0.1, 0.2, 0.3], "f4"), [0.1, 0.2, 0.3]),
        ([np.float16(0.1), np.int8(1), np.longdouble(2)], [0.1, 1, 2]),
        (pd.Series([0.1, 0.7], dtype="f4"), [0.1, 0.7]),
        (range(2), [0, 1]),
    ],
)
def test_values_are_the_decimals_that_were_meant(values, expected):
    assert parse_request(plain_request(with_beta(values))).coordinates["beta"].tolist() == expected


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        ({"parameters": POINT | {"alpha": 5}}, "parameters.alpha", "coupling = α/π"),
        ({"parameters": POINT | {"Beta": 1}}, "parameters.Beta", "unknown key"),
        ({"parameters": POINT, "grid": {"xi": 2}}, "grid.xi", "between 0 and 1"),
        ({"parameters": POINT, "grid": {"xi": 0, "alpha": 0}}, "grid.xi", "not both"),
        (with_beta({"start": 0, "stop": 1}), "parameters.beta", "either num or step"),
        (with_beta({"start": 0, "stop": 1, "step": 0}), "parameters.beta", "not be 0"),
        (with_beta({"start": 0, "stop": 1, "step": -1}), "parameters.beta", "never gets"),
        (with_beta({"start": 1, "stop": 2, "step": 1, "log": True}), "parameters.beta", "log"),
        (with_beta({"start": 0, "stop": 1, "step": 1e-300}), "parameters", "LFSCAN_MAX_POINTS"),
        ({"points": "/etc/hostname"}, "points", "not a path"),
        ({"points": []}, "points", "empty"),
        ({"points": [POINT, {"beta": 1}]}, "points.mass", "row 2 lacks"),
        ({"points": [POINT, POINT | {"beta": -1}]}, "points.beta", "row 2: beta must be"),
        ({"points": [POINT, POINT | {"beta": "x"}]}, "points.beta", "row 2 must be a number"),
        ({"points": [POINT | {"betta": 1}]}, "points.betta", "did you mean 'beta'"),
        ({"points": {"beta": [1], "mass": [1, 2]}}, "points", "all the same"),
        ({"points": [POINT], "parameters": {"beta": 1}}, "parameters.beta", "keep one"),
        ({"parameters": POINT, "model": "vortex"}, "model", "--plugin"),
        ({"parameters": POINT, "exchanges": [{"mass": 1}]}, "parameters.beta", "with these lists"),
        ({"parameters": POINT, "exchanges": [{"mass": "mu"}]}, "parameters.beta", "takes only mu"),
        (
            {"parameters": POINT, "exchanges": [{"mas": 1}]},
            "exchanges.0.mas",
            "did you mean 'mass'",
        ),
        ({"parameters": POINT, "exchanges": [{"mass": "reason"}]}, "exchanges", "another name"),
        ({"parameters": POINT, "propagator": [{"mass": 2}]}, "propagator", "lightest"),
    ],
)
def test_a_fault_gets_its_true_cause(data, field, words):
    fault = first_fault(data)
    assert fault["field"] == field
    assert words in fault["message"]


def test_points_are_the_same_in_every_form():
    rows = [{"beta": 1, "mass": 0.1}, {"Beta": 0.5, "mass": 1, "epsilon": 0.2}]
    columns = {"epsilon": [0, 0.2], "beta": [1, 0.5], "mass": [0.1, 1]}
    frame = pd.DataFrame(columns, dtype="f4")
    forms = [rows, columns, frame, frame.set_index("beta"), frame.to_records(index=False)]
    assert len({parse_request(plain_request({"points": form})).identity() for form in forms}) == 1
    assert (
        parse_request({"points": rows[::-1]}).identity()
        != parse_request({"points": rows}).identity()
    )


def test_a_large_scan_by_contour_keeps_to_few_files():
    span = {"start": 0.5, "stop": 1.5, "num": 100}
    request = {
        "method": "contour",
        "parameters": {"beta": span, "mass": span},
        "observables": ["pda"],
    }
    assert dry_run(parse_request(request))["files"] <= 285_200 / 20
