"""A record's seal: a checksum made when it is saved, and checked whenever it is read or sent.

It is the SHA-256 of its values' own SHA-256s, in hex, joined by commas; a NULL's is empty. A column
that came after release 0.1.0 counts, as `name=digest`, only when it is not at its default. So a
record has one seal whichever release sends it, and the server can work it out again.
"""

import sqlite3
from hashlib import sha256
from typing import Any

from afscreen.store.columns import Row, Value
from afscreen.store.errors import is_damage
from afscreen.store.kinds import PARENT_TABLES, DamagedRecordError, Kind, amended_sql


def sealed_values(kind: Kind, row: Row) -> dict[str, str | bytes | None]:
    """The row as it was saved, before any amendment, and as it is sent."""
    values = {column.name: as_sent(row[column.name]) for column in kind.columns}
    if row.get("first_code") is not None:
        values["patient_code"] = row["first_code"]
    return values


def as_sent(value: Value) -> str | bytes | None:
    """A number becomes the shortest text that reads back as the same number."""
    return str(value) if isinstance(value, int | float) else value


def digest(value: Value) -> str:
    if (sent := as_sent(value)) is None:
        return ""
    content = sent.encode(errors="surrogateescape") if isinstance(sent, str) else sent
    return sha256(content).hexdigest()


def seal_of(kind: Kind, row: Row) -> str:
    parts = []
    for name, value in sealed_values(kind, row).items():
        if name not in kind.added:
            parts.append(digest(value))
        elif value != as_sent(kind.added[name]):
            parts.append(f"{name}={digest(value)}")
    return digest(",".join(parts))


def select_sealed(kind: Kind) -> str:
    """The start of a query for rows that `unseal` takes. The record's table is `r`."""
    return (
        f"SELECT r.*, o.seal, o.state AS standing FROM {kind.table} AS r"
        f" LEFT JOIN outbox AS o ON o.record_id = r.id AND o.kind = '{kind.table}'"
    )


def unseal(db: sqlite3.Connection, kind: Kind, row: Row) -> Any:
    """The record, if it is as it was saved and amended. Raises DamagedRecordError."""
    if row["standing"] is None:
        raise DamagedRecordError(kind.noun, row["id"], "its id is not one that was saved")
    # There is no seal on what a daemon of release 0.1.0 saves until it is restarted.
    if row["seal"] not in (None, seal_of(kind, row)):
        raise DamagedRecordError(kind.noun, row["id"], "it has changed since it was saved")
    if not kind.parents and (row["first_code"] is not None or row["voided"]):
        [parent] = (column for column, table in PARENT_TABLES.items() if table == kind.table)
        code, voided = (amended_sql(name, parent, ":id") for name in ("patient_code", "voided"))
        sql = f"SELECT COALESCE({code}, :first_code), COALESCE({voided}, 0)"
        if tuple(db.execute(sql, row).fetchone()) != (row["patient_code"], row["voided"]):
            raise DamagedRecordError(kind.noun, row["id"], "it disagrees with its amendments")
    return kind.from_columns(row)


def enter(db: sqlite3.Connection, kind: Kind, row: Row) -> None:
    """Seal a row that has just been inserted, and queue it for the server."""
    session_id = row["id"] if kind.table == "sessions" else row.get("session_id")
    db.execute(
        "INSERT INTO outbox (kind, record_id, session_id, seal) VALUES (?, ?, ?, ?)"
        " ON CONFLICT DO UPDATE SET seal = excluded.seal",
        (kind.table, row["id"], session_id, seal_of(kind, row)),
    )


def sound_row(db: sqlite3.Connection, kind: Kind, record_id: str) -> Row:
    """The row of a record that the outbox lists. Raises DamagedRecordError."""
    try:
        found = db.execute(
            f"{select_sealed(kind)} WHERE r.id = CAST(? AS TEXT)", (_as_stored(record_id),)
        ).fetchone()
        if found is None:
            raise DamagedRecordError(kind.noun, record_id, "it is missing")
        unseal(db, kind, row := dict(found))
    except sqlite3.DatabaseError as error:
        if not is_damage(error):
            raise
        raise DamagedRecordError(kind.noun, record_id, "its page can't be read") from None
    return row


def mark_damaged(db: sqlite3.Connection, kind: Kind, record_id: str, fault: str) -> None:
    db.execute(
        "INSERT INTO outbox (kind, record_id, state, refusal, seal)"
        " VALUES (?, CAST(? AS TEXT), 'damaged', ?, '')"
        " ON CONFLICT DO UPDATE SET state = 'damaged', refusal = excluded.refusal",
        (kind.table, _as_stored(record_id), fault.encode(errors="replace").decode()),
    )


def _as_stored(record_id: object) -> bytes:
    """A damaged id may not be UTF-8, which Python won't hand to SQLite as text."""
    return str(record_id).encode(errors="surrogateescape")
