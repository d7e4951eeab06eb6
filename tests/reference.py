"""Published values, and converged ones from a separate implementation."""

import csv
import json
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"
_values = json.loads((DATA / "reference_values.json").read_text())
_lines = (DATA / "published.csv").read_text().splitlines()

COUPLINGS = _values["couplings"]
WAVE_FUNCTIONS = _values["wave_functions"]
PUBLISHED = [
    {key: float(value) for key, value in row.items()}
    for row in csv.DictReader(line for line in _lines if not line.startswith("#"))
]


def arguments(row):
    """The keywords of `lfengine.solve` for a reference row."""
    return {key: row[key] for key in ("beta", "epsilon", "delta")} | {
        "sqrt_t": complex(*row["sqrt_t"])
    }


def label(row):
    return "-".join(f"{key}={value:g}" for key, value in arguments(row).items())


def values(row, name):
    return np.array(row[name]["re"]) + 1j * np.array(row[name]["im"])
