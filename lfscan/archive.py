"""The zip archive in which a store travels."""

import shutil
import zipfile
from pathlib import Path
from typing import IO, TYPE_CHECKING

from lfscan.errors import LfscanError
from lfscan.files import sibling

if TYPE_CHECKING:
    import xarray as xr


def load_dataset(archive: Path, group: str | None) -> "xr.Dataset":
    import xarray as xr
    from zarr.storage import ZipStore

    with zipfile.ZipFile(archive) as opened:
        if group and f"{group}/status/zarr.json" not in opened.namelist():
            raise LfscanError(f"this scan has no group {group!r}")
    with ZipStore(archive, mode="r") as store:
        return xr.open_zarr(store, group=group, chunks=None, zarr_format=3).load()


def unpack(archive: IO[bytes], target: Path) -> None:
    """The folder appears whole, and replaces nothing but another store of lfscan."""
    if target.exists() and not (target / "status" / "zarr.json").is_file():
        raise LfscanError(f"{target} is not a store of lfscan results, so it is left as it is")
    draft, previous = sibling(target), sibling(target)
    try:
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(draft)
        if target.exists():
            target.rename(previous)
        draft.rename(target)
    except zipfile.BadZipFile as error:
        raise LfscanError(f"the download is damaged ({error}); try again") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    shutil.rmtree(previous, ignore_errors=True)
