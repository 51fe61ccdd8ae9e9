"""EDF and EDF+, and BDF, which is the same with samples of 24 bits.

edfio writes our files, but reads neither block by block nor across the pauses of EDF+D.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import SIMULATED_MARK, Channel, Floats, Request, missing
from afscreen.recordings.leads import Lead, chosen_channel
from afscreen.recordings.limits import BLOCK_SAMPLES, check_duration, check_whole_size, cut_short
from afscreen.recordings.source import Source

#: EDF has no missing sample. Files from this equipment use the digital minimum for one.
EQUIPMENT = "afscreen"

_HEADER_BYTES = 256  # For the file, and again for each signal.
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATIONS = {"EDF Annotations", "BDF Annotations"}
_BDF_SIGNATURE = b"\xffBIOSEMI"
#: What recorders leave as the count of data records until they close the file.
_STILL_RECORDING = -1
#: The micro sign in Shift JIS, GB 2312, Korean and DOS, before a V.
_FOREIGN_MICRO = re.compile(rb"^(\x83\xca|\xa6\xcc|\xa5\xec|\xe6)(?=V)")


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    limits: tuple[str, ...]  # Physical, then digital. Those of an unread signal may be anything.
    columns: slice  # Of a data record's samples.

    @property
    def per_record(self) -> int:
        return int(self.columns.stop - self.columns.start)


@dataclass(frozen=True)
class _Header:
    signals: tuple[_Signal, ...]
    records: int
    record_s: float
    variant: str
    recording: list[str]
    sample_bytes: int

    @property
    def size(self) -> int:
        return _HEADER_BYTES * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        return int(self.signals[-1].columns.stop) * self.sample_bytes


def is_edf(head: bytes) -> bool:
    """By its version and its counts. Writers spell the date and pad the fields in many ways."""
    counts = head[184:192], head[236:244], head[252:256]
    return head.startswith(_BDF_SIGNATURE) or (
        head[:8].strip(b" \0") == b"0"
        and b"\n" not in head[168:_HEADER_BYTES]
        and sum(bool(re.fullmatch(rb"[ \0]*-?\d+[ \0]*", count)) for count in counts) >= 2
    )


def read_edf(source: Source, request: Request) -> Channel:
    with source.open() as file:
        try:
            header = _read_header(file)
        except ValueError:
            raise _damaged("header") from None
    mislabelled = header.sample_bytes == 3 and _holds_16_bits(header, source.size)
    if mislabelled:
        header = replace(header, sample_bytes=2)
    records, warnings = _whole_records(header, source.size)
    if mislabelled:
        warnings.append("it is marked as BDF, but has the size and range of EDF and was read so")
    paused = header.variant.endswith("+D")
    signals = [s for s in header.signals if s.label not in _ANNOTATIONS and s.per_record]
    if signals and header.record_s <= 0:
        raise _damaged("header")
    leads = [
        Lead(
            label=signal.label or str(number),
            unit=signal.unit,
            fs=signal.per_record / header.record_s,
            samples=None if paused else records * signal.per_record,
            blocks=partial(_blocks, source, header, signal, records, paused),
        )
        for number, signal in enumerate(signals, 1)
    ]
    format = ("BDF" if header.sample_bytes == 3 else "EDF") + "+" * ("DF+" in header.variant)
    return chosen_channel(format, leads, request, warnings, SIMULATED_MARK in header.recording)


def _holds_16_bits(header: _Header, size: int) -> bool:
    """Five digits hold any 16-bit limit."""
    narrow = replace(header, sample_bytes=2)
    digital = [limit.lstrip("+-") for signal in header.signals for limit in signal.limits[2:]]
    fits = size == narrow.size + narrow.records * narrow.record_bytes
    return fits and header.records > 0 and max(map(len, digital)) <= 5


def _whole_records(header: _Header, size: int) -> tuple[int, list[str]]:
    """How many data records to read, and a warning if the header disagrees with the file."""
    claimed, held = header.records, (size - header.size) // header.record_bytes
    if claimed in (held, _STILL_RECORDING):
        return held, []
    if not claimed:
        return held, [f"its header counts no data records; the {held:,} that it holds were read"]
    if claimed < held:
        return claimed, [
            f"the header counts {claimed:,} of its {held:,} data records; the rest are left out"
        ]
    if not held:
        raise cut_short(f"{claimed:,} data records", "none")
    return held, [f"it was cut short; {held:,} of its {claimed:,} data records are whole"]


def _damaged(part: str) -> AfscreenError:
    return AfscreenError(f"it is an EDF file with a damaged {part}: export it again")


def _text(field: bytes) -> str:
    """Padded with spaces or zero bytes, on either side. What follows a C string's end is junk."""
    field = _FOREIGN_MICRO.sub(b"u", field.strip(b" \0").partition(b"\0")[0])
    try:
        text = field.decode()
    except UnicodeDecodeError:
        text = field.decode("latin-1")
    return "".join(filter(str.isprintable, text)).strip()


def _number(field: str) -> float:
    value = float(field.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(field)
    return value


def _read_header(file: BinaryIO) -> _Header:
    """The patient's field, bytes 8 to 88, is never decoded."""
    head = file.read(_HEADER_BYTES)
    records, count = int(_text(head[236:244])), int(_text(head[252:256]))
    if count < 1 or records < _STILL_RECORDING:
        raise ValueError(count, records)
    fields = [[file.read(size) for _ in range(count)] for size in _SIGNAL_FIELD_BYTES]
    if len(fields[-1][-1]) < _SIGNAL_FIELD_BYTES[-1]:
        raise cut_short(f"{count} signals", "fewer")
    signals, start = [], 0
    for row in zip(*fields, strict=True):
        label, _, unit, low, high, digital_low, digital_high, _, samples, _ = map(_text, row)
        if int(samples) < 0:
            raise ValueError(samples)
        limits = (low, high, digital_low, digital_high)
        signals.append(_Signal(label, unit, limits, slice(start, start + int(samples))))
        start += int(samples)
    if not start:
        raise ValueError(start)
    return _Header(
        signals=tuple(signals),
        records=records,
        record_s=_number(_text(head[244:252])),
        variant=_text(head[192:197]),
        recording=_text(head[88:168]).split(),
        sample_bytes=3 if head.startswith(_BDF_SIGNATURE) else 2,
    )


def _records(source: Source, header: _Header, records: int) -> Iterator[NDArray[np.uint8]]:
    """The bytes of some data records at a time, a row for each."""
    check_whole_size(header.record_bytes)
    per_block = max(1, BLOCK_SAMPLES * header.sample_bytes // header.record_bytes)
    for first in range(0, records, per_block):
        with source.open() as file:
            file.seek(header.size + first * header.record_bytes)
            content = file.read(min(per_block, records - first) * header.record_bytes)
        yield np.frombuffer(content, np.uint8).reshape(-1, header.record_bytes)


def _digital(rows: NDArray[np.uint8], columns: slice, width: int) -> NDArray[np.signedinteger]:
    if width == 2:
        return rows.view("<i2")[:, columns]
    samples = rows.reshape(len(rows), -1, width)[:, columns].astype(np.int32)
    return (samples[..., 0] << 8 | samples[..., 1] << 16 | samples[..., 2] << 24) >> 8


def _blocks(
    source: Source, header: _Header, signal: _Signal, records: int, paused: bool
) -> Iterator[Floats]:
    try:
        low, high, digital_low, digital_high = map(_number, signal.limits)
    except ValueError:
        raise _damaged("header") from None
    if low == high or digital_low == digital_high:
        raise _damaged("header")
    gain = (high - low) / (digital_high - digital_low)
    pauses = _Pauses(header, signal) if paused else None
    for rows in _records(source, header, records):
        digital = _digital(rows, signal.columns, header.sample_bytes)
        values = (digital.astype(np.float64) - digital_low) * gain + low
        if EQUIPMENT in header.recording:
            values[digital == digital_low] = np.nan
        start = 0
        for index, row in enumerate(rows if pauses else ()):
            if pauses and (lost := pauses.samples_before(row.tobytes())):
                yield values[start:index].ravel()
                yield from missing(lost)
                start = index
        yield values[start:].ravel()


class _Pauses:
    """Follows the onset that opens the annotations of each data record in EDF+D."""

    def __init__(self, header: _Header, signal: _Signal) -> None:
        clock = next((each for each in header.signals if each.label in _ANNOTATIONS), None)
        if clock is None:
            raise _damaged("header")
        self._offset = clock.columns.start * header.sample_bytes
        self._per_record = signal.per_record
        self._fs = signal.per_record / header.record_s
        self._first_s: float | None = None
        self._position = 0

    def samples_before(self, record: bytes) -> int:
        onset = re.match(rb"[+-]\d{1,12}(\.\d*)?(?=\x14)", record[self._offset :])
        if not onset:
            raise _damaged("time stamp")
        onset_s = float(onset[0])
        if self._first_s is None:
            self._first_s = onset_s
        check_duration(onset_s - self._first_s)
        lost = round((onset_s - self._first_s) * self._fs) - self._position
        if lost < -1:
            raise _damaged("time stamp")
        lost = max(0, lost)
        self._position += lost + self._per_record
        return lost
