"""Making room on a card that is nearly full, from what the server says that it still holds."""

import sqlite3
import time
from collections.abc import Callable, Sequence

from afscreen.store.database import Store
from afscreen.store.kinds import KINDS
from afscreen.store.outbox import Entry, entries
from afscreen.store.removal import delete_some

#: Well above the 16 MB at which screens stop, and days of continuous monitoring.
PRUNE_BELOW_BYTES = 64 << 20

#: SQLite keeps no queue for its lock, so without a gap a screen could wait until pruning ended.
_PAUSE_S = 0.03


def _own_entries(subject: str) -> str:
    """A condition for the outbox's rows of a screen or a session, and of all that belongs to it."""
    of_screen = " UNION ALL ".join(
        f"SELECT id FROM {kind.table} WHERE screen_id = {subject}"
        for kind in KINDS
        if "screen_id" in kind.parents
    )
    return f"(session_id = {subject} OR record_id IN (SELECT {subject} UNION ALL {of_screen}))"


def _is_all_uploaded(subject: str) -> str:
    return (
        f"NOT EXISTS (SELECT 1 FROM outbox WHERE {_own_entries(subject)} AND +state != 'uploaded')"
    )


# The newest session of each monitor may be running.
_OLDEST_PRUNABLE = f"""
        SELECT sequence, kind, record_id FROM outbox AS root
        WHERE state = 'uploaded' AND kind = :kind AND {_is_all_uploaded("root.record_id")}
            AND record_id NOT IN (
                SELECT id FROM sessions
                WHERE sequence IN (SELECT max(sequence) FROM sessions GROUP BY monitor))
        ORDER BY sequence LIMIT 1
"""


def wants_pruning(store: Store) -> bool:
    return _next_to_go(store) is not None


def prune(store: Store, is_held: Callable[[Sequence[Entry]], bool]) -> int:
    """Delete the oldest uploaded screens and sessions until there is room. Returns how many.

    `is_held` asks the server about each one and its records, just before it goes.
    """
    deleted = 0
    while oldest := _next_to_go(store):
        with store.reading() as db:
            own = entries(db, _own_entries("?1"), oldest["record_id"])
            [newest] = db.execute("SELECT max(sequence) FROM outbox").fetchone()
        if not is_held(own):
            break
        deleted += _delete(store, oldest["kind"], oldest["record_id"], newest)
    return deleted


def _next_to_go(store: Store) -> sqlite3.Row | None:
    if store.free_bytes() >= PRUNE_BELOW_BYTES:
        return None
    with store.reading() as db:
        oldest = (db.execute(_OLDEST_PRUNABLE, {"kind": kind}) for kind in ("screens", "sessions"))
        rows: list[sqlite3.Row] = [row for found in oldest for row in found]
    return min(rows, key=lambda row: row["sequence"], default=None)


def _delete(store: Store, table: str, record_id: str, newest_then: int) -> bool:
    """False if it has gained a record since the server was asked. Each step checks that afresh."""
    done = False
    while not done:
        # Overwriting what is deleted would take as much room in the log as it frees.
        with store.with_pragma("secure_delete", "FAST"), store.writing() as db:
            if entries(db, f"{_own_entries('?1')} AND sequence > ?2", record_id, newest_then):
                return False
            done = delete_some(db, table, record_id)
        time.sleep(_PAUSE_S)
    return True
