"""The commands that talk to a server."""

import json
from pathlib import Path
from typing import Any

import click

from lfscan.cli import options
from lfscan.cli.failures import INTERRUPTED, stop
from lfscan.client import Client
from lfscan.files import FORMATS
from lfscan.reports import estimate_report, list_report, problems_report, status_report
from lfscan.scan import Scan
from lfscan.terminal import printable

wait = click.option("--wait", is_flag=True, help="Wait until the scan ends.")


@click.command()
@options.request
@wait
@options.dry_run
@options.server
def submit(request: dict[str, Any], wait: bool, dry_run: bool, client: Client) -> None:
    """Start a scan on a server and print its id."""
    if dry_run:
        click.echo(estimate_report(client.dry_run(request)))
        return
    scan = client.submit(request)
    click.echo(printable(scan.id))
    if wait:
        _wait_for(scan)
    click.echo(status_report(scan.info()), err=True)


@click.command()
@options.scan_id
@wait
@click.option("--problems", is_flag=True, help="Also list the points that are not ok.")
@options.as_json
@options.server
def status(scan_id: str, wait: bool, problems: bool, as_json: bool, client: Client) -> None:
    """Show how far a scan has come. ID may also be the path of a store, or of its zip file."""
    path = Path(scan_id).expanduser()
    if (not scan_id.isalnum() and (path.exists() or path.suffix in (".zarr", ".zip"))) or (
        path / "zarr.json"
    ).exists():
        info = _stored_info(path, problems)
    else:
        scan = client.scan(scan_id)
        if wait:
            _wait_for(scan)
        info = scan.info() | ({"problems": scan.problems()} if problems else {})
    click.echo(json.dumps(info, indent=2) if as_json else status_report(info))
    if info.get("problems") and not as_json:
        click.echo("\n" + problems_report(info["problems"]))


@click.command("list")
@options.as_json
@options.server
def list_scans(as_json: bool, client: Client) -> None:
    """List a server's scans, newest first."""
    scans = list(client.scans())
    click.echo(json.dumps(scans, indent=2) if as_json else list_report(scans))


@click.command()
@options.scan_id
@click.argument("variable", required=False)
@click.option("--out", "-o", type=options.PATH, help="The output.  [default: ID.zarr]")
@options.select
@options.group
@options.export_format
@options.reason
@options.pi_c
@wait
@options.overwrite
@options.server
def fetch(
    scan_id: str,
    variable: str | None,
    out: Path | None,
    selection: dict[str, str],
    group: str | None,
    format: str | None,
    reason: bool,
    pi_c: bool,
    wait: bool,
    overwrite: bool,
    client: Client,
) -> None:
    """Download a scan's store, or one VARIABLE as a table.

    The store becomes a folder, or one file if the output ends in .zip or .nc.
    """
    is_table = (
        selection or group or format or (out and out.suffix.lower() in FORMATS.keys() - {".nc"})
    )
    if is_table and not variable:
        raise click.UsageError("name the variable to fetch, such as: lfscan fetch ID coupling")
    if variable and not out:
        raise click.UsageError(f"name the output, such as --out {variable}.csv")
    scan = client.scan(scan_id)
    if wait:
        _wait_for(scan)
    info = scan.info()
    if variable and out:
        selection |= {"group": group} if group else {}
        scan.export(
            variable, out, format=format, overwrite=overwrite, reason=reason, pi_c=pi_c, **selection
        )
    else:
        out = scan.download(out or Path(f"{scan_id}.zarr"), overwrite=overwrite)
    click.echo(f"Wrote {printable(out)}")
    if info["status"] != "successful":
        click.echo(f"The scan's status is {info['status']}, so points may be pending.", err=True)


@click.command()
@options.scan_id
@options.server
def cancel(scan_id: str, client: Client) -> None:
    """Stop a scan and keep what is computed."""
    click.echo(status_report(client.scan(scan_id).cancel().info()))


@click.command()
@options.scan_id
@wait
@options.server
def resume(scan_id: str, wait: bool, client: Client) -> None:
    """Compute what a scan still lacks."""
    scan = client.scan(scan_id).resume()
    if wait:
        _wait_for(scan)
    click.echo(status_report(scan.info()))


@click.command()
@options.scan_id
@options.server
def delete(scan_id: str, client: Client) -> None:
    """Remove a scan and its results from the server."""
    client.scan(scan_id).delete()
    click.echo(f"Deleted {printable(scan_id)}")


def _stored_info(path: Path, with_problems: bool) -> dict[str, Any]:
    from lfresults.store.catalog import Catalog
    from lfresults.store.verdicts import problems, stored_progress

    catalog = Catalog(path)
    progress, attributes = stored_progress(catalog), catalog.attributes
    return {
        "id": str(path),
        "name": attributes["name"],
        "status": "successful" if attributes["complete"] else "unfinished",
        "progress": {"done": progress.done, "total": progress.total},
        "points": progress.points,
        "continued": progress.continued,
        "reused": progress.reused,
        "observables": json.loads(attributes["request"])["observables"],
    } | ({"problems": problems(path)["problems"]} if with_problems else {})


def _wait_for(scan: Scan) -> None:
    try:
        scan.wait()
    except KeyboardInterrupt:
        stop(f"Stopped waiting. Scan {scan.id} goes on at the server.", INTERRUPTED)


COMMANDS = (submit, status, list_scans, fetch, cancel, resume, delete)
