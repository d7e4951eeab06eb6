"""The files that a store should hold, as its consolidated metadata tell."""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from lfresults.errors import DamagedStore, ScanError, StoreGone
from lfresults.store.chunks import FILLS, decode, is_intact
from lfresults.store.media import METADATA, Archive, Folder, medium_at
from lfresults.store.tiling import Tiling

FORMAT_VERSION = 2
SUPPORT, CONTINUED = "support", "continued"
# On every array that workers write: the array whose chunks say which of its own are finished.
STATUS_ARRAY = "status_array"
# Written once, with the store, so it tells the store from a later one at the same path.
_BIRTHMARK = f"status/{METADATA}"

Position = tuple[int, ...]


def chunk_key(path: str, position: Sequence[int]) -> str:
    return f"{path}/{'.'.join(['c', *map(str, position)])}"


def join(group: str, name: str) -> str:
    return f"{group}/{name}" if group else name


class Catalog:
    """A view of a store that does not change: a batch once seen as pending stays so."""

    def __init__(self, root: Path) -> None:
        self.root, self.medium = root, medium_at(root)
        self._birthmark = self.medium.stamp(_BIRTHMARK)
        self.document = _document(root, self.medium)
        self.attributes: dict[str, Any] = self.document["attributes"]
        self.nodes: dict[str, Any] = self.document["consolidated_metadata"]["metadata"]
        self.arrays = {path: node for path, node in self.nodes.items() if "shape" in node}
        self._finished: dict[str, bool] = {}

    @property
    def result_groups(self) -> list[str]:
        return ["", CONTINUED] if CONTINUED in self.nodes else [""]

    def tiling(self, path: str) -> Tiling:
        node = self.arrays[path]
        chunk = node["chunk_grid"]["configuration"]["chunk_shape"]
        return Tiling(tuple(node["shape"]), tuple(chunk))

    def dims(self, path: str) -> tuple[str, ...]:
        return tuple(self.arrays[path].get("dimension_names") or ())

    def dtype(self, path: str) -> np.dtype:
        name = self.arrays[path]["data_type"]
        return np.dtype(object if name == "string" else name)

    def status_array(self, path: str) -> str | None:
        return self.arrays[path]["attributes"].get(STATUS_ARRAY)

    def batch_key(self, path: str, position: Sequence[int]) -> str:
        """An array's own dimensions are never split."""
        own = len(self.arrays[path]["shape"]) - len(position)
        return chunk_key(path, (*position, *[0] * own))

    def written(self, status: str) -> list[Position]:
        """The batches that have a chunk of this status array, in order."""
        found = (self._position(status, name) for name in self.medium.names(status))
        return sorted(position for position in found if position is not None)

    def finished(self, status: str) -> list[Position]:
        """The same, but in a complete store every batch, since a missing one is then damage."""
        if self.attributes["complete"]:
            return list(np.ndindex(self.tiling(status).grid))
        positions = self.written(status)
        self.check_alive()
        return positions

    def keys(self, arrays: Sequence[str] = ()) -> Iterator[str]:
        """Every key that has content now, or only the chunks of some arrays."""
        if not arrays:
            yield from (METADATA, *(f"{path}/{METADATA}" for path in self.nodes))
        statuses = {path: self.status_array(path) for path in arrays or self.arrays}
        batches = {status: self.finished(status) for status in set(statuses.values()) if status}
        for path, status in statuses.items():
            yield from (self.batch_key(path, at) for at in (batches[status] if status else [()]))

    def read(self, key: str) -> bytes | None:
        """The checked content; None for a key that is not the store's, or not computed yet."""
        path, _, name = key.rpartition("/")
        if name == METADATA and (key == METADATA or path in self.nodes):
            return json.dumps(self._node(path), indent=1).encode()
        position = self._position(path, name) if path in self.arrays else None
        if position is None or not self.is_finished(path, position):
            return None
        return self.read_chunk(key)

    def values(self, path: str, position: Sequence[int] = ()) -> np.ndarray:
        """One chunk with its padding, read-only. A pending one holds the fill value."""
        shape, dtype = self.tiling(path).chunk, self.dtype(path)
        if not self.is_finished(path, position):
            return np.broadcast_to(np.array(FILLS[dtype.kind], dtype), shape)
        return decode(self.read_chunk(self.batch_key(path, position)), dtype).reshape(shape)

    def read_chunk(self, key: str) -> bytes:
        try:
            content = self.medium.read(key)
        except (FileNotFoundError, NotADirectoryError):
            content = None
        self.check_alive()
        if content is None or not is_intact(content):
            fault = "is missing" if content is None else "fails its checksum"
            raise DamagedStore(
                f"the store is damaged: its chunk {key} {fault}. "
                "Resume the scan (or repeat `lfscan run`) to compute it again",
                key,
            )
        return content

    def is_finished(self, path: str, position: Sequence[int]) -> bool:
        status = self.status_array(path)
        if status is None or self.attributes["complete"]:
            return True
        key = chunk_key(status, position[: len(self.arrays[status]["shape"])])
        if key not in self._finished:
            self._finished[key] = self.medium.stamp(key) is not None
            self.check_alive()
        return self._finished[key]

    def check_alive(self) -> None:
        if self._birthmark is not None and self.medium.stamp(_BIRTHMARK) != self._birthmark:
            raise StoreGone("the store was deleted or replaced while it was being read")

    def _node(self, path: str) -> dict[str, Any]:
        if not path:
            return self.document
        # The top lists a group's members. Its own empty list would hide them from Zarr.
        return {k: v for k, v in self.nodes[path].items() if k != "consolidated_metadata"}

    def _position(self, path: str, name: str) -> Position | None:
        parts = name.split(".")[1:]
        if not all(part.isdecimal() and len(part) < 20 for part in parts):
            return None
        position, grid = tuple(map(int, parts)), self.tiling(path).grid
        inside = len(position) == len(grid) and all(map(int.__lt__, position, grid))
        return position if inside and chunk_key(path, position) == f"{path}/{name}" else None


def _document(root: Path, medium: Folder | Archive) -> dict[str, Any]:
    try:
        document = _parsed(medium.read(METADATA))
        version = document["attributes"]["format_version"]
        is_newer = version > FORMAT_VERSION
        is_ours = is_newer or "status" in document["consolidated_metadata"]["metadata"]
    except (FileNotFoundError, NotADirectoryError, KeyError, TypeError):
        is_ours = False
    except ValueError:
        raise DamagedStore(f"{root / METADATA} is damaged; delete the scan and repeat it") from None
    except OSError as error:
        raise ScanError(f"cannot read {root}: {error.strerror}") from None
    if not is_ours:
        raise ScanError(
            f"{root} is not a store of lfscan results" if root.exists() else f"there is no {root}"
        )
    if is_newer:
        raise ScanError(
            f"{root} has store format {version}, and this lfscan reads formats up to "
            f"{FORMAT_VERSION}; upgrade lfscan"
        )
    return document


@lru_cache(maxsize=8)
def _parsed(content: bytes) -> Any:
    """Shared between catalogs, and so never to be changed."""
    return json.loads(content)
