"""Saving and loading any kind of record."""

import logging
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from afscreen.errors import AfscreenError
from afscreen.store.columns import Row
from afscreen.store.database import Store, StoreError
from afscreen.store.kinds import (
    KIND_OF,
    AnyRecord,
    DamagedRecordError,
    Kind,
    RecordT,
    amending_sql,
)
from afscreen.store.rows import insert
from afscreen.store.seals import enter, mark_damaged, select_sealed, unseal

log = logging.getLogger(__name__)


def add_records(db: sqlite3.Connection, *records: AnyRecord) -> None:
    """Add records inside `store.writing()`, a screen or a session before its own.

    Adding one again changes nothing, so a failed save can be repeated. Raises InvalidRecordError.
    """
    for record in records:
        kind = KIND_OF[type(record)]
        add_row(db, kind, kind.to_columns(record))


def add_row(db: sqlite3.Connection, kind: Kind, columns: Row) -> None:
    if not insert(db, kind.table, columns):
        return
    enter(db, kind, columns)
    if kind.table == "amendments":
        for parent in kind.parents:
            db.execute(amending_sql(parent, f":{parent}"), columns)
    elif kind.table == "session_ends":
        db.execute("DELETE FROM live_status WHERE session_id = :session_id", columns)


def load_record(store: Store, record: type[RecordT], record_id: str) -> RecordT:
    """Raises DamagedRecordError rather than give what may be wrong."""
    kind = KIND_OF[record]
    with store.reading() as db:
        row = db.execute(f"{select_sealed(kind)} WHERE r.id = ?", (record_id,)).fetchone()
        if row is None:
            raise AfscreenError(f"The store has no {kind.noun} {record_id!r}.")
        loaded: RecordT = unseal(db, kind, dict(row))
    return loaded


def load_records(store: Store, record: type[RecordT], clauses: str, *values: Any) -> list[RecordT]:
    """The records that SQL `clauses` choose from the table `r`. Damaged ones are set aside."""
    kind = KIND_OF[record]
    sound, damaged = [], []
    with store.reading() as db:
        for row in db.execute(f"{select_sealed(kind)} {clauses}", values).fetchall():
            try:
                sound.append(unseal(db, kind, dict(row)))
            except DamagedRecordError as error:
                if row["standing"] != "damaged":
                    damaged.append((row["id"], error))
    with suppress(StoreError):  # A full card is no reason to withhold the sound ones.
        set_aside(store, kind, damaged)
    return sound


def set_aside(store: Store, kind: Kind, damaged: Iterable[tuple[str, AfscreenError]]) -> None:
    """Mark records, by id, so that they are neither listed, uploaded nor pruned."""
    for record_id, error in damaged:
        log.warning("%s", error)
        with store.writing() as db:
            mark_damaged(db, kind, record_id, str(error))


def not_set_aside(kind: Kind) -> str:
    """A condition on the table `r`, which needs no more of a row than its index entry."""
    return (
        f"r.sequence NOT IN (SELECT sequence FROM {kind.table} WHERE id IN"
        f" (SELECT record_id FROM outbox WHERE state = 'damaged' AND kind = '{kind.table}'))"
    )
