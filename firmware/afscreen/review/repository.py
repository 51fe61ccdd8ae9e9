"""Everything the review reads and writes, in SQL that MySQL and SQLite both accept."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, ClassVar

import msgspec

from afscreen.analysis.result import Verdict
from afscreen.analysis.samples import MAX_FS, MIN_FS
from afscreen.errors import AfscreenError
from afscreen.evaluation.reference import Label
from afscreen.export import Trend
from afscreen.records.monitoring import MapAlarm, MapTrend, RiskPoint, Session
from afscreen.records.screen import ScreenRecord
from afscreen.review.listing import (
    PAGE_ROWS,
    Filters,
    ListedScreen,
    Page,
    ScreenList,
    Status,
    nearest_page,
)
from afscreen.review.reading import Reading
from afscreen.store import monitoring, screens
from afscreen.store.monitoring import SeriesT
from afscreen.store.rows import Columns
from afscreen.system.clock import Timestamp

Row = Mapping[str, Any]

_LATEST_READING = (
    "readings AS r ON r.screen_id = s.id"
    " AND r.sequence = (SELECT max(sequence) FROM readings WHERE screen_id = s.id)"
)


class NotFoundError(AfscreenError):
    """No record has that id."""


class DamagedRecordError(AfscreenError):
    """One record can't be decoded, though the others may be fine."""


@dataclass(frozen=True)
class Arrival:
    """Where a record came from. Only a server notes when it came."""

    device: str  # Its name, or else the start of its id.
    received_at: datetime | None


@dataclass(frozen=True)
class Judged:
    """A screen that is not simulated, with its latest reading."""

    screen_id: str
    patient_code: str
    verdict: Verdict
    label: Label

    @property
    def patient(self) -> str:
        """A screen without a code counts as a patient of its own."""
        code = self.patient_code.strip()
        return f"code {code}" if code else f"screen {self.screen_id}"


class Repository(ABC):
    """An open connection to the records, for one thread."""

    #: A table or subquery with the columns of the server's `screens`.
    _SCREENS: ClassVar[str]
    #: What to select from any table for its `device_id` and `received_at`.
    _ARRIVAL: ClassVar[str]

    @abstractmethod
    def devices(self) -> dict[str, str]:
        """Each device's name by its id, in the order of the names."""

    @abstractmethod
    def _select(self, sql: str, *values: object) -> list[Row]:
        """`sql` has a `?` for each value."""

    @abstractmethod
    def _insert_reading(self, columns: Columns) -> None: ...

    def screens(self, filters: Filters, number: int = 1, *, af_first: bool = True) -> ScreenList:
        """Newest first, by arrival rather than by clocks. A page past the end gives the last."""
        where, values = _where(filters, filters.status)
        order = "ORDER BY " + ("s.is_af DESC, " if af_first else "") + "s.sequence DESC"
        counts = self._counts(filters)
        total = counts[filters.status]
        number = nearest_page(number, total)
        # The page is chosen from an index alone, so only its own rows are read.
        rows = self._select(
            "SELECT s.id, recorded_at, s.clock_trusted, patient_code, simulated, verdict,"
            " heart_rate_bpm, device_id, label, reviewer"
            f" FROM (SELECT sequence FROM {self._SCREENS} AS s {where} {order} LIMIT ? OFFSET ?)"
            f" AS chosen JOIN {self._SCREENS} AS s ON s.sequence = chosen.sequence"
            f" LEFT JOIN {_LATEST_READING} {order}",
            *values,
            PAGE_ROWS,
            (number - 1) * PAGE_ROWS,
        )
        return ScreenList([_listed(row) for row in rows], number, total, counts)

    def screen(self, screen_id: str) -> ScreenRecord:
        row = self._by_id("screens", "*", screen_id, "screen")
        with _decoding("screen", screen_id):
            record = screens.from_columns(row)
            _check(record)
        return record

    def screen_arrival(self, screen_id: str) -> Arrival:
        return self._arrival(self._by_id("screens", self._ARRIVAL, screen_id, "screen"))

    def readings(self, screen_id: str) -> list[Reading]:
        """The latest first."""
        sql = "SELECT * FROM readings WHERE screen_id = ? ORDER BY sequence DESC"
        return [
            Reading(
                screen_id=row["screen_id"],
                label=Label(row["label"]),
                twelve_lead=bool(row["twelve_lead"]),
                note=row["note"],
                reviewer=row["reviewer"],
                made=_timestamp(row, "read_at"),
            )
            for row in self._select(sql, screen_id)
        ]

    def add_reading(self, reading: Reading) -> None:
        self._insert_reading(
            {
                "screen_id": self._by_id("screens", "id", reading.screen_id, "screen")["id"],
                "label": reading.label.value,
                "twelve_lead": int(reading.twelve_lead),
                "note": reading.note,
                "reviewer": reading.reviewer,
                "read_at": reading.made.utc.isoformat(timespec="microseconds"),
                "clock_trusted": int(reading.made.trusted),
            }
        )

    def judged(self, *, twelve_lead_only: bool = False) -> list[Judged]:
        rows = self._select(
            f"SELECT s.id, patient_code, verdict, label FROM screens AS s JOIN {_LATEST_READING}"
            " WHERE simulated = 0 AND twelve_lead >= ? ORDER BY s.sequence",
            int(twelve_lead_only),
        )
        return [
            Judged(row["id"], row["patient_code"], Verdict(row["verdict"]), Label(row["label"]))
            for row in rows
        ]

    def verdict_counts(self) -> dict[Verdict, int]:
        """Of all screens that are not simulated, reviewed or not."""
        sql = "SELECT verdict, count(*) AS n FROM screens WHERE simulated = 0 GROUP BY verdict"
        found = {row["verdict"]: row["n"] for row in self._select(sql)}
        return {verdict: found.get(verdict, 0) for verdict in Verdict}

    def pseudonym_key(self) -> bytes:
        return bytes(self._select("SELECT secret FROM pseudonym_key")[0]["secret"])

    def sessions(self, patient_code: str | None = None, number: int = 1) -> Page[Session]:
        """Newest first."""
        values = [] if patient_code is None else [patient_code]
        source = "sessions" + (" WHERE patient_code = ?" if values else "")
        total = self._select(f"SELECT count(*) AS n FROM {source}", *values)[0]["n"]
        number = nearest_page(number, total)
        sql = f"SELECT * FROM {source} ORDER BY sequence DESC LIMIT ? OFFSET ?"
        rows = self._select(sql, *values, PAGE_ROWS, (number - 1) * PAGE_ROWS)
        return Page([_session(row) for row in rows], number, total)

    def trend(self, session_id: str) -> Trend:
        session = _session(self._by_id("sessions", "*", session_id, "monitor session"))
        return Trend(
            session,
            minutes=self._series(MapTrend, session_id, "start_s"),
            alarms=self._series(MapAlarm, session_id, "time_s"),
            points=self._series(RiskPoint, session_id, "start_s"),
        )

    def session_arrival(self, session_id: str) -> Arrival:
        return self._arrival(self._by_id("sessions", self._ARRIVAL, session_id, "monitor session"))

    def _counts(self, filters: Filters) -> dict[Status, int]:
        where, values = _where(filters, Status.ALL)
        [row] = self._select(
            f"SELECT count(*) AS total, sum(reviewed) AS done FROM {self._SCREENS} AS s {where}",
            *values,
        )
        total, done = row["total"], int(row["done"] or 0)
        return {Status.WAITING: total - done, Status.REVIEWED: done, Status.ALL: total}

    def _series(self, kind: type[SeriesT], session_id: str, time: str) -> list[SeriesT]:
        """In order of time, which may not be the order in which they arrived."""
        table = monitoring.TABLES[kind]
        sql = f"SELECT * FROM {table} WHERE session_id = ? ORDER BY {time}, sequence"
        rows = self._select(sql, session_id)
        with _decoding("monitor session", session_id):
            return [monitoring.from_columns(kind, row) for row in rows]

    def _arrival(self, row: Row) -> Arrival:
        device = self.devices().get(row["device_id"], row["device_id"][:8])
        return Arrival(device, row["received_at"] and row["received_at"].replace(tzinfo=UTC))

    def _by_id(self, table: str, columns: str, record_id: str, what: str) -> Row:
        if rows := self._select(f"SELECT {columns} FROM {table} WHERE id = ?", record_id):
            return rows[0]
        raise NotFoundError(f"There is no such {what} here. Check the address.")


def _where(filters: Filters, status: Status) -> tuple[str, list[object]]:
    wanted = {
        "reviewed": None if status is Status.ALL else status is Status.REVIEWED,
        "verdict": filters.verdict and filters.verdict.value,
        "patient_code": filters.patient_code,
        "device_id": filters.device_id,
        "simulated": filters.simulated,
    }
    given = {column: value for column, value in wanted.items() if value is not None}
    conditions = " AND ".join(f"{column} = ?" for column in given)
    return f"WHERE {conditions}" if given else "", list(given.values())


def _check(record: ScreenRecord) -> None:
    """A checksum shows that a screen arrived as it was sent, not that it makes sense."""
    capture, result = record.capture, record.result
    if not (
        MIN_FS <= capture.fs <= MAX_FS
        and capture.mv_per_count > 0
        and capture.lead_off.size == capture.counts.size
        and len(result.irregular_beats) == len(result.beats_s)
    ):
        raise ValueError("the screen's parts disagree")


def _listed(row: Row) -> ListedScreen:
    return ListedScreen(
        id=row["id"],
        recorded=_timestamp(row, "recorded_at"),
        patient_code=row["patient_code"],
        simulated=bool(row["simulated"]),
        verdict=Verdict(row["verdict"]),
        heart_rate_bpm=row["heart_rate_bpm"],
        device_id=row["device_id"],
        label=row["label"] and Label(row["label"]),
        reviewer=row["reviewer"],
    )


def _session(row: Row) -> Session:
    with _decoding("monitor session", row["id"]):
        return monitoring.from_columns(Session, row)


def _timestamp(row: Row, column: str) -> Timestamp:
    return Timestamp(datetime.fromisoformat(row[column]), bool(row["clock_trusted"]))


@contextmanager
def _decoding(what: str, record_id: str) -> Iterator[None]:
    try:
        yield
    except (zlib.error, msgspec.DecodeError, ValueError):
        raise DamagedRecordError(
            f"The {what} {record_id!r} is damaged, or is from a newer afscreen. "
            "Upgrade this one, or restore the record from a backup."
        ) from None
