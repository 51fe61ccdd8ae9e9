"""The store's file: opening, upgrading, transactions, and its faults in plain words."""

import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Self

from afscreen.errors import AfscreenError

#: `schema/N-*.sql` take a store from version N - 1 to N. A released script is never edited.
SCHEMA_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"AFSC")
_BUSY_TIMEOUT_S = 10


class StoreError(AfscreenError):
    """The store can't be read or written."""


class Store:
    """An open store. Threads may share one, and other processes may have the same file open."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not path.exists():  # Closing any descriptor of an open database would drop its locks.
            os.close(os.open(path, os.O_CREAT | os.O_RDONLY, 0o600))
        with self._plain_errors():
            self._db = sqlite3.connect(
                path, timeout=_BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False
            )
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A consistent view."""
        with self._transaction("BEGIN"):
            yield self._db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk by the time the block ends."""
        with self._transaction("BEGIN IMMEDIATE"):
            yield self._db

    def free_bytes(self) -> int:
        """Room for new records: on the disk, and in pages that the store has freed."""
        with self.reading() as db:
            spare = _pragma(db, "freelist_count") * _pragma(db, "page_size")
        return shutil.disk_usage(self.path.parent).free + spare

    def check(self) -> None:
        """Read every page, and raise if one is damaged."""
        with self.reading() as db:
            if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise self.damaged()

    def damaged(self) -> StoreError:
        return StoreError(
            f"The store {self.path} is damaged. Move it aside to start a new one, and keep it: "
            "sqlite3's .recover can salvage its records."
        )

    def _prepare(self) -> None:
        self._db.row_factory = sqlite3.Row
        with self.reading():
            version = self._version()
        with self._plain_errors():
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = FULL")
            self._db.execute("PRAGMA foreign_keys = ON")
        if version < SCHEMA_VERSION:
            self._upgrade()
        with self.reading() as db:
            self.device_id: str = db.execute("SELECT id FROM device").fetchone()[0]

    def _version(self) -> int:
        is_empty = not self._db.execute("SELECT 1 FROM sqlite_schema").fetchone()
        if not is_empty and _pragma(self._db, "application_id") != _APPLICATION_ID:
            raise StoreError(f"{self.path} is another program's database. Move it aside.")
        version = _pragma(self._db, "user_version")
        if version > SCHEMA_VERSION:
            raise StoreError(f"{self.path} was written by a newer afscreen. Upgrade this one.")
        return version

    def _upgrade(self) -> None:
        with self.writing() as db:
            # Read the version again under the lock: another process may have got here first.
            for version in range(self._version() + 1, SCHEMA_VERSION + 1):
                for statement in _schema_statements(version):
                    db.execute(statement)
            db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        with self._lock, self._plain_errors():
            self._db.execute(begin)
            try:
                yield
                self._db.commit()
            finally:
                self._db.rollback()

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise  # Ours, not the user's.
        except sqlite3.DatabaseError as error:
            match getattr(error, "sqlite_errorcode", 0) & 0xFF:
                case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
                    raise self.damaged() from error
                case sqlite3.SQLITE_FULL:
                    message = f"The disk that holds {self.path} is full. Free some space."
                case sqlite3.SQLITE_BUSY:
                    message = f"Another program has locked {self.path}. Close it."
                case _:
                    message = (
                        f"The store {self.path} can't be used ({error}). "
                        "Check the disk, its free space and the file's permissions."
                    )
            raise StoreError(message) from error


def _pragma(db: sqlite3.Connection, name: str) -> int:
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def _schema_statements(version: int) -> Iterator[str]:
    """One at a time, because `executescript` would commit the transaction around them."""
    for script in sorted((files("afscreen.store") / "schema").iterdir(), key=lambda f: f.name):
        if script.name.startswith(f"{version}-"):
            statement = ""
            for line in script.read_text(encoding="utf-8").splitlines(keepends=True):
                statement += line
                if sqlite3.complete_statement(statement):
                    yield statement
                    statement = ""
