"""The right to write to a store, in the form of a scratch folder inside it.

Every file is drafted in the lease's folder and then renamed into place. Removing the folder
therefore shuts out tasks that are still running for a cancelled, deleted or restarted scan.
"""

import secrets
from dataclasses import dataclass
from pathlib import Path

from lfworker.store.files import remove_folder, replace_files, sweep

_PREFIX = ".lease-"


@dataclass(frozen=True)
class Lease:
    root: Path
    token: str

    @classmethod
    def take(cls, root: Path) -> "Lease":
        """End all earlier leases, along with the drafts that killed workers left in them."""
        revoke_leases(root)
        lease = cls(root, secrets.token_hex(8))
        lease.folder.mkdir()
        return lease

    @property
    def folder(self) -> Path:
        return self.root / f"{_PREFIX}{self.token}"

    def is_held(self) -> bool:
        return self.folder.is_dir()

    def write(self, files: dict[str, bytes]) -> None:
        replace_files(self.root, self.folder, files)


def revoke_leases(root: Path) -> None:
    sweep(root)
    for folder in root.glob(f"{_PREFIX}*"):
        remove_folder(folder)
