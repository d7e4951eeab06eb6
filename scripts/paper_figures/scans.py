"""The results of the requests in examples/paper/."""

from functools import cache
from pathlib import Path

import xarray as xr

from lfscan.request_file import read_request
from lfworker.execution.local import run_scan
from lfworker.request.checks import parse_request

ROOT = Path(__file__).resolve().parents[2]


@cache
def scan(name: str, method: str = "", **parameters: float) -> xr.Dataset:
    """Run a request, by another method or with some parameters fixed if they are given."""
    data = read_request(ROOT / "examples" / "paper" / f"{name}.yaml")
    data["parameters"] |= parameters
    if method:
        data["method"], name = method, f"{name}-{method}"
    out = ROOT / "results" / "paper" / f"{name}.zarr"
    out.parent.mkdir(parents=True, exist_ok=True)
    run_scan(parse_request(data), out, overwrite=True)
    dataset = xr.open_zarr(out).load()
    status = dataset["status"]
    flags = zip(status.attrs["flag_values"], status.attrs["flag_meanings"].split(), strict=True)
    counts = {meaning: int((status == value).sum()) for value, meaning in flags}
    print(f"ran {name}:", ", ".join(f"{n} {key}" for key, n in counts.items() if n), flush=True)
    return dataset
