"""Screens in the store."""

from datetime import datetime

from afscreen.records.listing import ScreenRow, ScreenRows
from afscreen.records.screen import ScreenRecord
from afscreen.store.columns import time_text
from afscreen.store.database import Store
from afscreen.store.kinds import KIND_OF
from afscreen.store.records import add_records, load_record, load_records, not_set_aside


def save_screen(store: Store, record: ScreenRecord) -> None:
    """Saving the same record again changes nothing, so a failed save can be repeated."""
    with store.writing() as db:
        add_records(db, record)


def load_screen(store: Store, screen_id: str) -> ScreenRecord:
    return load_record(store, ScreenRecord, screen_id)


def list_screens(
    store: Store,
    offset: int = 0,
    limit: int = 20,
    *,
    patient_code: str | None = None,
    site: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> ScreenRows:
    """Newest first, by order of saving rather than by a clock that may be wrong.

    A screen at `since` is included, and one at `until` is not. Damaged screens are left out.
    """
    filters = {
        "patient_code = ?": patient_code,
        "site = ?": site,
        "recorded_at >= ?": since and time_text(since),
        "recorded_at < ?": until and time_text(until),
    }
    given = {condition: value for condition, value in filters.items() if value is not None}
    where = "WHERE " + " AND ".join([not_set_aside(KIND_OF[ScreenRecord]), *given])
    chosen = f"SELECT r.sequence FROM screens AS r {where} ORDER BY 1 DESC LIMIT ? OFFSET ?"
    page = f"WHERE r.sequence IN ({chosen}) ORDER BY r.sequence DESC"
    screens = load_records(store, ScreenRecord, page, *given.values(), limit, offset)
    with store.reading() as db:
        count = f"SELECT count(*) FROM screens AS r {where}"
        [total] = db.execute(count, list(given.values())).fetchone()
    return ScreenRows(offset, total, tuple(map(ScreenRow.of, screens)))
