"""The scripts that make the server's tables.

`schema/N-*.sql` make version N, in name order; the table `schema_scripts` lists those that have
run. MySQL can't roll back a `CREATE`, so a script must be safe to run again after a failure.
"""

import re
from dataclasses import dataclass
from importlib.resources import files

import pymysql
from pymysql.constants import ER

from afscreen.mysql.connection import Cursor
from afscreen.mysql.errors import ServerError, error_code

SCHEMA_VERSION = 2

#: MySQL has no `IF NOT EXISTS` for columns and indexes. These errors mean "done already".
_DONE_ALREADY = (ER.DUP_FIELDNAME, ER.DUP_KEYNAME, ER.CANT_DROP_FIELD_OR_KEY)


@dataclass(frozen=True, order=True)
class Script:
    version: int
    name: str
    sql: str

    def run(self, db: Cursor) -> None:
        """A blank line after a semicolon ends each part that may have been done already."""
        for part in re.split(r"(?<=;)\n\n+", self.sql.strip()):
            try:
                run_statements(db, part)
            except pymysql.Error as error:
                if error_code(error) not in _DONE_ALREADY:
                    raise


def run_statements(db: Cursor, sql: str) -> None:
    db.execute(sql)
    while db.nextset():
        pass


def check_schema(db: Cursor) -> None:
    """Raise unless the schema is this afscreen's. Needs SELECT on `schema_scripts`."""
    if missing_scripts(db):
        raise ServerError("The server's schema is out of date. Run `afscreen db init`.")


def missing_scripts(db: Cursor) -> list[Script]:
    db.execute("SELECT name, version FROM schema_scripts")
    applied = {row["name"]: row["version"] for row in db.fetchall()}
    if max(applied.values(), default=0) > SCHEMA_VERSION:
        raise ServerError("The server's schema was made by a newer afscreen. Upgrade this one.")
    return sorted(
        Script(int(file.name.partition("-")[0]), file.name, file.read_text(encoding="utf-8"))
        for file in (files("afscreen.mysql") / "schema").iterdir()
        if file.name.endswith(".sql") and file.name not in applied
    )
