"""What can go wrong with a store."""

import sqlite3

from afscreen.errors import AfscreenError


class StoreError(AfscreenError):
    """The store can't be read or written."""


class DamagedStoreError(StoreError):
    """The file itself is damaged, and not just a record in it."""


class DamagedRecordError(StoreError):
    """One record of a store or a server can't be trusted, though the others may be fine."""

    def __init__(self, noun: str, record_id: object, fault: str) -> None:
        super().__init__(f"The {noun} {record_id!a} is damaged: {fault}.")


class InvalidRecordError(AfscreenError):
    """A record can't be saved, because a value is out of its limits."""


def is_damage(error: sqlite3.Error) -> bool:
    """A damaged schema shows as a plain error in a statement that is right."""
    is_schema = str(error).startswith(("no such ", "unsupported file format", "Could not decode"))
    return is_schema or primary_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def primary_code(error: sqlite3.Error) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF
