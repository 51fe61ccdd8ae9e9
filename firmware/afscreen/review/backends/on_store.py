"""The queries on the device's own store."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime

from afscreen.review.queries.base import Entry, Row
from afscreen.review.reading import RHYTHM_LABELS
from afscreen.review.repository import Repository
from afscreen.store import Store
from afscreen.store.errors import DamagedRecordError
from afscreen.store.kinds import KIND_OF, RecordT
from afscreen.store.records import add_records
from afscreen.store.seals import select_sealed, unseal

# A store is small enough to work out, when asked, what a server keeps in columns of `screens`.
# mysql/schema/2-review.sql describes each.
_COUNTING = """FROM readings AS c WHERE screen_id = screens.id ORDER BY twelve_lead AND NOT EXISTS (
    SELECT 1 FROM readings WHERE screen_id = c.screen_id AND sequence > c.sequence AND NOT blind
) DESC, sequence DESC LIMIT 1"""
_RHYTHM_LABEL = " ".join(f"WHEN '{each}' THEN '{label}'" for each, label in RHYTHM_LABELS.items())
_REVIEW_COLUMNS = f"""
    study <> '' AS in_study,
    CASE WHEN urgent THEN 2 ELSE verdict = 'af' AND study = '' END AS priority,
    id IN (SELECT screen_id FROM readings) AS reviewed,
    id IN (SELECT screen_id FROM readings UNION SELECT screen_id FROM twelve_leads) AS judged,
    (SELECT sequence {_COUNTING}) AS reading,
    (SELECT label {_COUNTING}) AS label,
    coalesce(
        (SELECT CASE rhythm {_RHYTHM_LABEL} END FROM twelve_leads WHERE screen_id = screens.id
            ORDER BY sequence DESC LIMIT 1),
        (SELECT CASE WHEN twelve_lead THEN label END {_COUNTING})
    ) AS reference,
    (
        SELECT CASE WHEN count(*) < 2 THEN count(*) WHEN count(*) = 2 AND min(label) <> max(label)
            THEN 2 ELSE 3 END
        FROM readings AS own WHERE screen_id = screens.id AND sequence = (
            SELECT max(sequence) FROM readings
            WHERE screen_id = own.screen_id AND reviewer = own.reviewer
        )
    ) AS stage"""


class StoreRepository(Repository):
    _ARRIVAL = "(SELECT id FROM device) AS device_id, NULL AS received_at"
    _SCREENS = f"(SELECT *, {_ARRIVAL}, {_REVIEW_COLUMNS} FROM screens)"
    _LOCKED = ""  # A transaction that writes has the whole store to itself.

    def __init__(self, store: Store) -> None:
        self._store = store
        self._writing: sqlite3.Connection | None = None

    def devices(self) -> dict[str, str]:
        return {self._store.device_id: self._store.device_id[:8]}

    def now(self) -> datetime:
        return datetime.now(UTC)

    def _select(self, sql: str, *values: object) -> list[Row]:
        with self._connection() as db:
            return [_printable(dict(row)) for row in db.execute(sql, values)]

    def _load(
        self, kind: type[RecordT], clauses: str, *values: object
    ) -> Iterator[tuple[Row, RecordT | DamagedRecordError]]:
        for row in self._select(f"{select_sealed(KIND_OF[kind])} {clauses}", *values):
            try:
                with self._connection() as db:
                    record = unseal(db, KIND_OF[kind], row)
            except DamagedRecordError as error:
                yield row, error
            else:
                yield row, record

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            with self._store.writing() as self._writing:
                yield
        finally:
            self._writing = None

    def _insert(self, entry: Entry) -> None:
        with self._connection() as db:
            add_records(db, entry)

    def _connection(self) -> AbstractContextManager[sqlite3.Connection]:
        return nullcontext(self._writing) if self._writing else self._store.reading()


def _printable(row: Row) -> Row:
    """A flipped bit can leave text that is not UTF-8, and so can't be put in a page."""
    return {
        name: value.encode(errors="replace").decode() if isinstance(value, str) else value
        for name, value in row.items()
    }
