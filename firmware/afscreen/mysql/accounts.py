"""Accounts that can do one job and nothing else."""

import hashlib
import re
import secrets
from collections.abc import Mapping
from dataclasses import replace

from afscreen.errors import AfscreenError
from afscreen.mysql.address import Address
from afscreen.mysql.connection import Cursor, connect
from afscreen.mysql.setup import check_schema
from afscreen.store.monitoring import TABLES

MAX_DEVICE_NAME_LENGTH = 64

#: `admit` in schema/1-uploads.sql knows a device's account by this.
DEVICE_PREFIX = "afd_"
_MAX_USER_LENGTH = 32  # MySQL's limit.

#: Some servers come with a nameless account at localhost, which would hide one made only for `%`.
_HOSTS = ("%", "localhost")

_DEVICE_GRANTS = {f"add_{table}": "EXECUTE" for table in ("screens", *TABLES.values())}


def add_device(admin: Address, device_id: str, name: str = "") -> Address:
    """Make a device's account, or give it a new password. Returns what the device connects to."""
    user = device_user(device_id)
    if len(name) > MAX_DEVICE_NAME_LENGTH or not name.isprintable():
        raise AfscreenError(f"A device's name is up to {MAX_DEVICE_NAME_LENGTH} printable letters.")
    with connect(admin) as db:
        check_schema(db)
        account = create_account(db, admin, user, _DEVICE_GRANTS)
        db.execute(
            "INSERT INTO devices VALUES (%(id)s, %(name)s, %(user)s, UTC_TIMESTAMP())"
            " ON DUPLICATE KEY UPDATE name = IF(%(name)s = '', name, %(name)s), account = %(user)s",
            {"id": device_id, "name": name, "user": user},
        )
    return account


def remove_device(admin: Address, device_id: str) -> None:
    """Shut a device out, even one that is connected now. Its records and its name stay."""
    user = device_user(device_id)
    with connect(admin) as db:
        check_schema(db)
        if not db.execute("SELECT 1 FROM devices WHERE id = %s", (device_id,)):
            raise AfscreenError(f"The server knows no device {device_id}. Check the id.")
        db.execute("UPDATE devices SET account = NULL WHERE id = %s", (device_id,))
        _drop_account(db, user)


def device_user(device_id: str) -> str:
    if not re.fullmatch("[0-9a-f]{32}", device_id):
        raise AfscreenError("A device's id is 32 hex digits. It is under Settings, About.")
    return (DEVICE_PREFIX + device_id)[:_MAX_USER_LENGTH]


def create_account(db: Cursor, admin: Address, user: str, grants: Mapping[str, str]) -> Address:
    """Make an account afresh, with a random password and only these rights.

    `grants` maps a table or procedure to privileges, such as `{"screens": "SELECT"}`. They are SQL,
    so never a user's text. If `admin` uses TLS, the server holds the new account to it too.
    """
    # The suffix is for servers whose rules want each class of character.
    password = secrets.token_urlsafe(24) + "-aA1"
    db.execute("SELECT VERSION() AS version")
    if "MariaDB" in db.fetchall()[0]["version"]:
        # MySQL blanks a password in its logs. MariaDB doesn't, so it is sent only the hash.
        digest = hashlib.sha1(hashlib.sha1(password.encode()).digest()).hexdigest()
        clause, secret = "IDENTIFIED BY PASSWORD", f"*{digest.upper()}"
    else:
        clause, secret = "IDENTIFIED BY", password
    require = "SSL" if admin.needs_tls else "NONE"
    _drop_account(db, user)
    for host in _HOSTS:
        db.execute(f"CREATE USER %s@%s {clause} %s REQUIRE {require}", (user, host, secret))
        for name, privileges in grants.items():
            kind = "PROCEDURE" if privileges == "EXECUTE" else "TABLE"
            db.execute(f"GRANT {privileges} ON {kind} `{name}` TO %s@%s", (user, host))
    return replace(admin, user=user, password=password)


def _drop_account(db: Cursor, user: str) -> None:
    for host in _HOSTS:
        db.execute("DROP USER IF EXISTS %s@%s", (user, host))
