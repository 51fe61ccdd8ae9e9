"""Runs of beats as the network sees them, with the rhythm of each beat."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from afscreen.analysis.conditioning import FS
from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.episodes.signs import WAVE_ROWS, BeatSigns
from afscreen.training.augment import Noise, log_uniform, spoiled
from afscreen.training.timings import Timing
from afscreen_gateware.common.arrays import Floats, Mask

Labels = NDArray[np.int64]

#: The label of a beat that teaches nothing.
UNSCORED = -100
MIN_BEATS = 7
SAME_BEAT_S = 0.1
# The noise of a day, as a share of the QRS height: far worse than that of a screen.
SEVERITIES = 0.05, 1.2
# Where noise adds or hides more than this share of the beats around one, the rhythm is unreadable.
MAX_WRONG_SHARE, AROUND_BEATS = 0.3, 11


@dataclass(frozen=True, eq=False)
class BeatRun:
    """One entry, or column, for each beat that ends an interval."""

    times_s: Floats
    rr_s: Floats
    waves: NDArray[np.float16]
    labels: Labels

    @classmethod
    def of(cls, ecg_mv: Floats, rhythm: Rhythm) -> "BeatRun | None":
        """None if it has too few beats."""
        signs = BeatSigns.of(ecg_mv, FS)
        if len(signs.times_s) < MIN_BEATS:
            return None
        labels = np.full(len(signs.times_s) - 1, rhythm.value)
        return cls(signs.times_s[1:], signs.rr_s[1:], signs.waves[:, 1:].astype(np.float16), labels)

    @classmethod
    def without_waves(cls, timing: Timing) -> "BeatRun":
        beats = timing.conducted
        waves = np.zeros((WAVE_ROWS, len(beats.times_s) - 1), np.float16)
        return cls(beats.times_s[1:], np.diff(beats.times_s), waves, labels_of(beats)[1:])

    def labelled(self, beats_s: Floats, labels: Labels) -> "BeatRun":
        """Each beat takes the label of the known beat that ends the interval that it is in."""
        ends = np.searchsorted(beats_s, self.times_s - SAME_BEAT_S)
        return replace(self, labels=labels.take(ends, mode="clip"))

    def in_noise(self, ecg_mv: Floats, noise: Noise, rng: Generator) -> "BeatRun | None":
        """The run that is found when noise is added to the signal that this one is from."""
        found = BeatRun.of(spoiled(ecg_mv, noise, log_uniform(rng, *SEVERITIES), rng), Rhythm.NOISE)
        if found is None:
            return None
        found = found.labelled(self.times_s, self.labels)
        found.labels[_wrong_share(found.times_s, self.times_s) > MAX_WRONG_SHARE] = Rhythm.NOISE
        return found


def labels_of(timing: Timing) -> Labels:
    return np.where(timing.in_af, Rhythm.AF.value, Rhythm.NOT_AF.value)


def _near(times_s: Floats, others_s: Floats) -> Mask:
    before, after = np.searchsorted(others_s, [times_s - SAME_BEAT_S, times_s + SAME_BEAT_S])
    return np.asarray(after > before)


def _wrong_share(found_s: Floats, true_s: Floats) -> Floats:
    """Around each found beat, the share that are false or that follow a missed one."""
    missed_s = true_s[~_near(true_s, found_s)]
    wrong = ~_near(found_s, true_s) | (np.diff(np.searchsorted(missed_s, found_s), prepend=0) > 0)
    return np.asarray(ndimage.uniform_filter1d(wrong.astype(np.float64), AROUND_BEATS))
