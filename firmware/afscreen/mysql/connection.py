"""A connection that can't hang, and can't fall back to plain text."""

import ssl
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pymysql
from pymysql.constants import CLIENT
from pymysql.cursors import DictCursor

from afscreen.mysql.address import Address
from afscreen.mysql.errors import ServerError, explain

Cursor: TypeAlias = DictCursor

#: For connecting, and for each read and write. It lets a screen through at 2 kB/s.
TIMEOUT_S = 15.0

#: The same on every server: a value that doesn't fit is an error, and is never cut short.
_SQL_MODE = "STRICT_ALL_TABLES,ONLY_FULL_GROUP_BY,NO_ENGINE_SUBSTITUTION"


@contextmanager
def connect(
    address: Address, timeout_s: float = TIMEOUT_S, *, for_setup: bool = False
) -> Iterator[Cursor]:
    """A cursor whose rows are dicts. PyMySQL's errors leave the block as `ServerError`.

    Each statement commits by itself, unless `cursor.connection.begin()` was called. `for_setup`
    selects no database, since there may be none yet, and allows several statements in one call.
    """
    try:
        with closing(_open(address, timeout_s, for_setup)) as connection:
            yield connection.cursor(DictCursor)
    except pymysql.Error as error:
        raise explain(error, address) from None


def tls_options(address: Address) -> dict[str, Any]:
    """PyMySQL's arguments. Left to itself it checks no certificate, and accepts plain text."""
    if not address.needs_tls:
        return {"ssl_disabled": True}
    try:
        ca_file = Path(address.ca_file).expanduser() if address.ca_file else None
        context = ssl.create_default_context(cafile=ca_file)
    except OSError:
        raise ServerError(
            f"Can't read a certificate from {address.ca_file}. `ca_file` must be a PEM file."
        ) from None
    return {"ssl": context}


def _open(address: Address, timeout_s: float, for_setup: bool) -> "pymysql.Connection[Any]":
    options = tls_options(address)
    try:
        return pymysql.connect(
            host=address.host,
            port=address.port,
            unix_socket=address.socket or None,
            user=address.user,
            password=address.password.encode(),  # PyMySQL would take it for Latin-1.
            database=None if for_setup else address.database,
            client_flag=CLIENT.MULTI_STATEMENTS if for_setup else 0,
            charset="utf8mb4",
            init_command=f"SET sql_mode = '{_SQL_MODE}', time_zone = '+00:00'",
            autocommit=True,
            connect_timeout=timeout_s,
            read_timeout=timeout_s,
            write_timeout=timeout_s,
            **options,
        )
    except (pymysql.InternalError, struct.error, ValueError, IndexError):
        raise ServerError(
            f"What answers at {address.endpoint} is not a MySQL server. "
            "Check the port, and whether the network wants a sign-in."
        ) from None
