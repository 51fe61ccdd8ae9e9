"""What the queries need of a store or a server, and how they meet a bad row."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, ClassVar

from afscreen.errors import AfscreenError
from afscreen.records.amendment import Amendment
from afscreen.records.reading import Reading, TwelveLead
from afscreen.store.errors import DamagedRecordError
from afscreen.store.kinds import KIND_OF, RecordT

Row = Mapping[str, Any]
#: What a reviewer can add.
Entry = Reading | TwelveLead | Amendment

#: Any zone can show a time in these years.
_YEARS = range(1900, 9000)


class NotFoundError(AfscreenError):
    """No record has that id."""

    def __init__(self, noun: str) -> None:
        super().__init__(f"There is no such {noun} here. Check the address.")


@dataclass(frozen=True)
class Arrival:
    """Where a record came from. Only a server notes when it came."""

    device: str  # Its name, or else the start of its id.
    received_at: datetime | None


class Queries(ABC):
    """An open connection to the records, for one thread."""

    #: A table or subquery with the columns of the server's `screens`.
    _SCREENS: ClassVar[str]
    #: What to select from any table for its `device_id` and `received_at`.
    _ARRIVAL: ClassVar[str]
    #: Ends a SELECT whose rows nobody else may change until the transaction is over.
    _LOCKED: ClassVar[str]

    @abstractmethod
    def devices(self) -> dict[str, str]:
        """Each device's name by its id, in the order of the names."""

    @abstractmethod
    def now(self) -> datetime:
        """By the clock that stamps a monitor's live status."""

    @abstractmethod
    def _select(self, sql: str, *values: object) -> list[Row]:
        """`sql` has a `?` for each value. Within `_transaction` it may also write."""

    @abstractmethod
    def _load(
        self, kind: type[RecordT], clauses: str, *values: object
    ) -> Iterator[tuple[Row, RecordT | DamagedRecordError]]:
        """Each row that `clauses` choose from the table `r`, with its record or else its fault."""

    @abstractmethod
    def _transaction(self) -> AbstractContextManager[object]:
        """All or nothing."""

    @abstractmethod
    def _insert(self, entry: Entry) -> None:
        """Only within `_transaction`."""

    def _by_id(self, table: str, columns: str, record_id: str, what: str, end: str = "") -> Row:
        if rows := self._select(f"SELECT {columns} FROM {table} WHERE id = ? {end}", record_id):
            return rows[0]
        raise NotFoundError(what)

    def _record(self, kind: type[RecordT], record_id: str) -> RecordT:
        for _, record in self._load(kind, "WHERE r.id = ?", record_id):
            if isinstance(record, DamagedRecordError):
                raise record
            return record
        raise NotFoundError(KIND_OF[kind].noun)

    def _records(
        self, kind: type[RecordT], clauses: str, *values: object
    ) -> tuple[list[RecordT], int]:
        """Those that are whole, and how many are not."""
        found = [record for _, record in self._load(kind, clauses, *values)]
        whole = [record for record in found if not isinstance(record, DamagedRecordError)]
        return whole, len(found) - len(whole)

    def _arrival(self, table: str, record_id: str, what: str) -> Arrival:
        row = self._by_id(table, self._ARRIVAL, record_id, what)
        device = self.devices().get(row["device_id"], row["device_id"][:8])
        return Arrival(device, moment(row["received_at"]))


def places(values: Collection[object]) -> str:
    """What follows IN. An empty list matches nothing."""
    return f"({', '.join('?' * len(values)) or 'NULL'})"


def where(conditions: Mapping[str, object]) -> tuple[str, list[object]]:
    """Each condition has one `?`. Those whose value is None are left out."""
    given = {sql: value for sql, value in conditions.items() if value is not None}
    return f"WHERE {' AND '.join(given)}" if given else "", list(given.values())


def moment(value: object) -> datetime | None:
    """A column's time, which is in UTC unless it says otherwise. None if it makes no sense."""
    try:
        found = datetime.fromisoformat(str(value))
    except ValueError:
        return None
    return found.replace(tzinfo=found.tzinfo or UTC) if found.year in _YEARS else None
