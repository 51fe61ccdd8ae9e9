"""Small values that let a job carry on after a restart."""

import sqlite3
from typing import TypeVar

import msgspec

from afscreen.store.database import Store

T = TypeVar("T")


def write_memo(db: sqlite3.Connection, name: str, value: object) -> None:
    """Write inside `store.writing()`, with the records that the memo speaks of. None clears it."""
    if value is None:
        db.execute("DELETE FROM memos WHERE name = ?", (name,))
    else:
        db.execute("REPLACE INTO memos VALUES (?, ?)", (name, msgspec.json.encode(value).decode()))


def read_memo(store: Store, name: str, kind: type[T]) -> T | None:
    with store.reading() as db:
        row = db.execute("SELECT value FROM memos WHERE name = ?", (name,)).fetchone()
    return msgspec.json.decode(row[0], type=kind) if row else None
