"""What the store holds of a risk session besides its windows."""

import sqlite3
from collections.abc import Iterator
from itertools import count

from afscreen.records.capture import Capture
from afscreen.store.columns import capture_from_columns, capture_to_columns
from afscreen.store.database import Store
from afscreen.store.rows import insert, is_intact


def add_signal(db: sqlite3.Connection, session_id: str, piece: int, capture: Capture) -> None:
    """Add the next piece of ECG, counted from 0, inside `store.writing()`."""
    columns = {"session_id": session_id, "piece": piece, **capture_to_columns(capture)}
    insert(db, "risk_signal", columns)


def load_signal(store: Store, session_id: str) -> Iterator[Capture]:
    """The pieces in order. Feeding their `ecg_mv` to a `RiskMonitor` gives the windows again."""
    for piece in count():
        with store.reading() as db:
            row = db.execute(
                "SELECT * FROM risk_signal WHERE session_id = ? AND piece = ?", (session_id, piece)
            ).fetchone()
        if row is None:
            return
        if not is_intact(dict(row)):
            raise store.damaged()
        yield capture_from_columns(dict(row))
