"""Accounts that can do one job and nothing else, and their repair after a restore.

Each may call the database's procedures, which check who is calling. That right is on the database,
since one on a procedure is lost whenever a restore or an upgrade drops the procedure.
"""

import hashlib
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import pymysql

from afscreen.errors import AfscreenError
from afscreen.mysql.address import Address
from afscreen.mysql.connection import Cursor, connect
from afscreen.mysql.errors import ServerError, is_about_the_statement
from afscreen.mysql.schema_scripts import check_schema

MAX_DEVICE_NAME_LENGTH = 64

#: `admit` in routines/devices.sql knows the accounts by these.
DEVICE_PREFIX = "afd_"
_REVIEW_PREFIX = "afreview_"
_MAX_USER_LENGTH = 32  # MySQL's limit.

#: Some servers come with a nameless account at localhost, which would hide one made only for `%`.
_HOSTS = ("%", "localhost")

#: The review page may read every table, but for these. An UPDATE lets it lock a row.
_REVIEW_RIGHTS = {
    "accounts": "",
    "lineage": "",
    "devices": "SELECT (id, name)",
    "screens": "SELECT, UPDATE (reviewed)",
    "sessions": "SELECT, UPDATE (voided)",
    "access_log": "SELECT, INSERT",
    "live_status": "SELECT, DELETE",
}


def add_device(admin: Address, device_id: str, name: str = "") -> Address:
    """Make a device's account, or give it a new password. Returns what the device connects to."""
    user = device_user(device_id)
    if len(name) > MAX_DEVICE_NAME_LENGTH or not name.isprintable():
        raise AfscreenError(f"A device's name is up to {MAX_DEVICE_NAME_LENGTH} printable letters.")
    with connect(admin) as db:
        check_schema(db)
        account = _create_account(db, admin, user)
        db.execute(
            "INSERT INTO devices VALUES (%(id)s, %(name)s, %(user)s, UTC_TIMESTAMP())"
            " ON DUPLICATE KEY UPDATE name = IF(%(name)s = '', name, %(name)s), account = %(user)s",
            {"id": device_id, "name": name, "user": user},
        )
    return account


def add_review_account(admin: Address) -> Address:
    """Make the review page's account, or give it a new password."""
    with connect(admin) as db:
        check_schema(db)
        return _create_account(db, admin, _review_user(admin.database))


def remove_device(admin: Address, device_id: str) -> None:
    """Shut a device out, even one that is connected now. Its records and its name stay.

    Its account stays too, with a password that nobody knows. Were it dropped, the repair after a
    restore would make it again, with the password that the lost device has.
    """
    user = device_user(device_id)
    with connect(admin) as db:
        check_schema(db)
        if not db.execute("SELECT 1 FROM devices WHERE id = %s", (device_id,)):
            raise AfscreenError(f"The server knows no device {device_id}. Check the id.")
        db.execute("UPDATE devices SET account = NULL WHERE id = %s", (device_id,))
        db.execute(
            "UPDATE lineage SET borrows = NULL WHERE device_id = %s OR borrows = %s",
            (device_id, user),
        )
        _new_login(db, user, admin.needs_tls)
        db.execute("DELETE FROM accounts WHERE name = %s", (user,))


def device_user(device_id: str) -> str:
    if not re.fullmatch("[0-9a-f]{32}", device_id):
        raise AfscreenError("A device's id is 32 hex digits. It is under Settings, About.")
    return (DEVICE_PREFIX + device_id)[:_MAX_USER_LENGTH]


def repair_accounts(db: Cursor, database: str, report: Callable[[str], None]) -> None:
    """Give every account its rights, and make again any that the server has lost."""
    db.execute(
        "SELECT account FROM devices WHERE account IS NOT NULL UNION SELECT name FROM accounts"
    )
    users = {row["account"] for row in db.fetchall()}
    try:
        db.execute("SELECT User AS user, Host AS host FROM mysql.user")
    except pymysql.OperationalError:
        if users:
            raise ServerError(
                "To keep the devices' accounts working, `db init` needs SELECT on mysql.*. "
                "Run it as an administrator who has that."
            ) from None
        return
    logins = {(row["user"], row["host"]) for row in db.fetchall()}
    present = {user for user, _ in logins}
    users |= _stranded_devices(db) | ({_review_user(database)} & present)
    for user in sorted(users - present):
        if _recall(db, user):
            logins |= {(user, host) for host in _HOSTS}
            report(f"Made the account {user} again, with the password that it had")
        else:
            report(f"The account {user} is gone, and its password with it. Add it again")
    for user, host in sorted(logins):
        if user in users:
            _grant(db, database, user, host)
            _remember(db, user)


def _create_account(db: Cursor, admin: Address, user: str) -> Address:
    """If `admin` uses TLS, the server holds the new account to it too."""
    password = _new_login(db, user, admin.needs_tls)
    for host in _HOSTS:
        _grant(db, admin.database, user, host)
    db.execute("DELETE FROM accounts WHERE name = %s", (user,))
    with suppress(pymysql.OperationalError):  # An administrator who can't read the hash.
        _remember(db, user)
    return replace(admin, user=user, password=password)


def _review_user(database: str) -> str:
    """Accounts belong to the whole server, so each database needs a name of its own."""
    return _REVIEW_PREFIX + hashlib.sha256(database.encode()).hexdigest()[:12]


def _stranded_devices(db: Cursor) -> set[str]:
    """Accounts that release 0.1.0 made since the backup: the restore left them no right at all."""
    db.execute(
        "SELECT User AS user FROM mysql.user WHERE User LIKE 'afd\\_%'"
        " AND User NOT IN (SELECT User FROM mysql.db UNION SELECT User FROM mysql.procs_priv)"
    )
    users = {row["user"] for row in db.fetchall()}
    db.execute("SELECT id FROM devices WHERE account IS NULL")
    return users - {device_user(row["id"]) for row in db.fetchall()}


def _new_login(db: Cursor, user: str, needs_tls: bool) -> str:
    """Make an account afresh, with no rights. Returns its random password."""
    # The suffix is for servers whose rules want each class of character.
    password = secrets.token_urlsafe(24) + "-aA1"
    db.execute("SELECT VERSION() AS version")
    if "MariaDB" in db.fetchall()[0]["version"]:
        # MySQL blanks a password in its logs. MariaDB doesn't, so it is sent only the hash.
        digest = hashlib.sha1(hashlib.sha1(password.encode()).digest()).hexdigest()
        _create_user(db, user, "BY PASSWORD %s", [f"*{digest.upper()}"], needs_tls)
    else:
        _create_user(db, user, "BY %s", [password], needs_tls)
    return password


def _create_user(db: Cursor, user: str, how: str, secrets_: list[str], needs_tls: bool) -> None:
    for host in _HOSTS:
        db.execute("DROP USER IF EXISTS %s@%s", (user, host))
        db.execute(
            f"CREATE USER %s@%s IDENTIFIED {how} REQUIRE {'SSL' if needs_tls else 'NONE'}",
            (user, host, *secrets_),
        )


def _grant(db: Cursor, database: str, user: str, host: str) -> None:
    """The account must exist, or MariaDB would make it, with no password."""
    account = db.mogrify("%s@%s", (user, host))
    # In a GRANT, `_` matches any character, unless MySQL's `partial_revokes` is on.
    literal = db.execute("SHOW VARIABLES WHERE Variable_name = 'partial_revokes' AND Value = 'ON'")
    pattern = database if literal else database.replace("_", "\\_")
    db.execute(f"GRANT EXECUTE ON `{pattern}`.* TO {account}")
    if user.startswith(_REVIEW_PREFIX):
        db.execute("SHOW TABLES")
        for [table] in [row.values() for row in db.fetchall()]:
            if rights := _REVIEW_RIGHTS.get(table, "SELECT"):
                db.execute(f"GRANT {rights} ON TABLE `{table}` TO {account}")


def _remember(db: Cursor, user: str) -> None:
    db.execute(
        "REPLACE INTO accounts SELECT User, plugin, authentication_string, ssl_type != ''"
        " FROM mysql.user WHERE User = %s AND authentication_string != '' LIMIT 1",
        (user,),
    )


def _recall(db: Cursor, user: str) -> bool:
    """False if no hash was kept, or if it is of a kind that this server doesn't know."""
    if not db.execute("SELECT * FROM accounts WHERE name = %s", (user,)):
        return False
    [kept] = db.fetchall()
    try:
        login = [kept["plugin"], kept["hash"].decode()]
        _create_user(db, user, "WITH %s AS %s", login, kept["needs_tls"])
    except pymysql.Error as error:
        if not is_about_the_statement(error):
            raise
        return False
    return True
