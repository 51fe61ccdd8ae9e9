"""Erasing a patient from the store."""

import sqlite3
from collections import Counter
from collections.abc import Iterable

import msgspec

from afscreen.records.erasure import Erasure, one_site, still_monitored
from afscreen.store.columns import time_text
from afscreen.store.database import Store, StoreError
from afscreen.store.kinds import PARENT_TABLES
from afscreen.store.live import is_running
from afscreen.store.removal import delete_all, parts_of
from afscreen.system import clock


def plan_erasure(store: Store, code: str, site: str | None = None) -> Erasure:
    """All that is under the code now, voided or not."""
    with store.reading() as db:
        found = [
            (table, *row)
            for table in PARENT_TABLES.values()
            for row in db.execute(f"SELECT id, site FROM {table} WHERE patient_code = ?", (code,))
            if site in (None, row["site"])
        ]
        chosen = one_site(code, (its_site for *_, its_site in found))
        counts = Counter(table for table, *_ in found)
        for table, record_id, _ in found:
            if is_running(db, record_id):
                raise still_monitored()
            for part, column in parts_of(db, table).items():
                sql = f"SELECT count(*) FROM {part} WHERE {column} = ?"
                counts[part] += db.execute(sql, (record_id,)).fetchone()[0]
    return Erasure(chosen, {record_id: table for table, record_id, _ in found}, +counts)


def erase(store: Store, erasure: Erasure) -> None:
    with store.writing() as db:
        forget(db, erasure.ids)
    scrub(store)


def scrub(store: Store) -> None:
    """Rewrite the file, so that no byte of what was deleted is left in a free corner of it."""
    try:
        with store.alone() as db:
            db.execute("VACUUM")
        if not _empty_log(store):
            raise StoreError("Another program is reading the store.")
    except StoreError as error:
        raise StoreError(
            f"The records are deleted, but traces may be left in the file. {error} "
            "Then run the same command again."
        ) from error


def follow_server(store: Store, erased_ids: Iterable[str]) -> int:
    """Erase here what was erased on the server. Returns how many screens and sessions went.

    A running session stays for now. So does a record whose code was corrected here without the
    server's knowledge, since it is not that patient's. Neither is sent again.
    """
    with store.reading() as db:
        here = [record_id for record_id in erased_ids if _table_of(db, record_id)]
    if not here:
        return 0
    with store.writing() as db:
        going = [i for i in here if not is_running(db, i) and not _has_unsent_code(db, i)]
        forget(db, going)
        db.executemany(
            "UPDATE outbox SET state = 'erased' WHERE record_id = ?1 OR session_id = ?1"
            " OR record_id IN (SELECT id FROM amendments WHERE screen_id = ?1)",
            [(record_id,) for record_id in here],
        )
    _empty_log(store)
    return len(going)


def forget(db: sqlite3.Connection, record_ids: Iterable[str]) -> None:
    """Delete screens and sessions inside `store.writing()`, and note that they were erased."""
    now = time_text(clock.now().utc)
    for record_id in record_ids:
        db.execute("INSERT OR IGNORE INTO erasures VALUES (?, ?)", (record_id, now))
        if table := _table_of(db, record_id):
            if table == "sessions":  # No monitor may resume it.
                db.execute("DELETE FROM memos WHERE instr(value, ?)", (record_id,))
            [code] = db.execute(
                f"SELECT patient_code FROM {table} WHERE id = ?", (record_id,)
            ).fetchone()
            if code:
                as_json = msgspec.json.encode(code).decode()
                db.execute("DELETE FROM memos WHERE instr(value, ':' || ?)", (as_json,))
            delete_all(db, table, record_id)


def _table_of(db: sqlite3.Connection, record_id: str) -> str | None:
    for table in PARENT_TABLES.values():
        if db.execute(f"SELECT 1 FROM {table} WHERE id = ?", (record_id,)).fetchone():
            return table
    return None


def _has_unsent_code(db: sqlite3.Connection, record_id: str) -> bool:
    found = db.execute(
        "SELECT 1 FROM amendments AS a JOIN outbox AS o ON o.record_id = a.id"
        " WHERE (a.screen_id = ?1 OR a.session_id = ?1) AND patient_code IS NOT NULL"
        " AND state != 'uploaded'",
        (record_id,),
    )
    return found.fetchone() is not None


def _empty_log(store: Store) -> bool:
    """SQLite's log holds earlier copies of pages. False if a reader kept it from being emptied."""
    with store.alone() as db:
        return not db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
