"""Creating the database, bringing it up to date, and repairing it after a restore."""

from collections.abc import Callable

from afscreen.mysql import procedures
from afscreen.mysql.accounts import repair_accounts
from afscreen.mysql.address import Address
from afscreen.mysql.connection import Cursor, connect
from afscreen.mysql.erasure import delete_erased
from afscreen.mysql.errors import ServerError
from afscreen.mysql.schema_scripts import SCHEMA_VERSION as SCHEMA_VERSION
from afscreen.mysql.schema_scripts import check_schema as check_schema
from afscreen.mysql.schema_scripts import missing_scripts, run_statements
from afscreen.store.kinds import PARENT_TABLES, amending_sql

#: A later script may have to index a large table.
_SETUP_TIMEOUT_S = 3600.0
_LOCK_WAIT_S = 10


def init_database(address: Address, report: Callable[[str], None] = lambda _: None) -> list[str]:
    """Run the scripts that have not run yet, and return their names.

    Whether or not there are any, make the procedures afresh and repair the accounts. `report` is
    told of each account that was lost.
    """
    with connect(address, for_setup=True):
        pass  # Find a silent server by the usual timeout, before waiting on the long one.
    with connect(address, _SETUP_TIMEOUT_S, for_setup=True) as db:
        db.execute("SELECT GET_LOCK('afscreen db init', %s) AS held", (_LOCK_WAIT_S,))
        if not db.fetchall()[0]["held"]:
            raise ServerError("Another `afscreen db init` is under way. Wait for it to end.")
        _claim(db, address)
        missing = missing_scripts(db)
        for script in missing:
            script.run(db)
        repair_accounts(db, address.database, report)
        for definition in procedures.definitions():
            run_statements(db, definition)
        delete_erased(db)
        if missing:
            _derive_columns(db)
        db.executemany(
            "INSERT INTO schema_scripts VALUES (%s, %s, UTC_TIMESTAMP())",
            [(script.name, script.version) for script in missing],
        )
    return [script.name for script in missing]


def _derive_columns(db: Cursor) -> None:
    """Fill in what screens and sessions take from their readings and amendments."""
    db.connection.begin()
    db.execute("SELECT screen_id FROM readings UNION SELECT screen_id FROM twelve_leads")
    db.executemany("CALL refresh_screen(%(screen_id)s)", db.fetchall())
    for parent in PARENT_TABLES:
        db.execute(f"SELECT DISTINCT {parent} AS id FROM amendments WHERE {parent} IS NOT NULL")
        db.executemany(amending_sql(parent, "%(id)s"), db.fetchall())
    db.connection.commit()


def _claim(db: Cursor, address: Address) -> None:
    db.execute(f"CREATE DATABASE IF NOT EXISTS `{address.database}`")
    db.execute(f"USE `{address.database}`")
    is_ours = db.execute("SHOW TABLES LIKE 'schema\\_scripts'")
    if not is_ours and db.execute("SHOW TABLES"):
        raise ServerError(f"{address} holds another program's tables. Name another database.")
    # New tables and the procedures' parameters take the database's character set. A dump lacks it.
    db.execute(f"ALTER DATABASE `{address.database}` CHARACTER SET utf8mb4 COLLATE utf8mb4_bin")
    db.execute(
        "CREATE TABLE IF NOT EXISTS schema_scripts (name VARCHAR(100) PRIMARY KEY,"
        " version INT NOT NULL, applied_at DATETIME NOT NULL) ENGINE = InnoDB"
    )
