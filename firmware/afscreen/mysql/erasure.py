"""Erasing a patient from the server."""

from collections import Counter

from afscreen.mysql.connection import Cursor
from afscreen.records.erasure import Erasure, one_site, still_monitored
from afscreen.store.kinds import KINDS, PARENT_TABLES
from afscreen.store.live import RUNNING_WITHIN_S

TIMEOUT_S = 600.0

#: Each table, with the column that names a screen or a session; those two come last.
_TABLES = (
    ("live_status", "session_id"),
    *((kind.table, column) for kind in KINDS for column in kind.parents),
    *((table, "id") for table in PARENT_TABLES.values()),
)


def plan_erasure(db: Cursor, code: str, site: str | None = None) -> Erasure:
    """All that is under the code now, voided or not."""
    found = []
    for table in PARENT_TABLES.values():
        db.execute(f"SELECT id, site FROM {table} WHERE patient_code = %s", (code,))
        found += [(table, row) for row in db.fetchall() if site in (None, row["site"])]
    chosen = one_site(code, (row["site"] for _, row in found))
    ids = {row["id"]: table for table, row in found}
    counts: Counter[str] = Counter()
    if ids:
        if db.execute(
            "SELECT 1 FROM live_status WHERE session_id IN %s"
            " AND seen_at > UTC_TIMESTAMP() - INTERVAL %s SECOND",
            (list(ids), RUNNING_WITHIN_S),
        ):
            raise still_monitored()
        for table, column in reversed(_TABLES):
            db.execute(f"SELECT count(*) AS n FROM {table} WHERE {column} IN %s", (list(ids),))
            counts[table] += db.fetchall()[0]["n"]
    return Erasure(chosen, ids, +counts)


def erase(db: Cursor, erasure: Erasure) -> None:
    """The ids are noted first, so that no device can send the records again as they go."""
    for record_id, table in erasure.ids.items():
        db.execute(
            f"INSERT IGNORE INTO erasures SELECT id, device_id, UTC_TIMESTAMP() FROM {table}"
            " WHERE id = %s",
            (record_id,),
        )
    delete_erased(db)


def delete_erased(db: Cursor) -> None:
    """Delete whatever is noted as erased, including what an older dump has brought back."""
    db.connection.begin()
    for table, column in _TABLES:
        db.execute(
            f"DELETE {table} FROM erasures STRAIGHT_JOIN {table} ON {table}.{column} = erasures.id"
        )
    db.connection.commit()
