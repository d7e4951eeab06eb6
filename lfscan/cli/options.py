"""Arguments that several commands share."""

import os
from pathlib import Path
from typing import Any

import click

from lfscan.client import DEFAULT_URL, Client
from lfscan.errors import BadArgument
from lfscan.files import FORMATS
from lfscan.request_file import read_request, read_stream


class HomePath(click.Path):
    """A shell leaves the ~ in `--out=~/scan.zarr` as it is."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(os.path.expanduser(value), param, ctx)  # noqa: PTH111


PATH = HomePath(path_type=Path)
EXISTING = HomePath(exists=True, path_type=Path)


def _read(context: click.Context, parameter: click.Parameter, path: str) -> dict[str, Any]:
    if path == "-":
        with click.open_file("-", "rb") as stream:
            return read_stream(stream, "standard input", Path())
    return read_request(path)


def _connect(context: click.Context, parameter: click.Parameter, url: str) -> Client:
    return context.with_resource(Client(url))


def _load(context: click.Context, parameter: click.Parameter, files: list[Path]) -> None:
    for file in files:
        import lfengine

        try:
            lfengine.load_plugin(file)
        except ValueError as error:
            raise BadArgument(str(error)) from error


def _pairs(context: click.Context, parameter: click.Parameter, texts: list[str]) -> dict[str, str]:
    choices: dict[str, str] = {}
    for text in texts:
        name, equals, value = map(str.strip, text.partition("="))
        if not (name and equals):
            raise click.BadParameter(f"write NAME=VALUE, such as beta=0.5, not {text!r}")
        if name in ("variable", "path", "format", "overwrite", "group", "reason", "pi_c", "self"):
            raise click.BadParameter(f"{name} is not a coordinate; see --help")
        choices[name] = f"{choices[name]},{value}" if name in choices else value
    return choices


request = click.argument(
    "request", type=HomePath(exists=True, dir_okay=False, allow_dash=True), callback=_read
)
server = click.option(
    "--server",
    "client",
    metavar="URL",
    envvar="LFSCAN_URL",
    default=DEFAULT_URL,
    show_default=True,
    show_envvar=True,
    callback=_connect,
    help="The server. Its token comes from LFSCAN_TOKEN.",
)
scan_id = click.argument("scan_id", metavar="ID")
dry_run = click.option("--dry-run", is_flag=True, help="Only tell points, size and rough time.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace the output if it exists.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
workers = click.option(
    "--workers", type=click.IntRange(min=1), help="Worker processes.  [default: one a core]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Use a running Dask cluster.")
plugin = click.option(
    "--plugin",
    type=HomePath(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE.py",
    multiple=True,
    expose_value=False,
    callback=_load,
    help="A Python file that registers models. May be repeated.",
)
reason = click.option("--reason", is_flag=True, help="Add why a point is not ok.")
pi_c = click.option("--pi-c", is_flag=True, help="Add πc, the coupling that most papers quote.")
select = click.option(
    "--select",
    "-s",
    "selection",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_pairs,
    help="Choose by coordinate: beta=0.5, x=0,1 or alpha=0:1. May be repeated.",
)
group = click.option("--group", type=click.Choice(["continued"]), help="Read the continuation.")
export_format = click.option(
    "--format", type=click.Choice(list(FORMATS.values())), help="By default the output's suffix."
)


def check_cluster(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise click.UsageError("give either --workers or --scheduler, not both")
