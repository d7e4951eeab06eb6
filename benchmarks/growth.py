"""What a scan costs once others exist: `python -m benchmarks.growth`, on an idle machine."""

import itertools
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.service import Row, couplings, report, submit_and_wait, timed, warm_server
from lfworker.request.checks import parse_request
from tests.harness import Server


def _ratio(job: str, part: float, whole: float, most: float) -> Row:
    measured = f"{part / whole:.3g}× ({part:.2f} s against {whole:.2f} s)"
    return Row(job, measured, f"≤ {most:g}×", part <= most * whole)


def _seconds(server: Server, request: dict[str, Any]) -> float:
    return timed(partial(submit_and_wait, server, request))


def grown() -> Iterator[Row]:
    def pdas(betas: int) -> dict[str, Any]:
        beta = {"start": 0.5, "stop": 0.495 + 0.01 * betas, "step": 0.01}
        binding = {"start": 0.3, "stop": 1.9, "num": 100}
        return {"parameters": {"beta": beta, "binding": binding}, "observables": ["pda"]}

    with warm_server() as server:
        anew = 1.01 * _seconds(server, pdas(100))
        yield _ratio("100 × 100 of pda grown to 101 × 100", _seconds(server, pdas(101)), anew, 0.05)


def reused_and_listed() -> Iterator[Row]:
    request = couplings(1000, 100)
    axes = parse_request(couplings(1000, 100)).coordinates
    pairs = itertools.product(axes["beta"].tolist(), axes["binding"].tolist())
    points = [{"beta": beta, "binding": binding} for beta, binding in pairs]
    with warm_server() as server:
        product = _seconds(server, request)
        renamed = _seconds(server, request | {"name": "again"})
        yield _ratio("100,000 reused couplings", renamed, product, 0.2)
        yield _ratio("100,000 listed points", _seconds(server, {"points": points}), product, 1.2)


def crowded() -> Iterator[Row]:
    def submission(server: Server) -> float:
        return statistics.median(_seconds(server, couplings(2, 3)) for _ in range(15))

    with warm_server() as server:
        empty = submission(server)
        for _ in range(300):
            server.finish(couplings(2, 3))
        yield _ratio("A submission after 300 scans, to its end", submission(server), empty, 2)


def command() -> Iterator[Row]:
    def seconds(*words: str) -> float:
        return timed(partial(subprocess.run, words, check=True, capture_output=True, cwd=folder))

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "six.yaml").write_text(
            "parameters: {beta: [0.15, 0.5], binding: [0.1, 0.5, 1]}"
        )
        run = partial(seconds, sys.executable, "-m", "lfscan", "run", "six.yaml", "--out")
        imports = partial(seconds, sys.executable, "-c", "import xarray, zarr, scipy.linalg")
        rounds = [(run(f"{number}.zarr"), imports()) for number in range(7)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    yield _ratio("`lfscan run` of six couplings", ours, theirs, 2)


if __name__ == "__main__":
    report(grown, reused_and_listed, crowded, command)
