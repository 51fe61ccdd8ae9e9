"""Creating the database, and bringing its schema up to date.

`schema/N-*.sql` make version N, in name order; the table `schema_scripts` lists those that have
run. MySQL can't roll back a `CREATE`, so a script must be safe to run again after a failure.
"""

from dataclasses import dataclass
from importlib.resources import files

from afscreen.mysql.address import Address
from afscreen.mysql.connection import Cursor, connect
from afscreen.mysql.errors import ServerError

SCHEMA_VERSION = 1

#: A later script may have to index a large table.
_SETUP_TIMEOUT_S = 600.0
_LOCK_WAIT_S = 10


@dataclass(frozen=True, order=True)
class Script:
    version: int
    name: str
    sql: str


def init_database(address: Address) -> list[str]:
    """Run the scripts that have not run yet, and return their names."""
    with connect(address, for_setup=True):
        pass  # Find a silent server by the usual timeout, before waiting on the long one.
    with connect(address, _SETUP_TIMEOUT_S, for_setup=True) as db:
        db.execute("SELECT GET_LOCK('afscreen db init', %s) AS held", (_LOCK_WAIT_S,))
        if not db.fetchall()[0]["held"]:
            raise ServerError("Another `afscreen db init` is under way. Wait for it to end.")
        _claim(db, address)
        missing = _missing_scripts(db)
        for script in missing:
            db.execute(script.sql)
            while db.nextset():
                pass
            db.execute(
                "INSERT INTO schema_scripts VALUES (%s, %s, UTC_TIMESTAMP())",
                (script.name, script.version),
            )
    return [script.name for script in missing]


def check_schema(db: Cursor) -> None:
    """Raise unless the schema is this afscreen's. Needs SELECT on `schema_scripts`."""
    if _missing_scripts(db):
        raise ServerError("The server's schema is out of date. Run `afscreen db init`.")


def _claim(db: Cursor, address: Address) -> None:
    db.execute(f"CREATE DATABASE IF NOT EXISTS `{address.database}`")
    db.execute(f"USE `{address.database}`")
    if db.execute("SHOW TABLES LIKE 'schema\\_scripts'"):
        return
    if db.execute("SHOW TABLES"):
        raise ServerError(f"{address} holds another program's tables. Name another database.")
    # Tables and the procedures' parameters all take the database's character set.
    db.execute(f"ALTER DATABASE `{address.database}` CHARACTER SET utf8mb4 COLLATE utf8mb4_bin")
    db.execute(
        "CREATE TABLE schema_scripts (name VARCHAR(100) PRIMARY KEY, version INT NOT NULL,"
        " applied_at DATETIME NOT NULL) ENGINE = InnoDB"
    )


def _missing_scripts(db: Cursor) -> list[Script]:
    db.execute("SELECT name, version FROM schema_scripts")
    applied = {row["name"]: row["version"] for row in db.fetchall()}
    if max(applied.values(), default=0) > SCHEMA_VERSION:
        raise ServerError("The server's schema was made by a newer afscreen. Upgrade this one.")
    return sorted(
        Script(int(file.name.partition("-")[0]), file.name, file.read_text(encoding="utf-8"))
        for file in (files("afscreen.mysql") / "schema").iterdir()
        if file.name.endswith(".sql") and file.name not in applied
    )
