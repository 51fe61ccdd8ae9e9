"""Labelled folders: short records with one label each, or long ones with rhythm annotations."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from afscreen.analysis.result import SCREEN_S, BeatKind
from afscreen.errors import AfscreenError
from afscreen.evaluation import splits
from afscreen.evaluation.annotations import read_annotations
from afscreen.evaluation.reference import Label, find_reference, read_reference
from afscreen.evaluation.resting import DEVICE_LEAD, Resting, is_resting_set, resting_records
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.recordings import read_recording
from afscreen.recordings.wfdb_header import Header
from afscreen_gateware.common.arrays import Floats

# Two of the MIT-BIH Arrhythmia Database's records are of one man.
_SAME_PATIENT = {"202": "201"}
# The AF Termination Challenge's folders, in which every record is a minute of AF.
_AF_MINUTES = ("learning-set", "test-set-a", "test-set-b")
_GROUPS = {
    Label.AF: RhythmGroup.AF,
    Label.NORMAL: RhythmGroup.SINUS,
    Label.OTHER: RhythmGroup.OTHER,
    Label.NOISY: RhythmGroup.NOISE,
}


@dataclass(frozen=True)
class Record:
    """A WFDB record.

    Attributes:
        path: Without an extension.
        patient: The record's own name unless more is known. Copies share the first one's.
        fingerprint: A hash of the signal file, which a new name or folder doesn't change.
        label: None if the record has annotations instead.
        resting: What was noted of a resting 12-lead ECG.
    """

    path: Path
    patient: str
    fingerprint: str
    label: Label | None = None
    resting: Resting | None = None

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
    """What one screen would see.

    Attributes:
        label: None where the AF answer is not scored: in flutter, and where AF starts or ends.
        beats_s: From the window's start; None if not known.
        extra_beats: How many there are of each kind; empty if not known.
    """

    ecg_mv: Floats
    fs: float
    label: Label | None
    beats_s: Floats | None = None
    rhythm: RhythmGroup | None = None
    extra_beats: Mapping[BeatKind, int] = field(default_factory=dict)


@dataclass(frozen=True)
class _Listed:
    name: str
    patient: str | None
    label: Label | None = None
    resting: Resting | None = None


def read_folder(folder: Path) -> list[Record]:
    if not folder.is_dir():
        raise AfscreenError(f"{folder} is not a folder")
    listed = _listed(folder)
    if not listed:
        raise AfscreenError(
            f"{folder} is not labelled: it needs WFDB signals with a REFERENCE.csv or .atr files, "
            "or the layout of chapman, ptbxl or aftdb"
        )
    records = []
    patients: dict[str, str] = {}
    for entry in sorted(listed, key=lambda entry: entry.name):
        path = folder / entry.name
        signal = signal_file(path)
        if signal is None:
            raise AfscreenError(
                f"{folder} lists {entry.name}, but its .hea or signal file is missing"
            )
        digest = fingerprint(signal)
        owner = patients.setdefault(digest, entry.patient or entry.name)
        records.append(Record(path, owner, digest, entry.label, entry.resting))
    return records


def is_af_minutes(folder: Path) -> bool:
    return any((folder / name).is_dir() for name in _AF_MINUTES)


def windows(record: Record, lead: str | None = None) -> Iterator[Window]:
    """The first 30 s of a record with one label, or each whole 30 s of an annotated one."""
    resting = record.resting
    recording = read_recording(
        f"{record.path}.hea", lead=lead or (DEVICE_LEAD if resting else None)
    )
    fs = recording.fs
    length = round(SCREEN_S * fs)
    if record.label:
        rhythm = resting.rhythm if resting else _GROUPS[record.label]
        label = None if rhythm is RhythmGroup.FLUTTER else record.label
        yield Window(recording.ecg_mv[:length], fs, label, rhythm=rhythm)
        return
    annotations = read_annotations(record.path)
    for start in range(0, len(recording.ecg_mv) - length + 1, length):
        span_s = start / fs, (start + length) / fs
        countable = annotations.has_countable_beats(*span_s)
        yield Window(
            recording.ecg_mv[start : start + length],
            fs,
            annotations.label(*span_s),
            annotations.beats_in(*span_s) - span_s[0] if countable else None,
            annotations.group(*span_s),
            annotations.extra_beats(*span_s) if countable else {},
        )


def signal_file(record: Path) -> Path | None:
    """The file that holds a record's samples, if it is there."""
    if not Path(f"{record}.hea").is_file():
        return None
    try:
        header = Header.read(Path(f"{record}.hea"))
    except AfscreenError as error:
        raise AfscreenError(f"{record}.hea: {error}") from None
    if len(header.record) < 2 or not header.record[1].isdigit():
        raise AfscreenError(f"{record}.hea is not a WFDB header")
    named = (record.parent / line.split()[0] for line in header.lines[:1])
    return next(filter(Path.is_file, named), None)


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _listed(folder: Path) -> list[_Listed]:
    if reference := find_reference(folder):
        return [_Listed(row.record, row.patient, row.label) for row in read_reference(reference)]
    if is_resting_set(folder):
        return [
            _Listed(name, who, noted.label, noted) for name, who, noted in resting_records(folder)
        ]
    if is_af_minutes(folder):
        headers = [header for name in _AF_MINUTES for header in (folder / name).glob("*.hea")]
        return [
            _Listed(f"{header.parent.name}/{header.stem}", _af_patient(header.stem), Label.AF)
            for header in headers
        ]
    names = [path.stem for path in folder.glob("*.atr")]
    return [_Listed(name, _SAME_PATIENT.get(name)) for name in names if signal_file(folder / name)]


def _af_patient(record: str) -> str:
    """Record `t01` continues `s01`. Test set B holds pairs too but doesn't say which, so all of it
    counts as one patient."""
    return "aftdb-b" if record.startswith("b") else f"aftdb-{record.replace('t', 's')}"
