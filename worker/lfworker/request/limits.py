"""What one request may cost. Each limit is set by the variable LFSCAN_MAX_<NAME>."""

import os
from dataclasses import dataclass, fields

from lfresults.errors import ScanError


@dataclass(frozen=True)
class Limits:
    body_bytes: int = 2_000_000
    points_bytes: int = 100_000_000
    depth: int = 8
    points: int = 1_000_000
    point_values: int = 1_000_000
    continuation_points: int = 10_000
    store_bytes: int = 20_000_000_000
    queued_scans: int = 100
    slice_values: int = 10_000_000
    point_seconds: int = 900

    @classmethod
    def from_environment(cls) -> "Limits":
        texts = {limit.name: os.environ.get(variable(limit.name)) for limit in fields(cls)}
        return cls(**{name: _number(name, text) for name, text in texts.items() if text})


def variable(name: str) -> str:
    return f"LFSCAN_MAX_{name.upper()}"


def _number(name: str, text: str) -> int:
    try:
        value = float(text)
    except ValueError:
        value = 0.0
    if not (value >= 1 and value.is_integer()):
        raise ScanError(f"{variable(name)} must be a whole number above 0, not {text!r}")
    return int(value)
