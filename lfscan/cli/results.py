"""The commands that read a local store: `export` and `plot`."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lfscan.cli import options
from lfscan.files import format_of, whole_file
from lfscan.terminal import printable

if TYPE_CHECKING:
    import xarray as xr

_SCALES = click.Choice(["linear", "log", "symlog"])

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
@options.pi_c
@options.overwrite
def export(
    store: Path,
    variable: str | None,
    out: Path | None,
    selection: dict[str, str],
    group: str | None,
    format: str | None,
    reason: bool,
    pi_c: bool,
    overwrite: bool,
) -> None:
    """Write a variable as csv, dat, json, npy, netcdf or tex.

    VARIABLE may be left out if the store holds only one. As netCDF that gives the whole scan.
    """
    from lfresults import exports
    from lfresults.groups import open_groups
    from lfresults.selection import select

    out = None if str(out) == "-" else out
    format, dataset = format or (format_of(out) if out else "csv"), _open(store, group)
    if format == "netcdf" and not (variable or selection or pi_c):
        content = exports.write_whole({"": dataset} if group else open_groups(store))
    else:
        selected = select(
            dataset, variable or _only_variable(dataset), selection.items(), reason, pi_c
        )
        content = exports.FORMATS[format].write(selected)
    if out is None:
        if format in ("npy", "netcdf") and sys.stdout.isatty():
            raise click.UsageError(f"{format} is binary; name a file with --out")
        sys.stdout.buffer.writelines(content)
        sys.stdout.buffer.flush()
        return
    with whole_file(out, overwrite) as file:
        file.writelines(content)
    click.echo(f"Wrote {printable(out)}")


def _pair(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    is_size = parameter.name == "size"
    try:
        ends = re.split("[x×,]" if is_size else "[:,]", text)
        low, high = (float(end) if end.strip() or is_size else None for end in ends)
    except ValueError:
        raise click.BadParameter(f"write it as {parameter.metavar}") from None
    return low, high


@click.command()
@store
@variable
@click.argument("more", nargs=-1, metavar="")
@click.option(
    "--out", "-o", type=options.PATH, help="A .png, .svg or .pdf file.  [default: VARIABLE.png]"
)
@options.select
@options.group
@click.option("--along", metavar="NAME", help="The dimension of the horizontal axis.")
@click.option("--kind", type=click.Choice(["auto", "lines", "map"]), default="auto")
@click.option("--title", help='In place of the name and the fixed values; "" for none.')
@click.option("--label", "labels", multiple=True, help="For the legend, once for each store.")
@click.option("--size", metavar="WIDTHxHEIGHT", callback=_pair, help="In inches, such as 3.4x2.6.")
@click.option("--dpi", type=click.IntRange(20, 1200), default=150, show_default=True)
@click.option("--xscale", type=_SCALES)
@click.option("--yscale", type=_SCALES)
@click.option("--xlim", metavar="LOW:HIGH", callback=_pair, help="Either end may be left out.")
@click.option("--ylim", metavar="LOW:HIGH", callback=_pair)
@options.plugin
@options.overwrite
def plot(
    store: Path,
    variable: str | None,
    more: tuple[str, ...],
    out: Path | None,
    selection: dict[str, str],
    group: str | None,
    along: str | None,
    kind: str,
    labels: tuple[str, ...],
    dpi: int,
    overwrite: bool,
    **style: Any,
) -> None:
    """Draw a variable, or the cuts and contour of a point.

    Further stores after the first are overlaid. VARIABLE may be left out if the store holds only
    one. `cuts` draws the complex √x plane.
    """
    from lfresults import plots

    image_type = out.suffix.lower().lstrip(".") if out else "png"
    if image_type not in plots.IMAGE_TYPES:
        raise click.UsageError(f"the output must end in one of .{', .'.join(plots.IMAGE_TYPES)}")
    words = [variable, *more] if variable else []
    variable = words.pop() if words and not _names_a_store(words[-1]) else None
    datasets = [
        _open(path, group) for path in (store, *(Path(word).expanduser() for word in words))
    ]
    if labels and len(labels) != len(datasets):
        raise click.UsageError("give --label once for each store")
    scans = list(zip(labels or [None] * len(datasets), datasets, strict=True))
    variable = variable or _only_variable(datasets[0])
    figure = plots.plot(
        scans, variable, selection.items(), along=along, kind=kind, style=plots.Style(**style)
    )
    out = out or Path(f"{variable}.png")
    with whole_file(out, overwrite) as file:
        file.write(plots.render(figure, image_type, dpi))
    click.echo(f"Wrote {printable(out)}")


def _names_a_store(word: str) -> bool:
    return not word.isidentifier() or Path(word, "status", "zarr.json").exists()


def _open(store: Path, group: str | None) -> "xr.Dataset":
    from lfresults.groups import open_group

    return open_group(store, group)


def _only_variable(dataset: "xr.Dataset") -> str:
    from lfresults.selection import observables_in

    names = observables_in(dataset)
    if len(names) != 1:
        raise click.UsageError(f"name the variable: one of {', '.join(names)}")
    return names[0]
