"""Making room on a card that is nearly full, from what the server has confirmed."""

import sqlite3
from collections.abc import Iterator

from afscreen.store.database import Store

#: Well above the 16 MB at which screens stop, and days of continuous monitoring.
PRUNE_BELOW_BYTES = 64 << 20
#: Going a little further keeps it from starting again with each new record.
PRUNE_UP_TO_BYTES = 80 << 20

#: Rows to a transaction: few enough that a screen never waits long to be saved, and that the
#: transaction's own log fits on the card.
_STEP_ROWS = 100

# The newest session of each monitor may still be running.
_PRUNABLE = """
    SELECT sequence, kind, record_id FROM outbox NOT INDEXED
    WHERE sequence >= ? AND state = 'uploaded' AND (
        kind = 'screens'
        OR kind = 'sessions'
        AND record_id NOT IN (SELECT id FROM sessions WHERE sequence IN (
            SELECT max(sequence) FROM sessions GROUP BY monitor))
        AND NOT EXISTS (SELECT 1 FROM outbox AS own
            WHERE own.session_id = outbox.record_id AND own.state IN ('waiting', 'refused'))
    )
    ORDER BY sequence LIMIT 1
"""


def prune(store: Store) -> int:
    """Delete the oldest uploaded screens and sessions if need be, and return how many."""
    if store.free_bytes() >= PRUNE_BELOW_BYTES:
        return 0
    deleted = 0
    for deleted, _ in enumerate(_delete_oldest(store), 1):  # noqa: B007
        if store.free_bytes() >= PRUNE_UP_TO_BYTES:
            break
    return deleted


def _delete_oldest(store: Store) -> Iterator[None]:
    """Yields after each screen or whole session. Each step checks afresh that it may go."""
    place = 0
    while True:
        with store.writing() as db:
            if not (oldest := db.execute(_PRUNABLE, (place,)).fetchone()):
                return
            place, kind, record_id = oldest
            if kind == "sessions" and _delete_some_of_session(db, record_id):
                continue
            db.execute(f"DELETE FROM {kind} WHERE id = ?", (record_id,))
        yield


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
