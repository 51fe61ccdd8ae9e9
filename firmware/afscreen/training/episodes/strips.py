"""Real half minutes of ECG as the network sees them, with the rhythm of each beat."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from afscreen.analysis.conditioning import FS
from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.episodes.signs import BeatSigns
from afscreen.analysis.result import SCREEN_S
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.episodes.records import AF, FLUTTER, UNKNOWN
from afscreen.training.augment import Noise, log_uniform, spoiled
from afscreen_gateware.common.arrays import Floats, Mask, resampled

Labels = NDArray[np.int64]

#: The label of a beat that teaches nothing.
UNSCORED = -100
# Flutter is treated as AF in the clinic and not scored by EC57. The last five have no beats.
_UNSCORED_RHYTHMS = (FLUTTER, UNKNOWN, "VFL", "VF", "VFIB", "ASYS", "NOISE")
# Labels break AF at each slow stretch and ventricular run, though the atria go on fibrillating.
_BREAKS_IN_AF = ("SBR", "VT", "IVR", "B", "T")
MIN_BEATS = 6
SAME_BEAT_S = 0.1
# Where noise adds or hides more than this share of the beats around one, the rhythm is unreadable.
MAX_WRONG_SHARE, AROUND_BEATS = 0.25, 11


@dataclass(frozen=True, eq=False)
class Strip:
    """One entry, or column, a beat. `ventricular` marks the beats that are labelled so."""

    rr_s: Floats
    waves: NDArray[np.float32]
    labels: Labels
    ventricular: Mask

    @classmethod
    def of(cls, signs: BeatSigns, labels: Labels, ventricular_s: Floats | None = None) -> "Strip":
        """The first beat is dropped, since it ends no interval."""
        ventricular = _near(signs.times_s, np.empty(0) if ventricular_s is None else ventricular_s)
        waves = signs.waves.astype(np.float32)
        return cls(signs.rr_s[1:], waves[:, 1:], labels[1:], ventricular[1:])


def labels_at(labels: Annotations, times_s: Floats) -> Labels:
    """The rhythm of the interval that each beat ends."""
    by_change = [
        UNSCORED if rhythm in _UNSCORED_RHYTHMS else Rhythm.AF if rhythm == AF else Rhythm.NOT_AF
        for rhythm in labels.rhythms
    ]
    for number, rhythm in enumerate(labels.rhythms[1:-1], 1):
        if (
            rhythm in _BREAKS_IN_AF
            and labels.rhythms[number - 1] == labels.rhythms[number + 1] == AF
        ):
            by_change[number] = UNSCORED
    return np.array([UNSCORED, *by_change])[np.searchsorted(labels.changes_s, times_s)]


def ventricular_beats(labels: Annotations) -> Mask:
    """None is, where nobody typed the beats."""
    symbols = labels.symbols if len(labels.symbols) else np.full(len(labels.beats_s), "N")
    return np.isin(symbols, ("V", "r", "E", "F"))


def strips_of(
    ecg_mv: Floats,
    fs: float,
    truth: Annotations | Rhythm,
    start_s: float,
    noise: Noise | None,
    rng: Generator,
) -> Iterator[Strip]:
    """The strip as recorded and, given noise, a spoiled copy. It began `start_s` into `truth`."""

    def labelled(signs: BeatSigns) -> Labels:
        if isinstance(truth, Rhythm):
            return np.full(len(signs.times_s), truth.value)
        return labels_at(truth, start_s + signs.times_s)

    clean = BeatSigns.of(ecg_mv, fs)
    if len(clean.times_s) <= MIN_BEATS:
        return
    ventricular_s = None
    if isinstance(truth, Annotations) and len(truth.beats_s):
        ventricular_s = truth.beats_s[ventricular_beats(truth)] - start_s
    yield Strip.of(clean, labelled(clean), ventricular_s)
    if noise is None:
        return
    copy_mv = spoiled(resampled(ecg_mv, fs, FS), noise, log_uniform(rng, 0.05, 1.2), rng)
    copy = BeatSigns.of(copy_mv, FS)
    if len(copy.times_s) > MIN_BEATS:
        labels = labelled(copy)
        labels[_wrong_share(copy.times_s, clean.times_s) > MAX_WRONG_SHARE] = Rhythm.NOISE
        yield Strip.of(copy, labels)


def heartless_strips(noise: Noise, count: int, rng: Generator) -> Iterator[Strip]:
    """Noise alone, and noise with the steps and spikes of an electrode that keeps coming loose."""
    length = SCREEN_S * FS
    for _ in range(count):
        ecg_mv = noise.draw(length, rng) * log_uniform(rng, 0.01, 0.6)
        if rng.random() < 0.3:
            pops = np.zeros(length)
            at = rng.integers(length, size=rng.integers(15, 70))
            pops[at] = rng.normal(0, 1, len(at))
            decay = np.exp(-np.arange(FS) / (FS * log_uniform(rng, 0.01, 0.4)))
            ecg_mv = ecg_mv * log_uniform(rng, 0.01, 0.3) + np.convolve(pops, decay)[:length]
        signs = BeatSigns.of(ecg_mv, FS)
        if len(signs.times_s) > MIN_BEATS:
            yield Strip.of(signs, np.full(len(signs.times_s), Rhythm.NOISE.value))


def _near(times_s: Floats, others_s: Floats) -> Mask:
    before, after = np.searchsorted(others_s, [times_s - SAME_BEAT_S, times_s + SAME_BEAT_S])
    return np.asarray(after > before)


def _wrong_share(found_s: Floats, true_s: Floats) -> Floats:
    """Around each found beat, the share that are false or that follow a missed one."""
    missed_s = true_s[~_near(true_s, found_s)]
    wrong = ~_near(found_s, true_s) | (np.diff(np.searchsorted(missed_s, found_s), prepend=0) > 0)
    return np.asarray(ndimage.uniform_filter1d(wrong.astype(np.float64), AROUND_BEATS))
