"""The monitors' sessions and records in the store."""

from typing import TypeVar

from afscreen.records.monitoring import Monitor, Record, Session
from afscreen.store.database import Store
from afscreen.store.kinds import KIND_OF
from afscreen.store.records import add_records as add_records
from afscreen.store.records import load_record, load_records, not_set_aside

SeriesT = TypeVar("SeriesT", bound=Record)


def load_session(store: Store, session_id: str) -> Session:
    return load_record(store, Session, session_id)


def list_sessions(
    store: Store, monitor: Monitor, offset: int = 0, limit: int = 20
) -> tuple[int, list[Session]]:
    """How many there are, and some of them, newest first."""
    where = f"WHERE monitor = ? AND {not_set_aside(KIND_OF[Session])}"
    page = f"{where} ORDER BY r.sequence DESC LIMIT ? OFFSET ?"
    sessions = load_records(store, Session, page, monitor, limit, offset)
    with store.reading() as db:
        [total] = db.execute(f"SELECT count(*) FROM sessions AS r {where}", (monitor,)).fetchone()
    return total, sessions


def load_series(
    store: Store, kind: type[SeriesT], session_id: str, last: int | None = None
) -> list[SeriesT]:
    """A session's records of one kind, oldest first: all of them, or the last so many."""
    newest = "WHERE r.session_id = ? ORDER BY r.sequence DESC LIMIT ?"
    return load_records(store, kind, newest, session_id, -1 if last is None else last)[::-1]
