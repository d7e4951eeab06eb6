"""One scan on a server."""

import html
import math
import os
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from lfscan.archive import unpack
from lfscan.connection import Connection, pauses
from lfscan.errors import BadArgument, LfscanError, ScanFailed
from lfscan.files import check_target, format_of, whole_file
from lfscan.local import open_results
from lfscan.plotting import plot
from lfscan.reports import status_rows
from lfscan.terminal import progress_bar

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]

_UNDER_WAY = ("accepted", "running")


def scan_path(scan_id: str) -> str:
    return f"/v1/scans/{segment(scan_id)}"


def segment(name: str) -> str:
    """A name as one part of a URL's path, which cannot lead to another route."""
    if not name.strip(".") or "/" in name:
        raise BadArgument(f"{name!r} is not the name of a scan or a variable")
    return quote(name, safe="", errors="replace")


class Scan:
    """Made by `Client.submit` and `Client.scan`."""

    def __init__(self, connection: Connection, info: dict[str, Any]) -> None:
        self.id: str = info["id"]
        self.name: str = info["name"]
        self._connection = connection
        self._path = scan_path(self.id)

    def __repr__(self) -> str:
        return f"Scan(id={self.id!r}, name={self.name!r})"

    def _repr_html_(self) -> str | None:
        try:
            rows = status_rows(self.info())
        except LfscanError:
            return None
        cells = (
            f"<tr><th>{key}</th><td>{html.escape(str(value))}</td></tr>" for key, value in rows
        )
        return f"<table>{''.join(cells)}</table>"

    def info(self) -> dict[str, Any]:
        """The server's present account: `status`, `progress`, `points` and more."""
        return self._connection.json("GET", self._path)

    @property
    def status(self) -> str:
        return self.info()["status"]

    def wait(self, timeout: float | None = None, *, progress: bool | None = None) -> Self:
        """Poll until the scan ends; raise `ScanFailed` unless it is successful.

        A progress bar shows in terminals and notebooks, unless `progress` says otherwise.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        with progress_bar(progress) as show:
            for pause in pauses(0.02, 2.0, 1.2):
                info = self.info()
                done, total = info["progress"]["done"], info["progress"]["total"]
                show(done, total, info.get("waiting") or info["status"])
                if info["status"] not in _UNDER_WAY:
                    break
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"scan {self.id} has done {done} of {total} points so far")
                time.sleep(max(0.0, min(pause, deadline - time.monotonic())))
        if info["status"] != "successful":
            reason = info.get("error") or "resume it to compute the rest"
            raise ScanFailed(f"scan {self.id} ended as {info['status']}: {reason}")
        return self

    def cancel(self) -> Self:
        """Stop, and keep what is computed."""
        self._connection.call("POST", f"{self._path}/cancel")
        return self

    def resume(self) -> Self:
        """Compute what is missing or damaged."""
        self._connection.call("POST", f"{self._path}/resume")
        return self

    def delete(self) -> None:
        self._connection.delete(self._path)

    def problems(self) -> list[dict[str, Any]]:
        """The finished points that are not ok, with their reasons."""
        return list(self._connection.pages(f"{self._path}/problems", "problems"))

    def to_xarray(self, group: str | None = None) -> "xr.Dataset":
        """The results so far, in memory. `group="continued"` gives those of a continuation."""
        with tempfile.TemporaryDirectory() as scratch:
            return open_results(self.download(Path(scratch, "scan.zip")), group).load()

    def plot(self, variable: str, *, group: str | None = None, **options: Any) -> "Figure":
        """Draw the results so far, as `lfscan.plot` does."""
        return plot(self.to_xarray(group), variable, **options)

    def download(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Save the whole store: as one file if `path` ends in .zip or .nc, else as a folder."""
        target = Path(path).expanduser()
        if target.suffix.lower() in (".zip", ".nc"):
            params = {"format": "netcdf"} if target.suffix.lower() == ".nc" else None
            with whole_file(target, overwrite) as file:
                self._connection.download(f"{self._path}/download", file, params)
            return target
        check_target(target, overwrite)
        with tempfile.TemporaryFile(dir=target.parent) as file:
            self._connection.download(f"{self._path}/download", file)
            unpack(file, target)
        return target

    def export(
        self,
        variable: str,
        path: PathLike,
        *,
        format: str | None = None,
        overwrite: bool = False,
        reason: bool = False,
        pi_c: bool = False,
        **selection: Any,
    ) -> Path:
        """Save a slice in the format that the suffix names. Keywords select as in `plot`."""
        target = Path(path).expanduser()
        params = {name: _as_query(choice) for name, choice in selection.items()}
        params |= {name: "true" for name, on in (("reason", reason), ("pi_c", pi_c)) if on}
        params["format"] = format or format_of(target)
        with whole_file(target, overwrite) as file:
            self._connection.download(f"{self._path}/results/{segment(variable)}", file, params)
        return target


def _as_query(choice: Any) -> str:
    # A narrow float's own text is the decimal that was typed.
    choice = choice.__array__().astype(str).tolist() if hasattr(choice, "__array__") else choice
    if isinstance(choice, slice):
        if choice.step is not None:
            raise BadArgument("a range takes no step; give the values as a list")
        return ":".join("" if end is None else str(end) for end in (choice.start, choice.stop))
    if isinstance(choice, list | tuple | range):
        return "".join(f"{value}," for value in choice)
    return str(choice)
