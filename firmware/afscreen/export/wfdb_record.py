"""A screen as a WFDB record: header, format 16 samples, and beats in MIT annotation format.

The wfdb package writes only to a disk, and is the independent reader that tests these.
"""

import struct
from collections.abc import Iterable, Mapping
from datetime import datetime

import numpy as np

from afscreen.export import facts
from afscreen.present.strips import Beat, Mark
from afscreen.records.screen import ScreenRecord

_MISSING = -32768
# An annotation is a 6-bit code and 10 bits of time. N is any beat not typed as A or V.
_BEAT, _SKIP, _AUX = 1, 59, 63
_EXTRA_BEATS = {Mark.VENTRICULAR: 5, Mark.ATRIAL: 8}
_TIME_BITS = 10
_IRREGULAR = b"irregular"


def wfdb_files(record: ScreenRecord, device: str, name: str) -> dict[str, bytes]:
    files = signal_files(record, name, facts.recorded_at(record), facts.notes(record, device))
    return files | {f"{name}.qrs": _annotations(facts.beats_by_sample(record))}


def signal_files(
    record: ScreenRecord, name: str, start: datetime | None = None, notes: Iterable[str] = ()
) -> dict[str, bytes]:
    """The header and the samples. By default they say nothing of the patient, time or result."""
    capture = record.capture
    samples = np.where(np.isnan(capture.ecg_mv), _MISSING, capture.counts).astype("<i2")
    checksum = int(samples.sum(dtype=np.int16))
    lines = [
        f"{name} 1 {capture.fs:.10g} {samples.size}"
        + (f" {start:%H:%M:%S %d/%m/%Y}" if start else ""),
        f"{name}.dat 16 {1 / capture.mv_per_count:.10g}({round(capture.rest_counts)})/mV 16 0 "
        f"{samples[0]} {checksum} 0 {'I' if facts.is_lead_i(record) else 'ECG'}",
        *(f"# {note}" for note in notes),
    ]
    header = "".join(f"{line}\n" for line in lines).encode("ascii", "backslashreplace")
    return {f"{name}.hea": header, f"{name}.dat": samples.tobytes()}


def _annotations(beats: Mapping[int, Beat]) -> bytes:
    content, previous = b"", 0
    for sample, beat in beats.items():
        step, previous = sample - previous, sample
        if step >> _TIME_BITS:
            content += _word(_SKIP, 0) + struct.pack("<HH", *divmod(step, 1 << 16))
            step = 0
        content += _word(_EXTRA_BEATS.get(beat.mark, _BEAT), step)
        if beat.irregular:
            content += _word(_AUX, len(_IRREGULAR)) + _IRREGULAR + bytes(len(_IRREGULAR) % 2)
    return content + _word(0, 0)


def _word(code: int, value: int) -> bytes:
    return struct.pack("<H", code << _TIME_BITS | value)
