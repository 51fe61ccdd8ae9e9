"""The two places that records are read from: a MySQL server, and the device's own store."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, TypeAlias

from afscreen.mysql import Address, Cursor, connect
from afscreen.mysql.accounts import DEVICE_PREFIX, create_account
from afscreen.mysql.address import URL_VARIABLE
from afscreen.mysql.setup import check_schema
from afscreen.review.repository import Repository, Row
from afscreen.settings import load_settings
from afscreen.store import Store
from afscreen.store.monitoring import TABLES
from afscreen.store.rows import Columns, insert
from afscreen.system.paths import Home

_GRANTS = {
    "screens": "SELECT, UPDATE (reviewed)",
    "readings": "SELECT, INSERT",
    "devices": "SELECT (id, name)",
    **dict.fromkeys([*TABLES.values(), "pseudonym_key", "schema_scripts"], "SELECT"),
}


@dataclass(frozen=True)
class ServerSource:
    address: Address
    is_server: ClassVar[bool] = True

    def __str__(self) -> str:
        return f"MySQL server {self.address}"

    @contextmanager
    def open(self) -> Iterator[Repository]:
        with connect(self.address) as db:
            check_schema(db)
            yield _ServerRepository(db)


@dataclass(frozen=True)
class StoreSource:
    path: Path
    is_server: ClassVar[bool] = False

    def __str__(self) -> str:
        return "this device’s own store"

    @contextmanager
    def open(self) -> Iterator[Repository]:
        with Store(self.path) as store:
            yield _StoreRepository(store)


Source: TypeAlias = ServerSource | StoreSource


def configured_source(home: Home) -> Source:
    """The first server account that is not a device's, since those can't read; else the store."""
    settings = load_settings(home)
    review, upload = settings.review, settings.upload
    overriding = os.environ.get(URL_VARIABLE), review if review.url else upload
    for url, table in (overriding, (review.url, review), (upload.url, upload)):
        if url:
            address = Address.parse(url, table.tls, table.ca_file)
            if not address.user.startswith(DEVICE_PREFIX):
                return ServerSource(address)
    return StoreSource(home.store)


def add_server_account(admin: Address) -> Address:
    """Make the account that reads records and adds readings, or give it a new password."""
    # Accounts belong to the whole server, so each database needs a name of its own.
    user = "afreview_" + hashlib.sha256(admin.database.encode()).hexdigest()[:12]
    with connect(admin) as db:
        check_schema(db)
        return create_account(db, admin, user, _GRANTS)


class _ServerRepository(Repository):
    _SCREENS = "screens"
    _ARRIVAL = "device_id, received_at"

    def __init__(self, db: Cursor) -> None:
        self._db = db

    def devices(self) -> dict[str, str]:
        rows = self._select("SELECT id, name FROM devices ORDER BY name, id")
        return {row["id"]: row["name"] or row["id"][:8] for row in rows}

    def _select(self, sql: str, *values: object) -> list[Row]:
        self._db.execute(sql.replace("?", "%s"), values)
        return list(self._db.fetchall())

    def _insert_reading(self, columns: Columns) -> None:
        places = ", ".join(f"%({name})s" for name in columns)
        self._db.connection.begin()
        # The screen is locked first. The other way round, two reviewers of it could deadlock.
        self._db.execute("UPDATE screens SET reviewed = 1 WHERE id = %(screen_id)s", columns)
        self._db.execute(f"INSERT INTO readings ({', '.join(columns)}) VALUES ({places})", columns)
        self._db.connection.commit()


class _StoreRepository(Repository):
    _ARRIVAL = "(SELECT id FROM device) AS device_id, NULL AS received_at"
    _SCREENS = (
        "(SELECT *, verdict = 'af' AS is_af, id IN (SELECT screen_id FROM readings) AS reviewed,"
        f" {_ARRIVAL} FROM screens)"
    )

    def __init__(self, store: Store) -> None:
        self._store = store

    def devices(self) -> dict[str, str]:
        return {self._store.device_id: self._store.device_id[:8]}

    def _select(self, sql: str, *values: object) -> list[Row]:
        with self._store.reading() as db:
            return [dict(row) for row in db.execute(sql, values)]

    def _insert_reading(self, columns: Columns) -> None:
        with self._store.writing() as db:
            insert(db, "readings", columns)
