"""Bringing an older store up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import cache
from importlib.resources import files

from afscreen.store.kinds import KINDS
from afscreen.store.seals import digest, enter

#: `schema/N-*.sql` take a store from version N - 1 to N. A released script is never edited.
SCHEMA_VERSION = 2

APPLICATION_ID = int.from_bytes(b"AFSC")


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """From `version`, inside the caller's transaction."""
    with_functions(db)
    for step in range(version + 1, SCHEMA_VERSION + 1):
        for statement in schema_statements(step):
            db.execute(statement)
    if version == 1:  # It had no seals, and didn't upload readings.
        for kind in KINDS:
            for row in db.execute(f"SELECT * FROM {kind.table} ORDER BY sequence"):
                enter(db, kind, dict(row))
    db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def has_our_columns(db: sqlite3.Connection) -> bool:
    """False if the text of the schema is damaged, which SQLite's own check can't tell."""
    return our_columns() <= columns_of(db)


@cache
def our_columns() -> set[tuple[object, ...]]:
    with closing(sqlite3.connect(":memory:")) as new:
        upgrade(new, 0)
        return columns_of(new)


def columns_of(db: sqlite3.Connection) -> set[tuple[object, ...]]:
    """Every column of every table; none if the schema can't be read."""
    sql = (
        'SELECT t.name, c.cid, c.name, c.type, c."notnull", c.dflt_value FROM sqlite_schema AS t'
        " JOIN pragma_table_xinfo(t.name) AS c WHERE t.type = 'table'"
    )
    try:
        return set(map(tuple, db.execute(sql)))
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        return set()


def with_functions(db: sqlite3.Connection) -> sqlite3.Connection:
    """Give a connection the functions that the scripts call."""
    db.create_function("id_from", -1, id_from, deterministic=True)
    return db


def id_from(*values: object) -> str:
    """An id for a row that had none. Each copy of a store gives the row the same one."""
    return digest(repr(values))[:32]


def schema_statements(version: int) -> Iterator[str]:
    """One at a time, because `executescript` would commit the transaction around them."""
    for script in sorted((files("afscreen.store") / "schema").iterdir(), key=lambda f: f.name):
        if script.name.startswith(f"{version}-"):
            statement = ""
            for line in script.read_text(encoding="utf-8").splitlines(keepends=True):
                statement += line
                if sqlite3.complete_statement(statement):
                    yield statement
                    statement = ""
