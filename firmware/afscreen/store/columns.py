"""How a field of a record becomes columns, and what those columns may hold.

All of it follows from the field's type. `mysql.procedures` makes the server's checks from it.
"""

import math
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import Enum, auto
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

import msgspec
import numpy as np
from msgspec import inspect

from afscreen.analysis.samples import MAX_FS, MIN_FS
from afscreen.records.alarms import OPEN_VALUE, OpenEnum
from afscreen.records.capture import Capture
from afscreen.system.clock import Timestamp

Value = str | float | bytes | None
Columns = dict[str, Value]
Row = Mapping[str, Any]

#: A quarter of an hour at the highest rate; a screen is 30 s. It bounds what a blob unpacks to.
MAX_SAMPLES = 2_000_000
MAX_JSON_LENGTH = 250_000

#: ISO 8601 from 1970 to 2999: wide enough for any wrong clock, and safe in any time zone.
TIME_PATTERN = (
    r"\A(19[7-9][0-9]|2[0-9]{3})-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])"
    r"T([01][0-9]|2[0-3])(:[0-5][0-9]){2}([.][0-9]{1,6})?(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])\Z"
)

_MAX_INTEGER = 2**31 - 1  # The server's INT.
_MAX_REAL = 1e300


class Form(Enum):
    TEXT = auto()
    TIME = auto()
    JSON = auto()
    INTEGER = auto()
    REAL = auto()
    BYTES = auto()


@dataclass(frozen=True)
class Column:
    name: str
    form: Form
    nullable: bool = False
    max_length: int | None = None
    pattern: str | None = None
    low: float = -_MAX_REAL
    high: float = _MAX_REAL

    def check(self, value: Any) -> None:
        if not (self.nullable if value is None else self._admits(value)):
            raise ValueError(f"its {self.name} is not valid")

    def _admits(self, value: Any) -> bool:
        if self.form in (Form.INTEGER, Form.REAL):
            return isinstance(value, int | float) and self.low <= value <= self.high
        if not isinstance(value, bytes if self.form is Form.BYTES else str):
            return False
        if self.max_length is not None and len(value) > self.max_length:
            return False
        if isinstance(value, str):
            value.encode()  # Raises for bytes that were not UTF-8 in the file.
            return self.pattern is None or bool(re.search(self.pattern, value))
        return True


_CAPTURE = (
    Column("fs", Form.REAL, low=MIN_FS, high=MAX_FS),
    Column("mv_per_count", Form.REAL, low=1e-12),
    Column("rest_counts", Form.REAL),
    Column("counts", Form.BYTES, max_length=2 * MAX_SAMPLES),
    Column("lead_off", Form.BYTES, max_length=MAX_SAMPLES),
)


class Field:
    """One column, but two for a `Timestamp` and five for a `Capture`."""

    def __init__(self, name: str, hint: Any, time_column: str = "") -> None:
        self.name = name
        self._type, nullable = _without_none(hint)
        self.columns: tuple[Column, ...]
        if self._type is Capture:
            self.columns = _CAPTURE
        elif self._type is Timestamp:
            self.columns = (
                _column(time_column or f"{name}_at", datetime, nullable),
                _column("clock_trusted", bool, nullable),
            )
        else:
            self.columns = (_column(name, self._type, nullable),)

    def to_columns(self, value: Any) -> Columns:
        if value is None:
            return dict.fromkeys(column.name for column in self.columns)
        if self._type is Capture:
            return capture_to_columns(value)
        parts = (value.utc, value.trusted) if self._type is Timestamp else (value,)
        return {c.name: _stored(c, part) for c, part in zip(self.columns, parts, strict=True)}

    def from_columns(self, row: Row) -> Any:
        """Raises ValueError, or msgspec's errors."""
        for column in self.columns:
            column.check(row[column.name])
        first = self.columns[0]
        if (value := row[first.name]) is None:
            return None
        if self._type is Capture:
            return capture_from_columns(row)
        if first.form is Form.TIME:
            time = datetime.fromisoformat(value)
            return Timestamp(time, bool(row["clock_trusted"])) if self._type is Timestamp else time
        if first.form is Form.JSON:
            return msgspec.json.decode(value, type=self._type)
        return msgspec.convert(value, self._type, strict=False)


def time_text(time: datetime) -> str:
    """As times are stored. Text in this form sorts as the times do."""
    if time.tzinfo is None:
        raise ValueError("a time has no time zone")
    return time.astimezone(UTC).isoformat(timespec="microseconds")


def capture_to_columns(capture: Capture) -> Columns:
    return {
        "fs": float(capture.fs),
        "mv_per_count": float(capture.mv_per_count),
        "rest_counts": float(capture.rest_counts) + 0.0,  # SQLite would drop the sign of -0.0.
        "counts": zlib.compress(capture.counts.astype("<i2").tobytes()),
        "lead_off": zlib.compress(capture.lead_off.astype(np.uint8).tobytes()),
    }


def capture_from_columns(row: Row) -> Capture:
    counts = np.frombuffer(_unpack(row["counts"], 2 * MAX_SAMPLES), "<i2")
    lead_off = np.frombuffer(_unpack(row["lead_off"], MAX_SAMPLES), np.uint8)
    if counts.size != lead_off.size:
        raise ValueError("its samples and its lead-off bits differ in number")
    return Capture(counts, lead_off, row["fs"], row["mv_per_count"], row["rest_counts"])


def _unpack(packed: bytes, max_bytes: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(packed, max_bytes + 1)
    except zlib.error:
        raise ValueError("its samples can't be unpacked") from None
    if len(content) > max_bytes or not stream.eof:
        raise ValueError(f"its samples are cut short, or number over {MAX_SAMPLES:,}")
    return content


def _stored(column: Column, value: Any) -> Value:
    """The value just as SQLite and MySQL will give it back, so that its seal holds."""
    match column.form:
        case Form.TEXT:
            return str(value)
        case Form.TIME:
            return time_text(value)
        case Form.JSON:
            return msgspec.json.encode(value).decode()
        case Form.INTEGER:
            return int(value)
        case Form.REAL:
            return float(value) + 0.0 if math.isfinite(value) else None
        case Form.BYTES:
            return bytes(value)


def _without_none(hint: Any) -> tuple[Any, bool]:
    if get_origin(hint) in (Union, UnionType):
        [present] = (option for option in get_args(hint) if option is not NoneType)
        return present, True
    return hint, False


def _column(name: str, hint: Any, nullable: bool) -> Column:
    text = Column(name, Form.TEXT, nullable)
    match inspect.type_info(hint):
        case inspect.StrType(max_length=longest, pattern=pattern):
            return replace(text, max_length=longest, pattern=pattern)
        case inspect.EnumType(cls=choices):
            listed = "|".join(choice.value for choice in choices)
            allowed = OPEN_VALUE if issubclass(choices, OpenEnum) else listed
            return replace(text, max_length=32, pattern=rf"\A({allowed})\Z")
        case inspect.DateTimeType():
            return replace(text, form=Form.TIME, max_length=32, pattern=TIME_PATTERN)
        case inspect.BoolType():
            return replace(text, form=Form.INTEGER, low=0, high=1)
        case inspect.IntType(ge=low, le=high):
            low, high = _or(low, -_MAX_INTEGER), _or(high, _MAX_INTEGER)
            return replace(text, form=Form.INTEGER, low=low, high=high)
        case inspect.FloatType(ge=least, le=most):
            least, most = _or(least, -_MAX_REAL), _or(most, _MAX_REAL)
            return replace(text, form=Form.REAL, low=least, high=most)
        case inspect.BytesType(max_length=longest):
            return replace(text, form=Form.BYTES, max_length=longest)
        case _:
            return replace(text, form=Form.JSON, max_length=MAX_JSON_LENGTH)


def _or(limit: Any, otherwise: Any) -> Any:
    return otherwise if limit is None else limit
