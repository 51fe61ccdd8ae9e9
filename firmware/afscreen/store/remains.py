"""Telling which table each row of a damaged file came from, by the types of its values.

The file's own schema may be gone, so the shapes are those of a new store of each version.
"""

import re
import sqlite3
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from afscreen.store.columns import TIME_PATTERN, Columns, Row, Value
from afscreen.store.database import connect
from afscreen.store.kinds import KIND_IN
from afscreen.store.pages import scan
from afscreen.store.upgrade import SCHEMA_VERSION, schema_statements, with_functions

_TYPES: Mapping[str, type] = {"TEXT": str, "INTEGER": int, "REAL": float, "BLOB": bytes}


def is_id(value: object) -> bool:
    return _matches("[0-9a-f]{32}", value)


def _matches(pattern: str, value: object) -> bool:
    return isinstance(value, str) and re.fullmatch(pattern, value) is not None


#: For the tables whose shapes are alike, or so plain that noise could have them.
_TELLS: Mapping[str, Callable[[Row], bool]] = {
    "outbox": lambda row: row["kind"] in KIND_IN or is_id(row["record_id"]),
    "access_log": lambda row: _matches(TIME_PATTERN, row["logged_at"]),
    "erasures": lambda row: is_id(row["id"]) and _matches(TIME_PATTERN, row["erased_at"]),
    "identities": lambda row: is_id(row["id"]) and _matches("([0-9a-f]{64})?", row["place"]),
    "device": lambda row: is_id(row["id"]) and _matches("([0-9a-f]{64})?", row["place"]),
    "memos": lambda row: _matches("[a-z][a-z_-]{0,30}", row["name"]),
    "pseudonym_key": lambda row: len(row["secret"]) == 32,
}


@dataclass(frozen=True)
class _Shape:
    table: str
    columns: list[sqlite3.Row]  # as `PRAGMA table_info` gives them
    defaults: Columns  # of the columns that later versions added
    has_rowid: bool

    def fit(self, rowid: int | None, values: list[Value]) -> Columns | None:
        if self.has_rowid != (rowid is not None):
            return None
        row = dict(self.defaults)
        for column, stored in zip(self.columns, values, strict=True):
            value = stored
            if column["name"] == "sequence":
                value = rowid if stored is None else None
            elif column["type"] == "REAL" and isinstance(stored, int):
                value = float(stored)
            required = column["notnull"] or column["pk"]
            if not isinstance(value, _TYPES[column["type"]]) and (required or value is not None):
                return None
            row[column["name"]] = value
        return row if self.table not in _TELLS or _TELLS[self.table](row) else None


def remains(path: Path, tables: Collection[str]) -> Iterator[tuple[str, Columns]]:
    """The rows of the file that could be of these tables, with the columns that they have today."""
    shapes = [shape for shape in _shapes() if shape.table in tables]
    for rowid, values in scan(path):
        for shape in shapes:
            if len(shape.columns) == len(values) and (row := shape.fit(rowid, values)):
                yield shape.table, row


@cache
def _shapes() -> list[_Shape]:
    versions = {}
    with closing(with_functions(connect(":memory:"))) as db:
        for version in range(1, SCHEMA_VERSION + 1):
            for statement in schema_statements(version):
                db.execute(statement)
            for table in db.execute("SELECT * FROM pragma_table_list WHERE strict").fetchall():
                columns = db.execute(f"PRAGMA table_info({table['name']})").fetchall()
                versions[table["name"], len(columns)] = (columns, not table["wr"])
        return [
            _Shape(table, columns, _defaults(db, table), has_rowid)
            for (table, _), (columns, has_rowid) in versions.items()
        ]


def _defaults(db: sqlite3.Connection, table: str) -> Columns:
    return {
        column["name"]: db.execute(f"SELECT {column['dflt_value'] or 'NULL'}").fetchone()[0]
        for column in db.execute(f"PRAGMA table_info({table})").fetchall()
    }
