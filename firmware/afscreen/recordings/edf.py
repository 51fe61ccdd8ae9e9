"""EDF and EDF+.

edfio writes our files, but reads neither block by block nor across the pauses of EDF+D.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import SIMULATED_MARK, Channel, Floats, missing
from afscreen.recordings.leads import choose_lead
from afscreen.recordings.limits import BLOCK_SAMPLES, check_duration, cut_short

#: EDF has no missing sample. Files from this equipment use the digital minimum for one.
EQUIPMENT = "afscreen"

_HEADER_BYTES = 256  # For the file, and again for each signal.
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATIONS = "EDF Annotations"
_SAMPLE = np.dtype("<i2")
_STILL_RECORDING = -1


@dataclass(frozen=True)
class _Signal:
    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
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

    @property
    def size(self) -> int:
        return _HEADER_BYTES * (1 + len(self.signals))

    @property
    def record_samples(self) -> int:
        return int(self.signals[-1].columns.stop)


def is_edf(head: bytes) -> bool:
    return head.startswith(b"0       ") and bool(re.match(rb"(..\D){2}.{10}\d+ *", head[168:192]))


def read_edf(path: Path, lead: str | None) -> Channel:
    with path.open("rb") as file:
        try:
            header = _read_header(file)
        except ValueError:
            raise _damaged("header") from None
    held = (path.stat().st_size - header.size) // (header.record_samples * _SAMPLE.itemsize)
    records = held if header.records == _STILL_RECORDING else header.records
    if records > held:
        raise cut_short(f"{records:,} data records", f"{held:,}")
    signals = [signal for signal in header.signals if signal.label != _ANNOTATIONS]
    labels = tuple(signal.label or str(number) for number, signal in enumerate(signals, 1))
    index = choose_lead(labels, lead)
    signal = signals[index]
    if header.record_s <= 0 or len(set(signal.digital)) < 2 or len(set(signal.physical)) < 2:
        raise _damaged("header")
    paused = header.variant == "EDF+D"
    surplus = f"the header counts {records:,} of its {held:,} data records; the rest are left out"
    return Channel(
        format="EDF+" if header.variant.startswith("EDF+") else "EDF",
        leads=labels,
        lead=labels[index],
        unit=signal.unit,
        fs=signal.per_record / header.record_s,
        blocks=_blocks(path, header, signal, records, paused),
        samples=None if paused else records * signal.per_record,
        simulated=SIMULATED_MARK in header.recording,
        warnings=[surplus] if held > records else [],
    )


def _damaged(part: str) -> AfscreenError:
    return AfscreenError(f"it is an EDF file with a damaged {part}: export it again")


def _text(field: bytes) -> str:
    try:
        return field.decode().strip(" \0")
    except UnicodeDecodeError:
        return field.decode("latin-1").strip(" \0")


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
        if int(samples) < 1:
            raise ValueError(samples)
        physical = _number(low), _number(high)
        digital = _number(digital_low), _number(digital_high)
        signals.append(_Signal(label, unit, physical, digital, slice(start, start + int(samples))))
        start += int(samples)
    record_s, variant = _number(_text(head[244:252])), _text(head[192:197])
    return _Header(tuple(signals), records, record_s, variant, _text(head[88:168]).split())


def _blocks(
    path: Path, header: _Header, signal: _Signal, records: int, paused: bool
) -> Iterator[Floats]:
    (low, high), (digital_low, digital_high) = signal.physical, signal.digital
    gain = (high - low) / (digital_high - digital_low)
    per_block = max(1, BLOCK_SAMPLES // header.record_samples)
    pauses = _Pauses(header, signal) if paused else None
    for first in range(0, records, per_block):
        count = min(per_block, records - first) * header.record_samples
        offset = header.size + first * header.record_samples * _SAMPLE.itemsize
        rows = np.fromfile(path, _SAMPLE, count, offset=offset).reshape(-1, header.record_samples)
        digital = rows[:, signal.columns]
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
        clock = next((each for each in header.signals if each.label == _ANNOTATIONS), None)
        if clock is None:
            raise _damaged("header")
        self._offset = clock.columns.start * _SAMPLE.itemsize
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
