"""Recorded ECGs of known rhythm, made ready to play."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from afscreen import detect_beats, screen
from afscreen.analysis.model import shipped_model
from afscreen.analysis.result import Verdict
from afscreen.errors import AfscreenError
from afscreen.evaluation.folders import Record, fingerprint, signal_file
from afscreen.evaluation.outcomes import unseen
from afscreen.evaluation.reference import Label, find_reference, read_reference
from afscreen.hil.bench_file import RecordsTable
from afscreen.hil.stimuli import ECG_FS, LONGEST_LOOP_S, Loop, whole_beats
from afscreen.recordings import read_recording
from afscreen_gateware.common.arrays import bridged, resampled

#: A shorter loop would repeat within a screen often enough to look regular.
MIN_LOOP_S = 20
#: A larger record is scaled down to this, which leaves room under the 1.5 mV rails.
MAX_PEAK_MV = 1.2
_DEFAULT_COUNT = 2
#: The bench tests the path from electrodes to verdict, and not the classifier. So it picks
#: records whose files leave the classifier in no doubt: then a wrong verdict is the device's.
_CLEAR_PROBABILITY = 0.9
_MAX_TRIED = 40
_LABELS = {Verdict.SINUS: Label.NORMAL, Verdict.AF: Label.AF}


@dataclass(frozen=True, eq=False)
class KnownEcg:
    name: str
    loop: Loop


def named_records(table: RecordsTable) -> dict[Verdict, list[KnownEcg]]:
    named = {Verdict.SINUS: table.sinus, Verdict.AF: table.af}
    return {
        rhythm: [_load(Path(name), table.fs) for name in names] for rhythm, names in named.items()
    }


def default_records(rhythm: Verdict) -> list[KnownEcg]:
    """The first clear CinC 2017 records with that label that the model has never seen, if any."""
    root = os.environ.get("AFSCREEN_DATA")
    reference = find_reference(Path(root) / "cinc2017") if root else None
    if reference is None:
        return []
    candidates = islice(_held_out(reference, _LABELS[rhythm]), _MAX_TRIED)
    clear = (known for path in candidates if (known := _if_clear(path, rhythm)))
    return list(islice(clear, _DEFAULT_COUNT))


def _held_out(reference: Path, label: Label) -> Iterator[Path]:
    for row in read_reference(reference):
        path = reference.parent / row.record
        if row.label is label and (signal := signal_file(path)):
            record = Record(path, row.patient or row.record, fingerprint(signal), label)
            if record.held_out and unseen([record], shipped_model()):
                yield path


def _if_clear(path: Path, rhythm: Verdict) -> KnownEcg | None:
    try:
        known = _load(path, None)
    except AfscreenError:
        return None
    result = screen(known.loop.samples, known.loop.fs)
    clear = result.verdict is rhythm and result.probabilities[rhythm] >= _CLEAR_PROBABILITY
    return KnownEcg(f"CinC 2017 {known.name}", known.loop) if clear else None


def _load(path: Path, fs: float | None) -> KnownEcg:
    recording = read_recording(path, fs)
    start_mv = recording.ecg_mv[: round(LONGEST_LOOP_S * recording.fs)]
    ecg_mv = resampled(start_mv, recording.fs, ECG_FS)
    beats_s = detect_beats(ecg_mv, ECG_FS) / ECG_FS
    if len(beats_s) < 3 or beats_s[-1] - beats_s[0] < MIN_LOOP_S:
        raise AfscreenError(
            f"{path} does not start with {MIN_LOOP_S} s of heartbeats: name a longer record"
        )
    loop, _ = whole_beats(bridged(ecg_mv, np.isnan(ecg_mv)), ECG_FS, beats_s)
    centred_mv = loop.samples - np.median(loop.samples)
    scale = min(1, MAX_PEAK_MV / np.abs(centred_mv).max())
    return KnownEcg(path.name, Loop(scale * centred_mv, ECG_FS))
