"""A screen as EDF+, with its beats, holes and result as annotations."""

import math
import re

import numpy as np
from edfio import Edf, EdfAnnotation, EdfSignal, Patient, Recording

from afscreen.errors import AfscreenError
from afscreen.export import facts
from afscreen.present.strips import NO_SIGNAL, Mark, gaps_s
from afscreen.recordings.channel import SIMULATED_MARK
from afscreen.recordings.edf import EQUIPMENT
from afscreen.records.screen import ScreenRecord

_DIGITAL = (-32768, 32767)
#: A header's numbers have eight characters, and its dates two digits for the year.
_FIELD_CHARS = 8
_YEARS = range(1985, 2085)
#: A shorter data record's duration has too few digits to give the rate.
_MIN_RECORD_S = 0.1


def edf_bytes(record: ScreenRecord, device: str) -> bytes:
    ecg_mv, fs = record.capture.ecg_mv, record.capture.fs
    per_record = _samples_per_record(ecg_mv.size, fs)
    record_s = float(f"{per_record / fs:.6f}"[:_FIELD_CHARS])
    lost = np.isnan(ecg_mv)
    present = ecg_mv[~lost] if not lost.all() else np.zeros(1)
    # Whole millivolts fit the header exactly. The margin keeps the minimum for lost samples.
    low, high = math.floor(present.min() - 0.1 - np.ptp(present) / 1000), math.ceil(present.max())
    if max(len(str(low)), len(str(high))) > _FIELD_CHARS:
        raise AfscreenError("The signal is too large for EDF: check --unit, or export it as CSV.")
    digital = np.rint(np.interp(np.where(lost, low, ecg_mv), (low, high), _DIGITAL))
    signal = EdfSignal.from_digital(
        digital.astype(np.int16),
        per_record / record_s,
        label="ECG I" if facts.is_lead_i(record) else "ECG",
        physical_dimension="mV",
        physical_range=(low, high),
        digital_range=_DIGITAL,
        prefiltering="HP:0.5Hz LP:40Hz" if facts.is_lead_i(record) else "",
    )
    annotations = [
        *(EdfAnnotation(0, None, note) for note in facts.notes(record, device)),
        *(EdfAnnotation(round(a, 6), round(b - a, 6), NO_SIGNAL) for a, b in gaps_s(ecg_mv, fs)),
        *(
            EdfAnnotation(round(sample / fs, 6), None, _name(beat.mark))
            for sample, beat in facts.beats_by_sample(record).items()
        ),
    ]
    start = facts.recorded_at(record)
    start = start if start and start.year in _YEARS else None
    flags = [SIMULATED_MARK] * record.simulated + ["CLOCK_NOT_SET"] * (not record.recorded.trusted)
    return Edf(
        [signal],
        patient=Patient(code=re.sub(r"[^!-~]", "_", record.patient_code) or "X"),
        recording=Recording(
            startdate=start.date() if start else None,
            equipment_code=EQUIPMENT,
            additional=["UTC", *flags],
        ),
        starttime=start.time().replace(microsecond=0) if start else None,
        data_record_duration=record_s,
        annotations=annotations,
    ).to_bytes()


def _name(mark: Mark) -> str:
    return "Beat" if mark is Mark.REGULAR else f"{mark.label.capitalize()} beat"


def _samples_per_record(samples: int, fs: float) -> int:
    """The nearest to a second that divides the signal, so that nothing has to be padded."""
    sizes = [n for n in range(math.ceil(_MIN_RECORD_S * fs), samples) if samples % n == 0]
    return min([*sizes, samples], key=lambda size: abs(math.log(size / fs)))
