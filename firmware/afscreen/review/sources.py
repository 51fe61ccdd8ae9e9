"""The two places that records are read from: a MySQL server, and the device's own store."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, TypeAlias

from afscreen.mysql import Address, connect
from afscreen.mysql.accounts import DEVICE_PREFIX, add_review_account
from afscreen.mysql.address import URL_VARIABLE
from afscreen.mysql.setup import check_schema
from afscreen.review.backends.on_server import ServerRepository
from afscreen.review.backends.on_store import StoreRepository
from afscreen.review.repository import Repository
from afscreen.settings import load_settings
from afscreen.store import Store
from afscreen.system.paths import Home

add_server_account = add_review_account  # Its name in release 0.1.0.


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
            yield ServerRepository(db)


@dataclass(frozen=True)
class StoreSource:
    path: Path
    is_server: ClassVar[bool] = False

    def __str__(self) -> str:
        return "this device’s own store"

    @contextmanager
    def open(self) -> Iterator[Repository]:
        with Store(self.path) as store:
            yield StoreRepository(store)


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
