"""The list of scans, in SQLite. What has been computed is in the stores, not here."""

import json
import logging
import sqlite3
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from service.models import ScanStatus
from worker.errors import ScanError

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
_SELECT = "SELECT id, name, status, created, finished, error, summary FROM scans"


@dataclass(frozen=True)
class Record:
    """An unfinished scan is `accepted` here. `summary` holds its shape and last counts."""

    id: str
    name: str
    status: ScanStatus
    created: str
    finished: str | None
    error: str | None
    summary: dict[str, Any]


class Registry:
    def __init__(self, path: Path) -> None:
        self._lock = threading.Lock()
        # Changes that a full disk kept out of the file. After a restart the scan just resumes.
        self._unsaved: dict[str, Record] = {}
        try:
            self._database = sqlite3.connect(path, check_same_thread=False, isolation_level=None)
            self._prepare(path)
        except sqlite3.Error as error:
            raise ScanError(f"cannot open the registry {path}: {error}") from None

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def add(self, record: Record, identity: str, request: dict[str, Any]) -> None:
        self._execute(
            "INSERT INTO scans (id, identity, name, status, created, summary, request) "
            "VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(record.id, identity, record.name, record.status, record.created),
            *(json.dumps(record.summary), json.dumps(request)),
        )

    def update(self, record: Record) -> None:
        try:
            self._execute(
                "UPDATE scans SET status = ?, finished = ?, error = ?, summary = ? WHERE id = ?",
                *(record.status, record.finished, record.error),
                *(json.dumps(record.summary), record.id),
            )
            self._unsaved.pop(record.id, None)
        except sqlite3.OperationalError as error:
            logger.warning("cannot save the state of scan %s: %s", record.id, error)
            self._unsaved[record.id] = record

    def remove(self, scan_id: str) -> None:
        self._execute("DELETE FROM scans WHERE id = ?", scan_id)
        self._unsaved.pop(scan_id, None)

    def get(self, scan_id: str) -> Record | None:
        return next(iter(self._records("WHERE id = ?", scan_id)), None)

    def find(self, identity: str) -> Record | None:
        return next(iter(self._records("WHERE identity = ?", identity)), None)

    def page(self, offset: int, limit: int) -> list[Record]:
        return self._records("ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)

    def unfinished(self) -> list[Record]:
        return self._records("WHERE status = 'accepted' ORDER BY number")

    def count(self) -> int:
        return self._execute("SELECT count(*) FROM scans")[0][0]

    def request(self, scan_id: str) -> dict[str, Any] | None:
        rows = self._execute("SELECT request FROM scans WHERE id = ?", scan_id)
        return json.loads(rows[0][0]) if rows else None

    def _prepare(self, path: Path) -> None:
        [(version,)] = self._execute("PRAGMA user_version")
        if version > FORMAT_VERSION:
            self._database.close()
            raise ScanError(
                f"{path} has registry format {version}, and this lfscan reads formats up to "
                f"{FORMAT_VERSION}; upgrade lfscan"
            )
        if version == 0:
            self._database.executescript(_SCHEMA)

    def _records(self, clause: str, *values: object) -> list[Record]:
        rows = self._execute(f"{_SELECT} {clause}", *values)
        return [self._unsaved.get(row[0]) or _record(*row) for row in rows]

    def _execute(self, statement: str, *values: object) -> list[Any]:
        with self._lock:
            return self._database.execute(statement, values).fetchall()


def _record(*columns: Any) -> Record:
    *plain, summary = columns
    values: list[Any] = [*plain, json.loads(summary)]
    return Record(*values)
