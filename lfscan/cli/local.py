"""The commands that compute: `run` and `serve`."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lfscan.cli import options
from lfscan.cli.failures import INTERRUPTED, stop
from lfscan.reports import estimate_report
from lfscan.terminal import printable, progress_bar, scan_reporter

if TYPE_CHECKING:
    from lfresults.progress import Progress

_LOG_SECONDS = 10.0


@click.command()
@options.request
@click.option("--out", "-o", type=options.PATH, metavar="RESULT.zarr", help="The store to write.")
@options.workers
@options.scheduler
@click.option(
    "--reuse",
    type=options.PATH,
    multiple=True,
    metavar="OLD.zarr",
    help="Take values from this store, which may be the output. May be repeated.",
)
@options.plugin
@options.overwrite
@options.dry_run
@click.option(
    "--rows", type=click.IntRange(min=0), default=200, show_default=True, help="Points to print."
)
def run(
    request: dict[str, Any],
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    reuse: tuple[Path, ...],
    overwrite: bool,
    dry_run: bool,
    rows: int,
) -> None:
    """Compute a scan without a server.

    REQUEST is a YAML or JSON file, or - for standard input. The same command continues a scan
    that was interrupted.
    """
    options.check_cluster(workers, scheduler)
    if out is None and not dry_run:
        raise click.UsageError("name the output with --out RESULT.zarr")
    from lfworker.request.checks import parse_request

    parsed = parse_request(request)
    from lfworker.execution import local
    from lfworker.planning import forecast

    if dry_run or out is None:
        earlier = local.earlier_stores(reuse, out and out.resolve())
        click.echo(estimate_report(forecast.dry_run(parsed, earlier)))
        return
    try:
        with progress_bar() as show:
            report = _reporter(show)
            final = local.run_scan(
                parsed,
                out,
                workers=workers,
                scheduler=scheduler,
                reuse=reuse,
                overwrite=overwrite,
                on_progress=report,
            )
    except KeyboardInterrupt:
        stop("Interrupted. Finished points are kept; the same command goes on.", INTERRUPTED)
    from lfscan.cli.table import results_report

    click.echo(results_report(out, rows))
    if reuse:
        click.echo(f"Reused {final.reused:,} of {final.total:,} points")
    click.echo(f"Results are in {printable(out)}")


def _reporter(show: Callable[..., None]) -> Callable[["Progress"], None]:
    """Move the bar; a log file, which has none, gets a line now and then."""
    last_line = time.monotonic()

    def show_or_log(done: int, total: int, note: str) -> None:
        nonlocal last_line
        show(done, total, note)
        if not sys.stderr.isatty() and time.monotonic() - last_line >= _LOG_SECONDS:
            last_line = time.monotonic()
            click.echo(printable(f"{done}/{total} {note}"), err=True)

    return scan_reporter(show_or_log)


@click.command()
@click.option(
    "--data",
    type=options.HomePath(file_okay=False, path_type=Path),
    required=True,
    metavar="DIR",
    help="The folder that holds the scans.",
)
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="Beyond loopback, set LFSCAN_TOKEN."
)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@options.workers
@options.scheduler
@options.plugin
@click.option(
    "--root-path",
    default="",
    envvar="LFSCAN_ROOT_PATH",
    metavar="/PATH",
    help="The path under which a proxy serves it.  [default: its X-Forwarded-Prefix]",
)
def serve(
    data: Path, host: str, port: int, workers: int | None, scheduler: str | None, root_path: str
) -> None:
    """Serve the HTTP interface and the web page."""
    options.check_cluster(workers, scheduler)
    from lfservice import server

    server.serve(data, host, port, workers, scheduler, root_path)


@click.command(context_settings={"allow_interspersed_args": False})
@click.argument("folder", type=options.HomePath(file_okay=False, path_type=Path))
@click.argument("command", nargs=-1, required=True)
def secure(folder: Path, command: tuple[str, ...]) -> None:
    """Run a command with the TLS credentials of your own Dask cluster.

    They are kept in FOLDER, and made if it is new. Start the scheduler, the workers and lfscan so.
    """
    from lfworker.execution.credentials import credentials_in

    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    settings = {"DASK_CONFIG": str(credentials_in(folder)), "PATH": path}
    os.execvpe(command[0], command, os.environ | settings)
