import csv
import json
from importlib.resources import files
from itertools import product
from pathlib import Path

import pytest

from lfscan import read_request
from lfworker.request.checks import parse_request

ROOT = Path(__file__).parents[2]
EXAMPLES = {path.name: read_request(path) for path in sorted(ROOT.glob("examples/*.yaml"))}
ON_THE_PAGE = json.loads((files("lfservice.web") / "static/examples.json").read_text("utf-8"))


@pytest.mark.parametrize("example", [*EXAMPLES.values(), *ON_THE_PAGE], ids=lambda e: e["name"])
def test_examples_are_valid_and_small(example):
    assert parse_request(example).size <= 100


def test_the_published_example_has_the_published_points():
    lines = (ROOT / "tests/data/published.csv").read_text("utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    parameters = EXAMPLES["published.yaml"]["parameters"]
    expected = {(float(row["beta"]), float(row["binding"])) for row in rows}
    assert set(product(parameters["beta"], parameters["binding"])) == expected
