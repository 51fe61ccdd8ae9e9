"""Reading folders into strips and timings. Held-out patients are dropped here."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import wfdb
from numpy.random import Generator

from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.result import SCREEN_S
from afscreen.errors import AfscreenError
from afscreen.evaluation.episodes.records import AF, LongRecord, long_records
from afscreen.evaluation.folders import Record, read_folder
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.training.augment import Noise
from afscreen.training.episodes.strips import Strip, heartless_strips, strips_of
from afscreen.training.episodes.timings import Timing
from afscreen.training.sources import NOISE_RECORDS, read_noise

HEARTLESS_STRIPS = 900
# Without AF there is far more signal than is needed: this share of it gets a spoiled copy, ...
SPOILED_SHARE = 0.35
# ... this share of the short records labelled normal is read, and this many leads of each.
NORMAL_SHARE = 0.4
LEADS_WITHOUT_AF = 3
# Of a long record, at most this many half minutes are taken, evenly spread.
MAX_STRIPS = 120
_RHYTHM_OF = {Label.AF: Rhythm.AF, Label.NOISY: Rhythm.NOISE}

Step = Callable[[], None]
Track = Callable[[Sequence[Step]], Iterable[Step]]


@dataclass
class Sources:
    """
    Attributes:
        strips: By folder and patient.
        timings: By patient.
        seen: The fingerprints of the long records among them.
    """

    strips: defaultdict[tuple[str, str], list[Strip]] = field(
        default_factory=lambda: defaultdict(list)
    )
    timings: dict[str, Timing] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)


def read_sources(folders: Iterable[Path], seed: int, track: Track = iter) -> Sources:
    """The order in which the folders are given makes no difference."""
    sources, rng = Sources(), np.random.default_rng(seed)
    folders = sorted({folder.resolve() for folder in folders}, key=lambda each: (each.name, each))
    noisy = [f for f in folders if all((f / f"{name}.hea").is_file() for name in NOISE_RECORDS)]
    noise = read_noise(noisy[0]) if noisy else Noise()
    steps: list[Step] = []
    for folder in (folder for folder in folders if folder not in noisy):
        if records := long_records(folder):
            chosen = [record for record in records if not record.held_out]
            steps += [partial(_add_long, sources, folder.name, r, noise, rng) for r in chosen]
        else:
            clips = [clip for clip in read_folder(folder) if not clip.held_out]
            steps += [partial(_add_clip, sources, folder.name, c, noise, rng) for c in clips]
    for step in track(steps):
        step()
    if not (sources.timings and sources.strips):
        raise AfscreenError(
            "training needs a folder of beat and rhythm labels, such as ltafdb, and one of "
            "labelled signals, such as cinc2017, with patients who are not held out"
        )
    sources.strips["noise", ""] += heartless_strips(noise, HEARTLESS_STRIPS, rng)
    return sources


def _add_long(
    sources: Sources, folder: str, record: LongRecord, noise: Noise, rng: Generator
) -> None:
    labels = record.annotations()
    sources.seen.add(record.fingerprint)
    if len(labels.beats_s):
        sources.timings[f"{folder}/{record.name}"] = Timing.of(labels)
    if not record.leads:
        return
    parts = [wfdb.rdrecord(str(part)) for part in record.parts]
    leads_mv, fs = np.vstack([part.p_signal for part in parts]).T, parts[0].fs
    starts_s = range(0, int(leads_mv.shape[1] / fs) - SCREEN_S + 1, SCREEN_S)
    for number, start_s in enumerate(starts_s[:: len(starts_s) // (MAX_STRIPS + 1) + 1]):
        in_af = AF in labels.rhythms_in(start_s, start_s + SCREEN_S - 1)
        for lead_mv in leads_mv if in_af else [leads_mv[number % len(leads_mv)]]:
            ecg_mv = lead_mv[round(start_s * fs) :][: round(SCREEN_S * fs)]
            spoil = noise if in_af or rng.random() < SPOILED_SHARE else None
            strips = strips_of(ecg_mv, fs, labels, start_s, spoil, rng)
            sources.strips[folder, record.patient] += strips


def _add_clip(sources: Sources, folder: str, clip: Record, noise: Noise, rng: Generator) -> None:
    if clip.label is None or (clip.resting and clip.resting.rhythm is RhythmGroup.FLUTTER):
        return
    if clip.label is Label.NORMAL and rng.random() > NORMAL_SHARE:
        return
    rhythm = _RHYTHM_OF.get(clip.label, Rhythm.NOT_AF)
    record = wfdb.rdrecord(str(clip.path))
    leads_mv = rng.permutation(record.p_signal[: round(SCREEN_S * record.fs)].T)
    for ecg_mv in leads_mv[: None if rhythm is Rhythm.AF else LEADS_WITHOUT_AF]:
        spoil = rng.random() < (1 / len(leads_mv) ** 0.5 if rhythm is Rhythm.AF else SPOILED_SHARE)
        copy_with = noise if spoil and rhythm is not Rhythm.NOISE else None
        strips = strips_of(ecg_mv, record.fs, rhythm, 0, copy_with, rng)
        sources.strips[folder, clip.patient] += strips
