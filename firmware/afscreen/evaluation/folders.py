"""Labelled folders: short records with a REFERENCE.csv, or long ones with rhythm annotations."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import wfdb

from afscreen.analysis.conditioning import SCREEN_S
from afscreen.analysis.samples import MAX_FS, MIN_FS
from afscreen.errors import AfscreenError
from afscreen.evaluation import splits
from afscreen.evaluation.annotations import read_annotations
from afscreen.evaluation.reference import Label, find_reference, read_reference
from afscreen.recordings import read_recording
from afscreen_gateware.common.arrays import Floats

# Two of the MIT-BIH Arrhythmia Database's records are of one man.
_SAME_PATIENT = {"202": "201"}


@dataclass(frozen=True)
class Record:
    """A WFDB record.

    Attributes:
        path: Without an extension.
        patient: The record's own name unless more is known. Copies share the first one's.
        fingerprint: A hash of the signal file, which a new name or folder doesn't change.
        label: None if the record has annotations instead.
    """

    path: Path
    patient: str
    fingerprint: str
    label: Label | None = None

    @property
    def fingerprints(self) -> set[str]:
        """Of the signal and of any annotations, since a model can learn from those alone."""
        annotations = [] if self.label else [fingerprint(Path(f"{self.path}.atr"))]
        return {self.fingerprint, *annotations}

    @property
    def held_out(self) -> bool:
        share = splits.HELD_OUT_SHARE if self.label else splits.HOLTER_HELD_OUT_SHARE
        return splits.is_held_out(self.patient, share)


@dataclass(frozen=True, eq=False)
class Window:
    """What one screen would see. `beats_s` count from its start, and are None if not known."""

    ecg_mv: Floats
    fs: float
    label: Label | None
    beats_s: Floats | None = None


def read_folder(folder: Path) -> list[Record]:
    if not folder.is_dir():
        raise AfscreenError(f"{folder} is not a folder")
    listed: list[tuple[str, str | None, Label | None]]
    if reference := find_reference(folder):
        listed = [(row.record, row.patient, row.label) for row in read_reference(reference)]
    else:
        names = sorted(path.stem for path in folder.glob("*.atr"))
        listed = [(n, _SAME_PATIENT.get(n), None) for n in names if signal_file(folder / n)]
    if not listed:
        raise AfscreenError(
            f"{folder} is not labelled: it needs WFDB signals with a REFERENCE.csv or .atr files"
        )
    records = []
    patients: dict[str, str] = {}
    for name, patient, label in sorted(listed, key=lambda entry: entry[0]):
        signal = signal_file(folder / name)
        if signal is None:
            raise AfscreenError(f"{reference} lists {name}, but its .hea or signal file is missing")
        digest = fingerprint(signal)
        owner = patients.setdefault(digest, patient or name)
        records.append(Record(folder / name, owner, digest, label))
    return records


def windows(record: Record, lead: str | None = None) -> Iterator[Window]:
    """The first 30 s of a record with one label, or each whole 30 s of an annotated one."""
    recording = read_recording(f"{record.path}.hea", lead=lead)
    fs = recording.fs
    if not MIN_FS <= fs <= MAX_FS:
        raise AfscreenError(f"{record.path} is sampled at {fs:g} Hz; 100 to 2,000 Hz is needed")
    length = round(SCREEN_S * fs)
    if record.label:
        yield Window(recording.ecg_mv[:length], fs, record.label)
        return
    annotations = read_annotations(record.path)
    for start in range(0, len(recording.ecg_mv) - length + 1, length):
        span_s = start / fs, (start + length) / fs
        countable = annotations.has_countable_beats(*span_s)
        beats_s = annotations.beats_in(*span_s) - span_s[0] if countable else None
        samples = recording.ecg_mv[start : start + length]
        yield Window(samples, fs, annotations.label(*span_s), beats_s)


def signal_file(record: Path) -> Path | None:
    """The file that holds a record's samples, if it is there."""
    if not Path(f"{record}.hea").is_file():
        return None
    try:
        names = getattr(wfdb.rdheader(str(record.absolute())), "file_name", None)
    except (ValueError, IndexError, TypeError):
        raise AfscreenError(f"{record}.hea is not a WFDB header") from None
    return record.parent / names[0] if names and (record.parent / names[0]).is_file() else None


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
