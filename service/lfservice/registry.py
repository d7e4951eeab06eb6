"""The list of scans. It lives in memory, is saved in SQLite, and can be rebuilt from the stores."""

import contextlib
import json
import logging
import sqlite3
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lfresults.errors import ScanError
from lfservice.models import ScanStatus

FORMAT_VERSION = 1

logger = logging.getLogger(__name__)

_SCHEMA = f"""
BEGIN;
CREATE TABLE scans (
    number   INTEGER PRIMARY KEY AUTOINCREMENT,
    id       TEXT NOT NULL UNIQUE,
    identity TEXT NOT NULL UNIQUE,
    name     TEXT NOT NULL,
    status   TEXT NOT NULL,
    created  TEXT NOT NULL,
    finished TEXT,
    error    TEXT,
    summary  TEXT NOT NULL,
    request  TEXT NOT NULL
);
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_COLUMNS = "id, identity, name, status, created, finished, error, summary, request"
_SAVE = f"""
INSERT INTO scans ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE
SET status = excluded.status, finished = excluded.finished, error = excluded.error,
    summary = excluded.summary
"""


@dataclass(frozen=True)
class Record:
    """An unfinished scan is `accepted` here. `summary` holds its shape and last counts."""

    id: str
    identity: str
    name: str
    status: ScanStatus
    created: str
    finished: str | None
    error: str | None
    summary: dict[str, Any]
    request: str

    @property
    def row(self) -> tuple[Any, ...]:
        return tuple((vars(self) | {"summary": json.dumps(self.summary)}).values())


class Registry:
    """Reading takes no lock and touches no file."""

    def __init__(self, path: Path) -> None:
        self._path, self._writing = path, threading.Lock()
        self._records = {record.id: record for record in self._load()}

    @property
    def records(self) -> list[Record]:
        """Newest first."""
        return list(self._records.values())[::-1]

    def get(self, scan_id: str) -> Record | None:
        return self._records.get(scan_id)

    def find(self, identity: str) -> Record | None:
        return next((record for record in self.records if record.identity == identity), None)

    def add(self, record: Record) -> None:
        self._change(_SAVE, record.row, record.id, record)

    def update(self, record: Record) -> None:
        """A full disk does not stop this. After a restart the scan then just resumes."""
        try:
            self.add(record)
        except (sqlite3.Error, OSError) as error:
            logger.warning("cannot save the state of scan %s: %s", record.id, error)
            self._records[record.id] = record

    def remove(self, scan_id: str) -> None:
        self._change("DELETE FROM scans WHERE id = ?", (scan_id,), scan_id, None)

    def _change(self, statement: str, values: Any, scan_id: str, record: Record | None) -> None:
        with self._writing:
            try:
                with self._database("rw") as database:
                    database.execute(statement, values)
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                    raise
                self._rewrite(statement, values)
            if record is None:
                self._records.pop(scan_id, None)
            else:
                self._records[scan_id] = record

    def _rewrite(self, statement: str, values: Any) -> None:
        """The file is missing or damaged."""
        for suffix in ("", "-journal"):
            Path(f"{self._path}{suffix}").unlink(missing_ok=True)
        with self._database("rwc") as database:
            database.executescript(_SCHEMA)
            database.executemany(_SAVE, [record.row for record in self._records.values()])
            database.execute(statement, values)

    def _load(self) -> list[Record]:
        try:
            with self._database("rwc") as database:
                [(version,)] = database.execute("PRAGMA user_version")
                if version > FORMAT_VERSION:
                    raise ScanError(
                        f"{self._path} has registry format {version}, and this lfscan reads "
                        f"formats up to {FORMAT_VERSION}; upgrade lfscan"
                    )
                if version == 0:
                    database.executescript(_SCHEMA)
                rows = database.execute(f"SELECT {_COLUMNS} FROM scans ORDER BY number")
                return [Record(*row[:-2], json.loads(row[-2]), row[-1]) for row in rows]  # type: ignore[call-arg]
        except (sqlite3.DatabaseError, ValueError, TypeError) as error:
            logger.warning("%s is unreadable (%s); rebuilding it", self._path, error)
        try:
            self._path.replace(self._path.with_suffix(".damaged"))
        except OSError as error:
            raise ScanError(f"cannot use the registry {self._path}: {error.strerror}") from None
        return []

    @contextlib.contextmanager
    def _database(self, mode: str) -> Iterator[sqlite3.Connection]:
        # The server's own lock keeps others out, and SQLite's fail on some shared filesystems.
        address = f"{self._path.absolute().as_uri()}?mode={mode}&nolock=1"
        with contextlib.closing(sqlite3.connect(address, uri=True)) as database, database:
            yield database
