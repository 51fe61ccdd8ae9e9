"""Bringing an older store up to date."""

import sqlite3
from collections.abc import Iterator
from importlib.resources import files

from afscreen.store.kinds import KINDS
from afscreen.store.seals import digest, enter

#: `schema/N-*.sql` take a store from version N - 1 to N. A released script is never edited.
SCHEMA_VERSION = 2


def upgrade(db: sqlite3.Connection, version: int) -> None:
    """From `version`, inside the caller's transaction."""
    db.create_function("id_from", -1, id_from, deterministic=True)
    for step in range(version + 1, SCHEMA_VERSION + 1):
        for statement in schema_statements(step):
            db.execute(statement)
    if version == 1:  # It had no seals, and didn't upload readings.
        for kind in KINDS:
            for row in db.execute(f"SELECT * FROM {kind.table} ORDER BY sequence"):
                enter(db, kind, dict(row))
    db.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")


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
