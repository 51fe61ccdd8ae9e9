"""Deleting a screen or a session with all that belongs to it, for pruning and for erasure."""

import sqlite3

from afscreen.store.kinds import KIND_IN, PARENT_TABLES

_PARENT_COLUMNS = {table: column for column, table in PARENT_TABLES.items()}

#: A record's random id touches a page in each of two indexes. Other rows lie side by side.
_STEP_RECORDS = 50
_STEP_ROWS = 1000


def parts_of(db: sqlite3.Connection, table: str) -> dict[str, str]:
    """Each table with rows that belong to a row of `table`, and the column that says so.

    Amendments come last, since a screen or a session is damaged without its own.
    """
    column = _PARENT_COLUMNS[table]
    found = db.execute(
        "SELECT t.name FROM sqlite_schema AS t JOIN pragma_table_info(t.name) AS c"
        " WHERE t.type = 'table' AND t.name != 'outbox' AND c.name = ?"
        " ORDER BY t.name = 'amendments'",
        (column,),
    )
    return {row["name"]: column for row in found}


def delete_all(db: sqlite3.Connection, table: str, record_id: str) -> None:
    for part, column in parts_of(db, table).items():
        _delete(db, part, column, record_id)
    _delete(db, table, "id", record_id)


def delete_some(db: sqlite3.Connection, table: str, record_id: str) -> bool:
    """One step of `delete_all`, whose log fits in the store's reserve. True once all is gone."""
    for part, column in parts_of(db, table).items():
        limit = _STEP_RECORDS if part in KIND_IN else _STEP_ROWS
        if part != "amendments" and _delete(db, part, column, record_id, limit):
            return False
    delete_all(db, table, record_id)
    return True


def _delete(db: sqlite3.Connection, table: str, column: str, value: str, limit: int = -1) -> int:
    chosen = f"FROM {table} WHERE {column} = :value LIMIT :limit"
    values = {"value": value, "limit": limit, "table": table}
    if table in KIND_IN:
        values["ids"] = db.execute(
            f"SELECT json_group_array(id) FROM (SELECT id {chosen})", values
        ).fetchone()[0]
        ids = "(SELECT value FROM json_each(:ids))"
        db.execute(f"DELETE FROM outbox WHERE record_id IN {ids} AND kind = :table", values)
        return db.execute(f"DELETE FROM {table} WHERE id IN {ids}", values).rowcount
    primary = db.execute("SELECT group_concat(name) FROM pragma_table_info(?) WHERE pk", (table,))
    key = primary.fetchone()[0] or "rowid"
    return db.execute(
        f"DELETE FROM {table} WHERE ({key}) IN (SELECT {key} {chosen})", values
    ).rowcount
