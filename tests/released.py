"""All that a program may rely on, as a list of lines: `python tests/released.py` prints it.

tests/data/released.txt is its output at the last release. It uses public names only.
"""

import inspect
import io
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

import lfengine
import lfscan
from lfscan.cli import lfscan as command
from tests.harness import PATIENCE, Server

SCANS = [
    {
        "parameters": {"beta": [2], "mass": 1},
        "verify": True,
        "observables": ["coupling", "mass", "parity", "decay_constant"],
    },
    {
        "parameters": {"beta": 2, "epsilon": 0, "delta": 0, "state": 0, "binding": [1]},
        "observables": [
            "lfwf",
            "pda",
            "distribution",
            "moments",
            "chebyshev_moments",
            "amplitude",
            "weight",
            "valence_probability",
            "valence_pdf",
            "valence_tmd",
        ],
        "grid": {"alpha": [0.1], "x": [1], "omega": [0], "order": [2]},
        "name": "all curves",
        "method": "auto",
        "tolerance": 1e-3,
    },
    {
        "model": "monopole",
        "parameters": {
            "gamma": 2,
            "sqrt_t_re": 0.2,
            "sqrt_t_im": {"start": 0.1, "stop": 0.9, "num": 12, "log": False},
        },
        "continuation": {"mass": [1]},
    },
    {"parameters": {"beta": 2, "coupling": [4]}},
]


def python_names() -> Iterator[str]:
    for package in (lfengine, lfscan):
        for name in package.__all__:
            thing, title = getattr(package, name), f"{package.__name__}.{name}"
            yield title
            if name not in ("BoundState", "Scan"):  # users never call these
                yield from _signature(title, thing)
            if inspect.isclass(thing):
                yield from (f"{title} is a {base.__name__}" for base in thing.__mro__[1:])
                for member in (
                    m for m in dir(thing) if m[0] != "_" or m in ("__call__", "__enter__")
                ):
                    yield f"{title}.{member}"
                    yield from _signature(f"{title}.{member}", getattr(thing, member))


def _signature(title, thing) -> Iterator[str]:
    if inspect.isfunction(thing) or (inspect.isclass(thing) and inspect.isfunction(thing.__init__)):
        for place, row in enumerate(inspect.signature(thing).parameters.values()):
            where = f"#{place}" if row.kind is row.POSITIONAL_OR_KEYWORD else row.kind.name
            default = "required" if row.default is row.empty else repr(row.default)
            yield f"{title}({row.name}) {where} {default}"


def flags() -> Iterator[str]:
    for name, subcommand in command.commands.items():
        for place, row in enumerate(r for r in subcommand.params if isinstance(r, click.Argument)):
            yield f"lfscan {name} argument {place}: {row.name}"
        for row in (r for r in subcommand.params if isinstance(r, click.Option)):
            for flag in row.opts:
                yield f"lfscan {name} {flag} {'flag' if row.is_flag else 'value'}"
                yield from (f"lfscan {name} {flag} {c}" for c in getattr(row.type, "choices", ()))


def routes(http) -> Iterator[str]:
    document = http.get("/openapi.json").json()
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            yield f"{method} {path}"
            yield from (
                f"{method} {path} takes {row['name']}" for row in route.get("parameters", ())
            )
    for name in (
        "Scan",
        "ScanPage",
        "DryRun",
        "BadPoint",
        "Health",
        "Group",
        "Coordinate",
        "ScanRequest",
        "Range",
    ):
        yield from (
            f"{name} has {key}" for key in document["components"]["schemas"][name]["properties"]
        )


def results(http, url) -> Iterator[str]:
    for number, request in enumerate(SCANS):
        scan = lfscan.Client(url).submit(request).wait(PATIENCE)
        for group in (None, "continued") if "continuation" in request else (None,):
            data, title = scan.to_xarray(group), f"scan {number} {group or 'root'}"
            yield from (f"{title} attribute {key}" for key in data.attrs)
            for name, variable in data.variables.items():
                kind = "text" if variable.dtype.kind in "OT" else variable.dtype
                yield f"{title} variable {name} {kind} {variable.dims}"
                codes = enumerate(variable.attrs.get("flag_meanings", "").split())
                yield from (
                    f"{title} {name} code {code} is {word}"
                    for code, word in codes
                    if name in ("status", "pda_method")
                )
            for name in (n for n in data.variables if f"{n}_error" in data):
                path, query = (
                    f"/v1/scans/{scan.id}/results/{name}",
                    {"group": group} if group else {},
                )
                yield from _columns(
                    f"{title} export {name}",
                    lambda f, p=path, q=query: http.get(p, params=q | {"format": f}),
                )


def _columns(title, export) -> Iterator[str]:
    comments = [line for line in export("dat").text.splitlines() if line.startswith("#")]
    headers = {
        "csv": export("csv").text.splitlines()[0].split(","),
        "dat": comments[-1].split()[1:],
        "npy": np.load(io.BytesIO(export("npy").content)).dtype.names,
        "json": list(json.loads(export("json").text)["data_vars"]),
    }
    yield from (f"{title} {kind} begins {' '.join(names)}" for kind, names in headers.items())


def interface(server) -> list[str]:
    return [*python_names(), *flags(), *routes(server.http), *results(server.http, server.url)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        print(*interface(server), sep="\n")
