"""Small values that let a job carry on after a restart."""

import logging
import sqlite3
from contextlib import suppress
from typing import TypeVar

import msgspec

from afscreen.store.database import Store
from afscreen.store.rows import insert, is_intact

T = TypeVar("T")

log = logging.getLogger(__name__)


def write_memo(db: sqlite3.Connection, name: str, value: object) -> None:
    """Write inside `store.writing()`, with the records that the memo speaks of. None clears it."""
    if value is None:
        db.execute("DELETE FROM memos WHERE name = ?", (name,))
    else:
        row = {"name": name, "value": msgspec.json.encode(value).decode()}
        insert(db, "memos", row, replace=True)


def read_memo(store: Store, name: str, kind: type[T]) -> T | None:
    """None for a damaged one too: a job starts afresh rather than with the wrong patient."""
    with store.reading() as db:
        row = db.execute("SELECT * FROM memos WHERE name = ?", (name,)).fetchone()
    if row is None:
        return None
    with suppress(msgspec.DecodeError, UnicodeError):
        if is_intact(dict(row)):
            return msgspec.json.decode(row["value"], type=kind)
    log.warning("the store's memo %r is damaged, and is ignored", name)
    return None
