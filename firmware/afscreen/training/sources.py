"""Sorting folders by what can be learnt from them. Held-out patients are dropped here."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import wfdb

from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.result import SCREEN_S
from afscreen.analysis.samples import checked
from afscreen.errors import AfscreenError
from afscreen.evaluation import splits
from afscreen.evaluation.annotations import Annotations, read_annotations
from afscreen.evaluation.delineation import delineated_records
from afscreen.evaluation.folders import (
    Record,
    fingerprint,
    is_af_minutes,
    read_folder,
    signal_file,
    windows,
)
from afscreen.evaluation.reference import Label, find_reference
from afscreen.evaluation.resting import is_resting_set
from afscreen.recordings.wfdb_header import Header
from afscreen.training.augment import Noise
from afscreen.training.beat_examples import Beats
from afscreen_gateware.common.arrays import Floats, resampled

NOISE_RECORDS = ("bw", "em", "ma")
# The rest of each noise record is left for tests.
NOISE_SHARE = 2 / 3
# Of each rhythm: the fewest that leave something to fit and to calibrate on in each fold.
MIN_PATIENTS = 8
_ONSET_NAME = re.compile(r"([np])(\d\d)(c?)")


@dataclass(frozen=True, eq=False)
class Clip:
    """A short record's leads at 250 Hz, the device's lead first if it has that one."""

    record: Record
    leads_mv: Floats

    @property
    def label(self) -> Label:
        return Label(str(self.record.label))


@dataclass(frozen=True, eq=False)
class Holter:
    """A long record's leads at 250 Hz, and what is known of them."""

    record: Record
    leads_mv: Floats
    annotations: Annotations
    audited: bool


@dataclass
class Sources:
    """What the folders hold.

    Attributes:
        clips: Handheld records with one label each (cinc2017, exported screens).
        resting: Resting 12-lead ECGs (chapman, ptbxl).
        af_minutes: Minutes of AF (aftdb).
        holters: Long records with rhythms (mitdb, afpdb).
        ventricular: Long records with rhythms and no beats (vfdb).
        delineated: Records with the ends of each QRS complex marked (ludb).
        rhythms: Beats and rhythms with no signal (afdb, ltafdb).
        beats: For each folder, its signals with marked beats (mitdb, afpdb, ludb).
        noise: Real noise (nstdb).
        seen: Fingerprints of all those signals, or of the annotations where there is no signal.
    """

    clips: list[Record] = field(default_factory=list)
    resting: list[Clip] = field(default_factory=list)
    af_minutes: list[Clip] = field(default_factory=list)
    holters: list[Holter] = field(default_factory=list)
    ventricular: list[Holter] = field(default_factory=list)
    delineated: list[Path] = field(default_factory=list)
    rhythms: list[Annotations] = field(default_factory=list)
    beats: list[list[Beats]] = field(default_factory=list)
    noise: Noise = field(default_factory=Noise)
    seen: set[str] = field(default_factory=set)

    @cached_property
    def handheld(self) -> list[Clip]:
        """The first 30 s of each of the `clips`, as the device would see them."""
        return [_handheld(record) for record in self.clips]


def read_sources(
    folders: Iterable[Path],
    track: Callable[[list[Path]], Iterable[Path]] = iter,
    every_rhythm: bool = True,
) -> Sources:
    """The order in which the folders are given makes no difference.

    The screen can't be measured on labels with no signal, so it learns from all of those. Without
    `every_rhythm`, some are held out like any other patient.
    """
    sources = Sources()
    for folder in track(sorted({f.resolve() for f in folders}, key=lambda f: (f.name, f))):
        _add_folder(folder, sources, every_rhythm)
    sources.seen |= {record.fingerprint for record in sources.clips}
    sources.seen |= {each.record.fingerprint for each in [*sources.resting, *sources.af_minutes]}
    sources.seen |= {each.record.fingerprint for each in [*sources.holters, *sources.ventricular]}
    _check_enough(sources.clips)
    return sources


def _add_folder(folder: Path, sources: Sources, every_rhythm: bool) -> None:
    if not folder.is_dir():
        raise AfscreenError(f"{folder} is not a folder")
    records = sorted(path.with_suffix("") for path in folder.glob("*.hea"))
    annotated = [record for record in records if Path(f"{record}.atr").is_file()]
    if find_reference(folder):
        sources.clips += _for_training(folder)
    elif is_resting_set(folder):
        sources.resting += [Clip(each, read_leads(each.path)) for each in _for_training(folder)]
    elif is_af_minutes(folder):
        sources.af_minutes += [Clip(each, read_leads(each.path)) for each in _for_training(folder)]
    elif all(folder / name in records for name in NOISE_RECORDS):
        sources.noise = read_noise(folder)
        sources.seen |= _fingerprints(folder / name for name in NOISE_RECORDS)
    elif annotated and not any(map(signal_file, annotated)):
        share = 0 if every_rhythm else splits.HOLTER_HELD_OUT_SHARE
        kept = [record for record in annotated if not splits.is_held_out(record.name, share)]
        sources.rhythms += map(read_annotations, kept)
        sources.seen |= {fingerprint(Path(f"{record}.atr")) for record in kept}
    elif delineated := delineated_records(folder):
        sources.beats.append([_delineated(record) for record in delineated])
        sources.delineated += [each for each in delineated if not splits.is_held_out(each.name)]
        sources.seen |= _fingerprints(delineated)
    else:
        onsets = [record for record in records if _ONSET_NAME.fullmatch(record.name)]
        holters = _onset_holters(onsets) if onsets and not annotated else _holters(folder)
        for holter in holters:
            (sources.holters if len(holter.annotations.beats_s) else sources.ventricular).append(
                holter
            )
        if beats := [part for holter in holters for part in _countable(holter)]:
            sources.beats.append(beats)


def _fingerprints(records: Iterable[Path]) -> set[str]:
    return {fingerprint(signal) for signal in map(signal_file, records) if signal}


def _check_enough(clips: Sequence[Record]) -> None:
    for label in (Label.AF, Label.NORMAL, Label.OTHER):
        patients = {record.patient for record in clips if record.label is label}
        if len(patients) < MIN_PATIENTS or len(set(map(splits.fold_of, patients))) < 2:
            raise AfscreenError(
                f"training needs {MIN_PATIENTS} patients labelled {label} in a REFERENCE.csv, "
                f"besides those held out, and found {len(patients)}: add a folder such as cinc2017"
            )


def _for_training(folder: Path) -> list[Record]:
    return [record for record in read_folder(folder) if not record.held_out]


def _handheld(record: Record) -> Clip:
    (window,) = windows(record)
    return Clip(record, device_view(*checked(window.ecg_mv, window.fs))[None, :])


def read_leads(record: Path) -> Floats:
    """Every lead at 250 Hz. They are read by position, as some sets give two leads one name."""
    try:
        with Header.read(Path(f"{record}.hea")).readable() as name:
            found = wfdb.rdrecord(str(name))
    except (AfscreenError, ValueError, IndexError, TypeError) as error:
        raise AfscreenError(f"{record} is not a whole WFDB record ({error})") from None
    return np.array([resampled(lead_mv, found.fs, FS) for lead_mv in found.p_signal.T])


def read_noise(folder: Path) -> Noise:
    leads = [lead for name in NOISE_RECORDS for lead in read_leads(folder / name)]
    return Noise(tuple(lead[: int(NOISE_SHARE * len(lead))] for lead in leads))


def _holters(folder: Path) -> list[Holter]:
    return [
        Holter(record, read_leads(record.path), read_annotations(record.path), audited=True)
        for record in _for_training(folder)
    ]


def _onset_holters(records: list[Path]) -> list[Holter]:
    """The PAF Prediction Challenge's layout: records come in pairs from one patient, and only
    the continuation of an even-numbered `p` record is in AF."""
    holters = []
    for path in records:
        group, number, continued = _ONSET_NAME.findall(path.name)[0]
        patient = f"{group}{(int(number) + 1) // 2}"
        signal = signal_file(path)
        if signal is None or splits.is_held_out(patient):
            continue
        in_af = group == "p" and continued and int(number) % 2 == 0
        beats = read_annotations(path, "qrs")
        rhythm = "AFIB" if in_af else "N"
        annotations = Annotations(beats.beats_s, beats.normal, np.zeros(1), (rhythm,))
        record = Record(path, patient, fingerprint(signal))
        holters.append(Holter(record, read_leads(path), annotations, audited=False))
    return holters


def _countable(holter: Holter) -> list[Beats]:
    """Each minute of a record. Those of an unaudited one count only if no beat seems missed."""
    parts = []
    for start_s in range(0, holter.leads_mv.shape[1] // FS - SCREEN_S + 1, 2 * SCREEN_S):
        span_s = start_s, start_s + 2 * SCREEN_S
        beats_s = holter.annotations.beats_in(*span_s) - start_s
        rr_s = np.diff(beats_s)
        if len(rr_s) == 0 or not holter.annotations.has_countable_beats(*span_s):
            continue
        gaps_s = np.diff(beats_s, prepend=0, append=2 * SCREEN_S)
        if holter.audited or gaps_s.max() < 1.65 * np.median(rr_s):
            leads_mv = holter.leads_mv[:, span_s[0] * FS : span_s[1] * FS]
            parts.append(Beats(np.nan_to_num(leads_mv), beats_s))
    return parts


def _delineated(record: Path) -> Beats:
    """A record in LUDB's layout, cut to the part that its annotators marked."""
    beats_s = read_annotations(record, "ii").beats_s
    rr_s = float(np.diff(beats_s).min())
    start_s, stop_s = max(beats_s[0] - 0.35 * rr_s, 0), beats_s[-1] + 0.6 * rr_s
    return Beats(read_leads(record)[:, int(start_s * FS) : int(stop_s * FS)], beats_s - start_s)
