"""The store's file: opening it, transactions, and its faults in plain words."""

import fcntl
import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from afscreen.store import upgrade
from afscreen.store.errors import DamagedStoreError, is_damage, primary_code
from afscreen.store.errors import StoreError as StoreError
from afscreen.store.examination import examine
from afscreen.store.identity import arrive, is_settled, place_of
from afscreen.store.reserve import using_reserve

_BUSY_TIMEOUT_S = 10

#: SQLite lets its log grow to 4 MB. With less room than this, it is emptied before each write.
_TIGHT_BYTES = 8 << 20

_NO_ROOM_FOR_INDEX = (sqlite3.SQLITE_IOERR_SHMOPEN, sqlite3.SQLITE_IOERR_SHMSIZE)


class Store:
    """An open store. Threads may share one, and other processes may have the same file open."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with ExitStack() as opened, using_reserve(path):
            opened.enter_context(locked_folder(path, fcntl.LOCK_SH))
            if not path.exists():  # Closing any descriptor of an open database drops its locks.
                os.close(os.open(path, os.O_CREAT | os.O_RDONLY, 0o600))
            with plain_errors(path):
                self._db = _connect_even_if_full(path)
            opened.callback(self._db.close)
            try:
                self._prepare()
            except (UnicodeError, sqlite3.IntegrityError, IndexError) as error:
                raise self.damaged() from error  # Nothing else can make an upgrade fail so.
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._opened.close()

    @property
    def device_id(self) -> str:
        """It can change while the store is open: see `identity.take_new_id`."""
        with self._lock, suppress(sqlite3.Error):  # Once closed, it gives the last that it read.
            self._read_device_id()
        return self._device_id

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A consistent view."""
        with self._transaction("BEGIN"):
            yield self._db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk by the time the block ends."""
        if shutil.disk_usage(self.path.parent).free < _TIGHT_BYTES:
            with suppress(StoreError), self.alone() as db:
                db.execute("PRAGMA wal_checkpoint")
        with self._transaction("BEGIN IMMEDIATE"):
            yield self._db

    @contextmanager
    def alone(self) -> Iterator[sqlite3.Connection]:
        """The connection outside a transaction, for what SQLite won't do inside one."""
        with self._lock, plain_errors(self.path):
            yield self._db

    @contextmanager
    def with_pragma(self, name: str, value: str) -> Iterator[None]:
        """Change one of SQLite's settings for the block. Other threads wait until it ends."""
        with self.alone() as db:
            usual = pragma(db, name)
            db.execute(f"PRAGMA {name} = {value}")
            try:
                yield
            finally:
                db.execute(f"PRAGMA {name} = {usual}")

    def free_bytes(self) -> int:
        """Room for new records: on the disk, and in pages that the store has freed."""
        with self.reading() as db:
            spare = pragma(db, "freelist_count") * pragma(db, "page_size")
        return shutil.disk_usage(self.path.parent).free + spare

    def check(self) -> None:
        """Read every page and every record, and raise if one is damaged. It changes nothing."""
        with self.reading() as db:
            if examine(db).faults:
                raise self.damaged()

    def damaged(self) -> StoreError:
        return _damaged(self.path)

    def _prepare(self) -> None:
        with self.reading() as db:
            version = schema_version(db, self.path)
        with self.alone() as db:
            db.execute("PRAGMA journal_mode = WAL")
            db.execute("PRAGMA synchronous = FULL")
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = ON")
        if version < upgrade.SCHEMA_VERSION:
            with self.writing() as db:
                # Read the version again under the lock: another process may have got here first.
                upgrade.upgrade(db, schema_version(db, self.path))
        place = place_of(self.path)
        with self.reading() as db:
            if not (upgrade.has_our_columns(db) and db.execute("SELECT 1 FROM device").fetchone()):
                raise self.damaged()
            settled = is_settled(db, place)
        if not settled:
            with self.writing() as db:
                arrive(db, place)
        self._read_device_id()

    def _read_device_id(self) -> None:
        self._device_id: str = self._db.execute("SELECT id FROM device").fetchone()[0]

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        with self.alone() as db:
            db.execute(begin)
            try:
                yield
                db.commit()
            finally:
                db.rollback()


def connect(path: Path | str) -> sqlite3.Connection:
    """Text that is not UTF-8 is read all the same, so that its record can be named."""
    db = sqlite3.connect(
        path, timeout=_BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False, uri=True
    )
    db.row_factory = sqlite3.Row
    db.text_factory = lambda text: text.decode(errors="surrogateescape")
    return db


def _connect_even_if_full(path: Path) -> sqlite3.Connection:
    """With no room for the log's index, keep it in memory. That shuts other processes out."""
    db = connect(path.absolute())
    try:
        pragma(db, "user_version")
    except sqlite3.DatabaseError as error:
        db.close()
        if error.sqlite_errorcode not in _NO_ROOM_FOR_INDEX:
            raise
        return connect(f"{path.absolute().as_uri()}?vfs=unix-excl")
    return db


def schema_version(db: sqlite3.Connection, path: Path) -> int:
    """0 for an empty file. Raises StoreError for one that this afscreen must not touch."""
    is_empty = not db.execute("SELECT 1 FROM sqlite_schema").fetchone()
    if not is_empty and pragma(db, "application_id") != upgrade.APPLICATION_ID:
        raise StoreError(f"{path} is another program's database. Move it aside.")
    version = pragma(db, "user_version")
    if version > upgrade.SCHEMA_VERSION:
        raise StoreError(f"{path} was written by a newer afscreen. Upgrade this one.")
    return version


@contextmanager
def locked_folder(path: Path, mode: int) -> Iterator[None]:
    """Each open store shares this lock. Whatever replaces a store's file must have it alone."""
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        try:
            fcntl.flock(folder, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StoreError(
                f"{path} is in use. Stop the daemon, and any other afscreen command, and try again."
                if mode == fcntl.LOCK_EX
                else f"{path} is being restored or salvaged. Try again when that has ended."
            ) from None
        yield
    finally:
        os.close(folder)


@contextmanager
def plain_errors(path: Path) -> Iterator[None]:
    """SQLite's errors leave the block as `StoreError`."""
    try:
        yield
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise  # Ours, not the user's.
    except UnicodeDecodeError as error:  # SQLite's own message quotes a damaged schema.
        raise _damaged(path) from error
    except sqlite3.DatabaseError as error:
        if is_damage(error):
            raise _damaged(path) from error
        match primary_code(error):
            case sqlite3.SQLITE_FULL:
                message = f"The disk that holds {path} is full. Free some space."
            case sqlite3.SQLITE_BUSY:
                message = f"Another program has locked {path}. Close it."
            case _:
                message = (
                    f"The store {path} can't be used ({error}). Check the disk, its free space "
                    "and the file's permissions, then run `afscreen store check`."
                )
        raise StoreError(message) from error


def pragma(db: sqlite3.Connection, name: str) -> int:
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def _damaged(path: Path) -> DamagedStoreError:
    return DamagedStoreError(
        f"The store {path} is damaged. Stop the daemon and run `afscreen store salvage`."
    )
