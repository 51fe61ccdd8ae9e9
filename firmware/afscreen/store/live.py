"""The running monitors' status, for a central station that reads this store."""

import sqlite3
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

import msgspec

from afscreen.records.live import LiveStatus
from afscreen.store.columns import time_text
from afscreen.store.database import Store

#: A session whose status is newer than this is running.
RUNNING_WITHIN_S = 30


def save_live(store: Store, statuses: Iterable[LiveStatus]) -> None:
    """Replace them all. To spare the card it is not synced: a power cut makes it stale anyway."""
    now = time_text(datetime.now(UTC))
    with store.with_pragma("synchronous", "NORMAL"), store.writing() as db:
        db.execute("DELETE FROM live_status")
        db.executemany(
            "INSERT INTO live_status SELECT id, ?1, ?2, ?3, ?4 FROM device"
            " WHERE NOT EXISTS (SELECT 1 FROM session_ends WHERE session_id = ?2)",
            [(s.session.monitor, s.session.id, now, status_text(s)) for s in statuses],
        )


def status_text(status: LiveStatus) -> str:
    return msgspec.json.encode(status).decode()


def is_running(db: sqlite3.Connection, session_id: str) -> bool:
    since = time_text(datetime.now(UTC) - timedelta(seconds=RUNNING_WITHIN_S))
    sql = "SELECT 1 FROM live_status WHERE session_id = ? AND seen_at > ?"
    return db.execute(sql, (session_id, since)).fetchone() is not None
