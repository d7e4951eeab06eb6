"""The zip archive in which a store travels."""

import shutil
import zipfile
from pathlib import Path
from typing import IO

from lfscan.errors import LfscanError
from lfscan.files import sibling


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
