"""Each kind of record that is stored and uploaded, described once.

A row of `KINDS` and the record's dataclass give its columns, its checks, its seal, its place in
the upload, the server's procedure for it, and its part in pruning, erasure and salvage. Only the
two `CREATE TABLE`s are written by hand, and a test holds them to this description.
"""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias, TypeVar, get_type_hints

import msgspec

from afscreen.analysis.result import ScreenResult
from afscreen.records.amendment import Amendment
from afscreen.records.base import Record
from afscreen.records.monitoring import (
    AfEpisode,
    Alarm,
    MapTrend,
    RiskPoint,
    Session,
    SessionEnd,
    SignalStrip,
)
from afscreen.records.reading import Reading, TwelveLead
from afscreen.records.screen import ScreenRecord
from afscreen.store.columns import Column, Columns, Field, Row
from afscreen.store.errors import DamagedRecordError as DamagedRecordError
from afscreen.store.errors import InvalidRecordError as InvalidRecordError

AnyRecord: TypeAlias = Record | ScreenRecord
RecordT = TypeVar("RecordT", bound=AnyRecord)

#: A record belongs to the screen or session that one of these columns names.
PARENT_TABLES = {"screen_id": "screens", "session_id": "sessions"}

_UNREADABLE = (ValueError, TypeError, OverflowError, RecursionError, msgspec.MsgspecError)


@dataclass(frozen=True, eq=False)
class Kind:
    """
    Attributes:
        released: The columns that release 0.1.0 sent, in its order. Its devices still send those.
        copied: Attributes of the record's `result` that are also columns, for lists to use.
        time_column: The name of its `Timestamp`'s column, if not that of the field plus `_at`.
        express: The central station needs it, so it never waits behind a backlog.
        by_page: The review page may add one.
        check: Raises ValueError if a record's fields disagree.
    """

    record: type[AnyRecord]
    table: str
    noun: str
    released: str = ""
    copied: tuple[str, ...] = ()
    time_column: str = ""
    express: bool = False
    by_page: bool = False
    check: Callable[[Any], None] = field(default=lambda _: None)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """What is sealed and sent: the released columns, then the others."""
        found = {c.name: c for part in (*self._fields, *self._copies) for c in part.columns}
        return (*(found.pop(name) for name in self.released.split()), *found.values())

    @cached_property
    def added(self) -> Columns:
        """The columns that came after the release, with the values that its rows have in them."""
        if not self.released:
            return {}
        defaults: Columns = {}
        for source, parts in ((self.record, self._fields), (ScreenResult, self._copies)):
            for part in parts:
                if part.columns[0].name not in self.released.split():
                    defaults |= part.to_columns(getattr(source, part.name))
        return defaults

    @cached_property
    def parents(self) -> dict[str, str]:
        """Its columns among `PARENT_TABLES`. A screen or a session has none."""
        return {c.name: PARENT_TABLES[c.name] for c in self.columns if c.name in PARENT_TABLES}

    def to_columns(self, record: Any) -> Columns:
        """Raises InvalidRecordError for a record that could not be read back."""
        columns: Columns = {}
        try:
            for part in self._fields:
                columns |= part.to_columns(getattr(record, part.name))
            columns |= self._copied_from(record)
            self._decode(columns)
        except _UNREADABLE as error:
            raise InvalidRecordError(f"The {self.noun} can't be saved: {error}.") from None
        return columns

    def from_columns(self, row: Row) -> Any:
        """The inverse of `to_columns`, for a row of a store or a server, with its amendments."""
        try:
            return self._decode(row)
        except _UNREADABLE as error:
            raise DamagedRecordError(self.noun, row["id"], str(error)) from None

    def _decode(self, row: Row) -> Any:
        values = {part.name: part.from_columns(row) for part in self._fields}
        if not self.parents:
            values["voided"] = bool(row.get("voided"))
        record = self.record(**values)
        for name, value in self._copied_from(record).items():
            if row[name] != value:
                raise ValueError(f"its {name} is not that of its result")
        self.check(record)
        return record

    def _copied_from(self, record: Any) -> Columns:
        copies = (part.to_columns(getattr(record.result, part.name)) for part in self._copies)
        return {name: value for copy in copies for name, value in copy.items()}

    @cached_property
    def _fields(self) -> list[Field]:
        hints = get_type_hints(self.record, include_extras=True)
        # Whether a screen or a session is void is for its amendments to say, and is never sent.
        is_root = not hints.keys() & PARENT_TABLES.keys()
        return [
            Field(part.name, hints[part.name], self.time_column)
            for part in dataclasses.fields(self.record)
            if not (is_root and part.name == "voided")
        ]

    @cached_property
    def _copies(self) -> list[Field]:
        return [Field(name, get_type_hints(ScreenResult)[name]) for name in self.copied]


def _check_screen(screen: ScreenRecord) -> None:
    result = screen.result
    if len(result.irregular_beats) != len(result.beats_s):
        raise ValueError("its beats and their marks differ in number")


#: In the order of upload: the most urgent first, and each after what it belongs to.
KINDS = (
    Kind(
        Session,
        "sessions",
        "session",
        released="id monitor started_at clock_trusted patient_code simulated",
        express=True,
    ),
    Kind(Alarm, "map_alarms", "alarm", released="id session_id time_s cause action", express=True),
    Kind(SessionEnd, "session_ends", "end of a session", express=True),
    Kind(
        ScreenRecord,
        "screens",
        "screen",
        released="id recorded_at clock_trusted patient_code simulated verdict heart_rate_bpm"
        " provenance result fs mv_per_count rest_counts counts lead_off",
        copied=("verdict", "heart_rate_bpm", "urgent"),
        check=_check_screen,
    ),
    Kind(Amendment, "amendments", "amendment", by_page=True),
    Kind(SignalStrip, "strips", "strip"),
    Kind(AfEpisode, "af_episodes", "AF episode"),
    Kind(Reading, "readings", "reading", time_column="read_at", by_page=True),
    Kind(TwelveLead, "twelve_leads", "12-lead result", by_page=True),
    Kind(
        RiskPoint,
        "risk_windows",
        "risk window",
        released="id session_id start_s risk_index parameters reasons drivers algorithm",
    ),
    Kind(
        MapTrend,
        "map_trends",
        "MAP trend",
        released="id session_id start_s duration_s state events valid_events cl_ms mapd75_ms"
        " nmapd75_percent nmap_gradient_percent delta_cl_ms delta_mapd75_ms morphology_threat"
        " rhythm_threat morphology_level rhythm_level",
    ),
)

KIND_OF: Mapping[type, Kind] = {kind.record: kind for kind in KINDS}
KIND_IN: Mapping[str, Kind] = {kind.table: kind for kind in KINDS}


def to_columns(record: AnyRecord) -> Columns:
    """A record as the columns of its table. Raises InvalidRecordError."""
    return KIND_OF[type(record)].to_columns(record)


def from_columns(record: type[RecordT], row: Row) -> RecordT:
    """A row of a store or a server as a record. Raises DamagedRecordError."""
    decoded: RecordT = KIND_OF[record].from_columns(row)
    return decoded


def amending_sql(parent: str, subject: str) -> str:
    """Brings a screen or session up to date with its amendments, in SQLite and in MySQL.

    `parent` is a key of `PARENT_TABLES`, and `subject` is the SQL that stands for its id.
    """
    return (
        f"UPDATE {PARENT_TABLES[parent]} SET first_code = COALESCE(first_code, patient_code),"
        f" patient_code = COALESCE({amended_sql('patient_code', parent, subject)},"
        " first_code, patient_code),"
        f" voided = COALESCE({amended_sql('voided', parent, subject)}, 0) WHERE id = {subject}"
    )


def amended_sql(column: str, parent: str, subject: str) -> str:
    """The value that the amendments give to `column`, or NULL."""
    return (
        f"(SELECT a.{column} FROM amendments AS a"
        f" WHERE a.{parent} = {subject} AND a.{column} IS NOT NULL"
        " ORDER BY a.revision DESC, a.made_at DESC, a.id DESC LIMIT 1)"
    )
