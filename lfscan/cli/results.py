"""The commands that read a local store: `export` and `plot`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lfscan.cli import options
from lfscan.files import format_of, whole_file
from lfscan.terminal import printable

if TYPE_CHECKING:
    import xarray as xr

store = click.argument("store", type=options.EXISTING)
variable = click.argument("variable", required=False)


@click.command()
@store
@variable
@click.option("--out", "-o", type=options.PATH, help="The file.  [default: standard output]")
@options.select
@options.group
@options.export_format
@options.reason
@options.overwrite
def export(
    store: Path,
    variable: str | None,
    out: Path | None,
    selection: dict[str, str],
    group: str | None,
    format: str | None,
    reason: bool,
    overwrite: bool,
) -> None:
    """Write a variable as csv, dat, json, npy or netcdf.

    VARIABLE may be left out if the store holds only one.
    """
    from lfresults.exports import FORMATS
    from lfresults.selection import select

    dataset = _open(store, group)
    selected = select(dataset, variable or _only_variable(dataset), selection.items(), reason)
    if out is None or str(out) == "-":
        if format in ("npy", "netcdf") and sys.stdout.isatty():
            raise click.UsageError(f"{format} is binary; name a file with --out")
        sys.stdout.buffer.writelines(FORMATS[format or "csv"].write(selected))
        sys.stdout.buffer.flush()
        return
    content = FORMATS[format or format_of(out)].write(selected)
    with whole_file(out, overwrite) as file:
        file.writelines(content)
    click.echo(f"Wrote {printable(out)}")


@click.command()
@store
@variable
@click.option(
    "--out", "-o", type=options.PATH, help="A .png, .svg or .pdf file.  [default: VARIABLE.png]"
)
@options.select
@options.group
@click.option("--along", metavar="NAME", help="The dimension of the horizontal axis.")
@click.option("--kind", type=click.Choice(["auto", "lines", "map"]), default="auto")
@options.overwrite
def plot(
    store: Path,
    variable: str | None,
    out: Path | None,
    selection: dict[str, str],
    group: str | None,
    along: str | None,
    kind: str,
    overwrite: bool,
) -> None:
    """Draw a variable, or the cuts and contour of a point.

    VARIABLE may be left out if the store holds only one. `cuts` draws the complex √x plane.
    """
    from lfresults import plots

    image_type = out.suffix.lower().lstrip(".") if out else "png"
    if image_type not in plots.IMAGE_TYPES:
        raise click.UsageError(f"the output must end in one of .{', .'.join(plots.IMAGE_TYPES)}")
    dataset = _open(store, group)
    variable = variable or _only_variable(dataset)
    figure = plots.plot(dataset, variable, selection.items(), along=along, kind=kind)
    out = out or Path(f"{variable}.png")
    with whole_file(out, overwrite) as file:
        file.write(plots.render(figure, image_type))
    click.echo(f"Wrote {printable(out)}")


def _open(store: Path, group: str | None) -> "xr.Dataset":
    from lfresults.groups import open_group

    return open_group(store, group)


def _only_variable(dataset: "xr.Dataset") -> str:
    from lfresults.selection import observables_in

    names = observables_in(dataset)
    if len(names) != 1:
        raise click.UsageError(f"name the variable: one of {', '.join(names)}")
    return names[0]
