"""Scans and their results without a server."""

import os
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lfscan.errors import BadArgument
from lfscan.request_data import Request, plain_request
from lfscan.terminal import progress_bar, scan_reporter

if TYPE_CHECKING:
    import xarray as xr

PathLike = str | os.PathLike[str]


def run(
    request: Request,
    out: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    reuse: PathLike | Iterable[PathLike] = (),
    overwrite: bool = False,
    progress: bool | None = None,
) -> "xr.Dataset":
    """Compute a scan, given as a mapping or a request file, and return its results.

    With `out` they are kept in that store, and an interrupted call goes on when it is repeated.
    `reuse` names earlier stores to take values from; naming `out` grows it in place.
    """
    from lfworker.execution.local import run_scan
    from lfworker.request.checks import parse_request

    if workers is not None and (scheduler is not None or workers < 1):
        raise BadArgument("give a number of workers above 0, or a scheduler's address, not both")
    parsed = parse_request(plain_request(request))
    if parsed.continuation and out is None:
        warnings.warn(
            "give `out` to keep the group `continued`, which is dropped without", stacklevel=2
        )
    sources = [reuse] if isinstance(reuse, str | os.PathLike) else reuse
    options: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "overwrite": overwrite}

    def compute(store: Path) -> None:
        with progress_bar(progress) as show:
            report = scan_reporter(show)
            run_scan(parsed, store, reuse=[*map(Path, sources)], on_progress=report, **options)

    if out is not None:
        compute(Path(out))
        return _loaded(open_results(out))
    # The workers of another machine cannot see this one's temporary folder.
    with tempfile.TemporaryDirectory("", ".lfscan-", Path.cwd() if scheduler else None) as folder:
        compute(store := Path(folder, "scan.zarr"))
        return open_results(store).load()


def open_results(path: PathLike, group: str | None = None) -> "xr.Dataset":
    """A store's folder or zip file, read as it is needed. Damage is an error, never a NaN.

    `group="continued"` gives the results of a continuation.
    """
    from lfresults.store import dataset

    return dataset.open_results(path, group)


def _loaded(results: "xr.Dataset") -> "xr.Dataset":
    """In memory if that is cheap, so that it outlives a later run on the same store."""
    return results.load() if results.nbytes < 1e9 else results
