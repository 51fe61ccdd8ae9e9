"""Folders of long recordings whose rhythm is known from end to end."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import wfdb

from afscreen.errors import AfscreenError
from afscreen.evaluation.annotations import Annotations, read_annotations
from afscreen.evaluation.folders import fingerprint, is_af_minutes, read_folder, signal_file
from afscreen.recordings import Recording, read_recording

AF, FLUTTER, UNKNOWN = "AFIB", "AFL", "?"
_AFPDB_NAME = re.compile(r"([np])(\d\d)")
# These repeat p01 and p02, so they would put one subject on both sides of a split.
_AFPDB_COPIES = ("p37", "p38")
# afpdb says only that AF begins where an even `p` record ends, and much of the five minutes after
# it is sinus rhythm again. These seconds of each are plainly AF, model-labelled from plots of the
# published beats' intervals. The rest is unknown.
_AFPDB_AF_S = {
    **dict.fromkeys(("p16", "p20", "p28", "p32", "p40"), ((0, 300),)),
    **dict.fromkeys(("p42", "p44", "p46", "p48", "p50"), ((0, 300),)),
    "p02": ((80, 300),),
    "p04": ((0, 198), (237, 300)),
    "p06": ((0, 70), (200, 300)),
    "p10": ((0, 28),),
    "p12": ((0, 18),),
    "p14": ((143, 170),),
    "p18": ((0, 48),),
    "p22": ((0, 19),),
    "p24": ((0, 155),),
    "p30": ((0, 240),),
    "p34": ((0, 195),),
}


@dataclass(frozen=True)
class LongRecord:
    """A WFDB record, or two that follow one another.

    Attributes:
        parts: Their paths, without an extension.
        changes: Each rhythm, after the second at which it starts. Empty with an `.atr` file.
    """

    parts: tuple[Path, ...]
    patient: str
    changes: tuple[tuple[float, str], ...] = ()

    @property
    def name(self) -> str:
        return self.parts[0].name

    @cached_property
    def leads(self) -> int:
        """How many signals it has on disk: none, if only its labels were fetched."""
        return wfdb.rdheader(str(self.parts[0])).n_sig if signal_file(self.parts[0]) else 0

    @property
    def fingerprint(self) -> str:
        """Of the signal's file, or of the labels' where there is none."""
        return fingerprint(signal_file(self.parts[0]) or Path(f"{self.parts[0]}.atr"))

    def recording(self, lead: str | None = None) -> Recording:
        parts = [read_recording(f"{part}.hea", lead=lead) for part in self.parts]
        return replace(parts[0], ecg_mv=np.concatenate([part.ecg_mv for part in parts]))

    def annotations(self) -> Annotations:
        if not self.changes:
            return read_annotations(self.parts[0])
        changes_s, rhythms = zip(*self.changes, strict=True)
        return Annotations(np.empty(0), np.empty(0, dtype=np.bool_), np.array(changes_s), rhythms)


def long_records(folder: Path) -> list[LongRecord]:
    """Records with `.atr` files, or those of afpdb or aftdb, whose names give their rhythm."""
    if not folder.is_dir():
        raise AfscreenError(f"{folder} is not a folder")
    return _annotated(folder) or _afpdb(folder) or _aftdb(folder)


def _annotated(folder: Path) -> list[LongRecord]:
    paths = [path.with_suffix("") for path in sorted(folder.glob("*.atr"))]
    with_signal = read_folder(folder) if any(map(signal_file, paths)) else []
    patients = {record.path: record.patient for record in with_signal}
    return [LongRecord((path,), patients.get(path, path.name)) for path in paths]


def _afpdb(folder: Path) -> list[LongRecord]:
    """Records come in pairs from one subject. An even `p` one goes on in a second part."""
    records = []
    for path in sorted(header.with_suffix("") for header in folder.glob("*.hea")):
        name, after = _AFPDB_NAME.fullmatch(path.name), path.with_name(f"{path.name}c")
        if name and path.name not in _AFPDB_COPIES and signal_file(path):
            pair, second = divmod(int(name[2]) + 1, 2)
            patient = f"{name[1]}{pair}"
            parts = (path, after) if name[1] == "p" and second and signal_file(after) else (path,)
            changes = ((0.0, "N"), *(_continuation(path) if len(parts) > 1 else ()))
            records.append(LongRecord(parts, patient, changes))
    return records


def _continuation(path: Path) -> tuple[tuple[float, str], ...]:
    header = wfdb.rdheader(str(path))
    end_s = header.sig_len / header.fs
    changes = {end_s: UNKNOWN}
    for from_s, to_s in _AFPDB_AF_S.get(path.name, ()):
        changes |= {end_s + from_s: AF, end_s + to_s: UNKNOWN}
    return tuple(changes.items())


def _aftdb(folder: Path) -> list[LongRecord]:
    """Each record is published as a minute of AF."""
    records = read_folder(folder) if is_af_minutes(folder) else []
    return [LongRecord((record.path,), record.patient, ((0.0, AF),)) for record in records]
