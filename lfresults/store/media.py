"""Where a store's files lie: in a folder, or in a zip file of that folder."""

import os
import zipfile
from collections import defaultdict
from pathlib import Path, PurePosixPath

from lfresults.errors import DamagedStore

METADATA = "zarr.json"


class Folder:
    """A missing file raises FileNotFoundError."""

    def __init__(self, root: Path) -> None:
        self._root = str(root)

    def read(self, key: str) -> bytes:
        with open(f"{self._root}/{key}", "rb", buffering=0) as file:  # noqa: PTH123
            return file.readall()

    def stamp(self, key: str) -> tuple[int, ...] | None:
        """It changes when the file is written again, and is None if there is no such file."""
        try:
            found = os.stat(f"{self._root}/{key}")  # noqa: PTH116
        except (FileNotFoundError, NotADirectoryError):
            return None
        return found.st_ino, found.st_mtime_ns, found.st_size

    def names(self, folder: str) -> list[str]:
        try:
            return os.listdir(f"{self._root}/{folder}")  # noqa: PTH208
        except FileNotFoundError:
            return []


class Archive:
    """The store may stand at its top, or in a folder."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._zip = zipfile.ZipFile(path)
        except zipfile.BadZipFile as error:
            raise DamagedStore(f"{path} is no whole zip file ({error}); fetch it again") from None
        files = [PurePosixPath(name) for name in self._zip.namelist() if not name.endswith("/")]
        tops = (file.parent for file in files if file.name == METADATA)
        self._top = min(tops, key=lambda top: len(top.parts), default=PurePosixPath())
        self._names: dict[PurePosixPath, set[str]] = defaultdict(set)
        for file in files:
            self._names[file.parent].add(file.name)

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return Archive, (self._path,)

    def read(self, key: str) -> bytes:
        try:
            return self._zip.read(str(self._top / key))
        except KeyError:
            raise FileNotFoundError(key) from None
        except Exception as error:
            raise DamagedStore(f"{self._path} is damaged ({error}); fetch it again") from None

    def stamp(self, key: str) -> tuple[int, ...] | None:
        file = self._top / key
        return () if file.name in self._names.get(file.parent, ()) else None

    def names(self, folder: str) -> list[str]:
        return list(self._names.get(self._top / folder, ()))


def medium_at(path: Path) -> Folder | Archive:
    is_zip = path.is_file() and (path.suffix.lower() == ".zip" or zipfile.is_zipfile(path))
    return Archive(path) if is_zip else Folder(path)
