import csv
from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner

from lfengine.models import load_plugin
from lfscan import read_request
from lfscan.cli import lfscan
from lfworker.request.checks import parse_request

ROOT = Path(__file__).parents[2]
EXAMPLES = {path.name: read_request(path) for path in sorted(ROOT.glob("examples/*.yaml"))}


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_are_valid_and_small(name):
    if name == "vertex.yaml":
        load_plugin(str(ROOT / "examples/vertex.py"))
    assert parse_request(EXAMPLES[name]).size <= 100


def test_the_command_lists_the_examples_and_writes_one_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = lambda *arguments: CliRunner().invoke(lfscan, ["examples", *arguments])  # noqa: E731
    assert all(name in run().output for name in EXAMPLES)
    assert run("published").exit_code == 0
    assert read_request("published.yaml") == EXAMPLES["published.yaml"]
    assert "exists" in run("published").output
    assert "no example 'pion'" in run("pion").output


def test_the_published_example_has_the_published_points():
    lines = (ROOT / "tests/data/published.csv").read_text("utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    parameters = EXAMPLES["published.yaml"]["parameters"]
    expected = {(float(row["beta"]), float(row["binding"])) for row in rows}
    assert set(product(parameters["beta"], parameters["binding"])) == expected
