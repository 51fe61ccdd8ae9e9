"""Making room on a card that is nearly full, from what the server has confirmed."""

import sqlite3
import time

from afscreen.store.database import Store

#: Well above the 16 MB at which screens stop, and days of continuous monitoring.
PRUNE_BELOW_BYTES = 64 << 20

#: Rows to a transaction: few enough that its own log fits on the card.
_STEP_ROWS = 500
#: SQLite keeps no queue for its lock, so without a gap a screen could wait until pruning ended.
_PAUSE_S = 0.03

# A reviewer's reading is nowhere else, and the newest session of each monitor may be running.
_OLDEST_PRUNABLE = """
    SELECT sequence, kind, record_id FROM outbox WHERE state = 'uploaded' AND kind = 'screens'
        AND record_id NOT IN (SELECT screen_id FROM readings)
    UNION ALL
    SELECT sequence, kind, record_id FROM outbox WHERE state = 'uploaded' AND kind = 'sessions'
        AND record_id NOT IN (
            SELECT id FROM sessions
            WHERE sequence IN (SELECT max(sequence) FROM sessions GROUP BY monitor))
        AND NOT EXISTS (
            SELECT 1 FROM outbox AS own INDEXED BY outbox_by_session
            WHERE own.session_id = outbox.record_id AND own.state IN ('waiting', 'refused'))
    ORDER BY sequence LIMIT 1
"""


def prune(store: Store) -> int:
    """Delete the oldest uploaded screens and sessions until there is room. Returns how many."""
    deleted = 0
    while store.free_bytes() < PRUNE_BELOW_BYTES and _delete_oldest(store):
        deleted += 1
    return deleted


def _delete_oldest(store: Store) -> bool:
    """Delete a screen or a whole session, if one may go. Each step checks that afresh."""
    done = False
    while not done:
        with store.writing() as db:
            if not (oldest := db.execute(_OLDEST_PRUNABLE).fetchone()):
                return False
            _, kind, record_id = oldest
            if done := kind == "screens" or not _delete_some_of_session(db, record_id):
                db.execute(f"DELETE FROM {kind} WHERE id = ?", (record_id,))
        time.sleep(_PAUSE_S)
    return True


def _delete_some_of_session(db: sqlite3.Connection, session_id: str) -> bool:
    """False once nothing is left in any table that has a `session_id`, uploaded or not."""
    tables = db.execute(
        "SELECT t.name, (SELECT group_concat(name) FROM pragma_table_info(t.name) WHERE pk)"
        " FROM sqlite_schema AS t JOIN pragma_table_info(t.name) AS c"
        " WHERE t.type = 'table' AND t.name != 'outbox' AND c.name = 'session_id'"
    ).fetchall()
    for table, primary_key in tables:
        key = primary_key or "rowid"
        some = f"SELECT {key} FROM {table} WHERE session_id = ? LIMIT {_STEP_ROWS}"
        if db.execute(f"DELETE FROM {table} WHERE ({key}) IN ({some})", (session_id,)).rowcount:
            return True
    return False
