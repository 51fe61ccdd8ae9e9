"""The monitors' sessions and records in the store."""

import sqlite3
from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec

from afscreen.errors import AfscreenError
from afscreen.records.monitoring import MapAlarm, MapTrend, Monitor, Record, RiskPoint, Session
from afscreen.store.database import Store
from afscreen.store.rows import Columns, insert

RecordT = TypeVar("RecordT", bound=Record)
SeriesT = TypeVar("SeriesT", MapTrend, MapAlarm, RiskPoint)

TABLES: Mapping[type[Record], str] = {
    Session: "sessions",
    MapTrend: "map_trends",
    MapAlarm: "map_alarms",
    RiskPoint: "risk_windows",
}

_JSON_COLUMNS = {"parameters", "reasons", "drivers"}


def add_records(db: sqlite3.Connection, *records: Record) -> None:
    """Add records inside `store.writing()`, a session before its own."""
    for record in records:
        insert(db, TABLES[type(record)], to_columns(record))


def load_session(store: Store, session_id: str) -> Session:
    with store.reading() as db:
        row = db.execute("SELECT * FROM sessions WHERE id = ?", (session_id,)).fetchone()
    if row is None:
        raise AfscreenError(f"The store has no session {session_id!r}.")
    return from_columns(Session, dict(row))


def list_sessions(
    store: Store, monitor: Monitor, offset: int = 0, limit: int = 20
) -> tuple[int, list[Session]]:
    """How many there are, and some of them, newest first."""
    with store.reading() as db:
        [total] = db.execute(
            "SELECT count(*) FROM sessions WHERE monitor = ?", (monitor,)
        ).fetchone()
        rows = db.execute(
            "SELECT * FROM sessions WHERE monitor = ? ORDER BY sequence DESC LIMIT ? OFFSET ?",
            (monitor, limit, offset),
        ).fetchall()
    return total, [from_columns(Session, dict(row)) for row in rows]


def load_series(
    store: Store, kind: type[SeriesT], session_id: str, last: int | None = None
) -> list[SeriesT]:
    """A session's records of one kind, oldest first: all of them, or the last so many."""
    with store.reading() as db:
        rows = db.execute(
            f"SELECT * FROM {TABLES[kind]} WHERE session_id = ? ORDER BY sequence DESC LIMIT ?",
            (session_id, -1 if last is None else last),
        ).fetchall()
    return [from_columns(kind, dict(row)) for row in reversed(rows)]


def to_columns(record: Record) -> Columns:
    """A record as the columns of its table."""
    return {
        name: msgspec.json.encode(value).decode() if name in _JSON_COLUMNS else value
        for name, value in msgspec.to_builtins(record).items()
        if name not in {"site", "bed", "voided", "priority", "occurred"}
    }


def from_columns(kind: type[RecordT], columns: Mapping[str, Any]) -> RecordT:
    """The inverse of `to_columns`. Other columns are ignored."""
    values = {
        name: msgspec.json.decode(value) if name in _JSON_COLUMNS else value
        for name, value in columns.items()
    }
    return msgspec.convert(values, kind, strict=False)
