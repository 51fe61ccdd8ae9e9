"""The queries on a MySQL or MariaDB server."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from afscreen.mysql import Cursor
from afscreen.mysql.records import add_record
from afscreen.review.queries.base import Entry, Row
from afscreen.review.repository import Repository
from afscreen.store.errors import DamagedRecordError
from afscreen.store.kinds import KIND_OF, RecordT, from_columns


class ServerRepository(Repository):
    """mysql/schema/2-review.sql describes the columns and indexes that the server has for it."""

    _SCREENS = "screens"
    _ARRIVAL = "device_id, received_at"
    _LOCKED = "FOR UPDATE"

    def __init__(self, db: Cursor) -> None:
        self._db = db

    def devices(self) -> dict[str, str]:
        rows = self._select("SELECT id, name FROM devices ORDER BY name, id")
        return {row["id"]: row["name"] or row["id"][:8] for row in rows}

    def now(self) -> datetime:
        now: datetime = self._select("SELECT UTC_TIMESTAMP(6) AS now")[0]["now"]
        return now.replace(tzinfo=UTC)

    def _select(self, sql: str, *values: object) -> list[Row]:
        self._db.execute(sql.replace("?", "%s"), values)
        return list(self._db.fetchall())

    def _load(
        self, kind: type[RecordT], clauses: str, *values: object
    ) -> Iterator[tuple[Row, RecordT | DamagedRecordError]]:
        for row in self._select(f"SELECT r.* FROM {KIND_OF[kind].table} AS r {clauses}", *values):
            try:
                yield row, from_columns(kind, row)
            except DamagedRecordError as error:
                yield row, error

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._db.connection.begin()
        try:
            yield
            self._db.connection.commit()
        finally:
            if self._db.connection.open:
                self._db.connection.rollback()

    def _insert(self, entry: Entry) -> None:
        add_record(self._db, entry)
