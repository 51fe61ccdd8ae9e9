"""Copying the store to one file while it is in use, and putting such a copy back."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from afscreen.store.check import mark_findings
from afscreen.store.database import Store, connect, plain_errors, schema_version
from afscreen.store.erasure import forget
from afscreen.store.errors import DamagedStoreError, StoreError
from afscreen.store.examination import Findings, examine
from afscreen.store.remains import remains
from afscreen.store.replacing import install, log_of, scratch_beside, set_aside_file, workshop
from afscreen.store.rows import insert
from afscreen.store.upgrade import APPLICATION_ID, upgrade

_APPLICATION_ID_AT = slice(68, 72)  # in the file's header


def back_up(store: Store, file: Path) -> Findings:
    """The copy is checked before it replaces an earlier one. Returns what the check found."""
    if not file.parent.is_dir():
        raise StoreError(f"There is no folder {file.parent}.")
    if file.exists() and file.samefile(store.path):
        raise StoreError(f"{file} is the store itself. Name another file.")
    if file.exists() and not _is_store(file) and (file.is_dir() or file.stat().st_size):
        raise StoreError(f"{file} is there already, and is not a backup. Name another file.")
    with scratch_beside(file) as scratch:
        with plain_errors(file), closing(connect(scratch)) as copy:
            with store.alone() as db, plain_errors(file):
                db.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # So that it stays one file.
            if (findings := examine(copy)).file_faults:
                raise store.damaged()
            mark_findings(copy, findings)
        install(scratch, file)
    return findings


def restore(file: Path, path: Path) -> tuple[int, Path | None]:
    """Returns how many records the backup has, and where the store that it replaced is kept.

    What that store had erased stays erased, and the device keeps the ids that it has had.
    """
    if not _is_store(file):
        raise StoreError(f"{file} is not a backup of an afscreen store.")
    if path.exists() and file.samefile(path):
        raise StoreError(f"{file} is the store itself. Name a backup.")
    with workshop(path) as scratch:
        shutil.copyfile(file, scratch)
        if log_of(file).exists():
            shutil.copyfile(log_of(file), log_of(scratch))
        with closing(connect(scratch)) as db:
            records = _prepare(db, file)
            if path.exists():
                _carry_over(path, db)
        kept = set_aside_file(path, "replaced")
        install(scratch, path)
    return records, kept


def _prepare(db: sqlite3.Connection, file: Path) -> int:
    """Upgrade the copy, and refuse it for any damage that was not known when it was made."""
    try:
        with plain_errors(file):
            db.execute("PRAGMA journal_mode = DELETE")
            db.execute("BEGIN")
            upgrade(db, schema_version(db, file))
            db.execute("DELETE FROM live_status")
            db.commit()
            findings = examine(db)
            known = db.execute("SELECT record_id FROM outbox WHERE state = 'damaged'").fetchall()
        if not findings.file_faults and {i for _, i in findings.damaged} <= {i for [i] in known}:
            return findings.records
    except DamagedStoreError:
        pass
    raise StoreError(
        f"The backup {file} is damaged, so nothing was restored. Use another, or copy it to an "
        "empty AFSCREEN_HOME as store.sqlite and run `afscreen store salvage` there."
    )


def _carry_over(path: Path, db: sqlite3.Connection) -> None:
    """The old store is read page by page, since it may be the damaged one."""
    db.execute("BEGIN")
    erased = []
    for table, row in remains(path, ("erasures", "identities")):
        if insert(db, table, row) and table == "erasures":
            erased.append(str(row["id"]))
    forget(db, erased)
    db.commit()
    if erased:
        db.execute("VACUUM")


def _is_store(file: Path) -> bool:
    if file.is_dir():
        return False
    with file.open("rb") as opened:
        return int.from_bytes(opened.read(72)[_APPLICATION_ID_AT]) == APPLICATION_ID
