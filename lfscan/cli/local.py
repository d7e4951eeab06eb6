"""The commands that compute: `run` and `serve`."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lfscan.cli import options
from lfscan.cli.failures import INTERRUPTED, stop
from lfscan.cli.reports import estimate_report
from lfscan.terminal import printable, progress_bar

if TYPE_CHECKING:
    from worker.progress import Progress

_LOG_SECONDS = 10.0


@click.command()
@options.request
@click.option("--out", "-o", type=options.PATH, metavar="RESULT.zarr", help="The store to write.")
@options.workers
@options.scheduler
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
    from worker.request import parse_request

    parsed = parse_request(request)
    from worker import local

    if dry_run or out is None:
        click.echo(estimate_report(local.dry_run(parsed)))
        return
    try:
        with progress_bar() as show:
            report = _reporter(show)
            local.run_scan(
                parsed,
                out,
                workers=workers,
                scheduler=scheduler,
                overwrite=overwrite,
                on_progress=report,
            )
    except KeyboardInterrupt:
        stop("Interrupted. Finished points are kept; the same command goes on.", INTERRUPTED)
    from lfscan.cli.table import results_report

    click.echo(results_report(out, rows))
    click.echo(f"Results are in {printable(out)}")


def _reporter(show: Callable[..., None]) -> Callable[["Progress"], None]:
    """Move the bar; a log file, which has none, gets a line now and then."""
    is_log = not sys.stderr.isatty()
    last_line = time.monotonic()

    def report(progress: "Progress") -> None:
        nonlocal last_line
        has_begun = progress.workers or progress.done
        note = progress.waiting or ("points" if has_begun else "starting workers")
        show(progress.done, progress.total, note)
        if is_log and time.monotonic() - last_line >= _LOG_SECONDS:
            last_line = time.monotonic()
            click.echo(printable(f"{progress.done}/{progress.total} {note}"), err=True)

    return report


@click.command()
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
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
def serve(data: Path, host: str, port: int, workers: int | None, scheduler: str | None) -> None:
    """Serve the HTTP interface and the web page."""
    options.check_cluster(workers, scheduler)
    from service import server

    server.serve(data, host, port, workers, scheduler)
