"""The files that a store should hold, as its consolidated metadata tell."""

import itertools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from worker.errors import DamagedStore, ScanError
from worker.store.chunks import is_intact
from worker.tiling import Tiling

FORMAT_VERSION = 1
METADATA = "zarr.json"
# On every array that workers write: the array whose chunks say which of its own are finished.
STATUS_ARRAY = "status_array"


def chunk_key(path: str, position: Sequence[int]) -> str:
    return f"{path}/{'.'.join(['c', *map(str, position)])}"


class Catalog:
    """A view of a store that does not change: a batch once seen as pending stays so."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.document = _read_document(root)
        self.attributes: dict[str, Any] = self.document["attributes"]
        self.nodes: dict[str, Any] = self.document["consolidated_metadata"]["metadata"]
        self.arrays = {path: node for path, node in self.nodes.items() if "shape" in node}
        self._finished: dict[str, bool] = {}

    def tiling(self, path: str) -> Tiling:
        node = self.arrays[path]
        chunk = node["chunk_grid"]["configuration"]["chunk_shape"]
        return Tiling(tuple(node["shape"]), tuple(chunk))

    def status_array(self, path: str) -> str | None:
        return self.arrays[path]["attributes"].get(STATUS_ARRAY)

    def batch_key(self, path: str, position: Sequence[int]) -> str:
        """An array's own dimensions are never split."""
        own = len(self.arrays[path]["shape"]) - len(position)
        return chunk_key(path, (*position, *[0] * own))

    def all_keys(self) -> Iterator[str]:
        """Every key of the finished store."""
        yield METADATA
        yield from (f"{path}/{METADATA}" for path in self.nodes)
        for path in self.arrays:
            positions = itertools.product(*map(range, self.tiling(path).grid))
            yield from (chunk_key(path, position) for position in positions)

    def read(self, key: str) -> bytes | None:
        """The checked content; None for a key that is not the store's, or not computed yet."""
        path, _, name = key.rpartition("/")
        if name == METADATA and (key == METADATA or path in self.nodes):
            return json.dumps(self.nodes[path] if path else self.document, indent=1).encode()
        position = self._position(path, name)
        if position is None or not self._is_finished(path, position):
            return None
        return self.read_chunk(key)

    def read_chunk(self, key: str) -> bytes:
        try:
            content = (self.root / key).read_bytes()
        except FileNotFoundError:
            raise _damaged(key, "is missing") from None
        if not is_intact(content):
            raise _damaged(key, "fails its checksum")
        return content

    def _position(self, path: str, name: str) -> tuple[int, ...] | None:
        parts = name.split(".")[1:]
        if path not in self.arrays or not all(p.isdecimal() and len(p) < 20 for p in parts):
            return None
        position, grid = tuple(map(int, parts)), self.tiling(path).grid
        inside = len(position) == len(grid) and all(map(int.__lt__, position, grid))
        return position if inside and chunk_key(path, position) == f"{path}/{name}" else None

    def _is_finished(self, path: str, position: tuple[int, ...]) -> bool:
        status = self.status_array(path)
        if status is None or self.attributes["complete"]:
            return True
        key = chunk_key(status, position[: len(self.arrays[status]["shape"])])
        return self._finished.setdefault(key, (self.root / key).exists())


def _damaged(key: str, fault: str) -> DamagedStore:
    return DamagedStore(
        f"the store is damaged: its chunk {key} {fault}. "
        "Resume the scan (or repeat `lfscan run`) to compute it again"
    )


def _read_document(root: Path) -> dict[str, Any]:
    try:
        document = json.loads((root / METADATA).read_bytes())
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
        raise ScanError(f"{root} is not a store of lfscan results")
    if is_newer:
        raise ScanError(
            f"{root} has store format {version}, and this lfscan reads formats up to "
            f"{FORMAT_VERSION}; upgrade lfscan"
        )
    return document
