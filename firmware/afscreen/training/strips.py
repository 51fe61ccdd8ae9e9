"""A stretch of ECG to learn from, with what is known of its rhythm and its beats."""

from dataclasses import dataclass, field, replace
from enum import Enum, IntFlag, auto

import numpy as np
from numpy.random import Generator

from afscreen.analysis.beats import detect_beats
from afscreen.analysis.conditioning import FS
from afscreen.analysis.model import Answer
from afscreen.training import augment
from afscreen.training.augment import Noise, log_uniform
from afscreen_gateware.common.arrays import Floats, Indices

#: A Holter's annotators did not judge "sinus" against "other" by the handheld set's rules.
NO_AF = (Answer.SINUS, Answer.OTHER)
#: Noise this mild, as a share of the QRS height, leaves a label true.
SEVERITY = 0.07
#: The length of a resting ECG, and the least that is cut from a longer one.
SHORT_S = (8.0, 10.0, 10.0, 10.0, 14.0)


class Beat(IntFlag):
    """What a beat may be: a bit for each of the typing network's outputs, in their order."""

    NORMAL = 1
    ATRIAL = 2
    VENTRICULAR = 4
    FALSE = 8
    ANY = 15


class Recorder(Enum):
    HANDHELD = auto()
    RESTING = auto()
    HOLTER = auto()
    LAID = auto()


@dataclass(frozen=True, eq=False)
class Strip:
    """One lead at 250 Hz.

    Attributes:
        answers: Its rhythm is one of these.
        as_recorded: Unspoiled, and in the device's lead unless it is from a Holter.
        beats_s: The beats that are known, and `kinds` the `Beat` flags of each.
        otherwise: What any other beat that the detector finds may be.
    """

    ecg_mv: Floats
    patient: str
    recorder: Recorder
    answers: tuple[Answer, ...]
    as_recorded: bool = False
    otherwise: Beat = Beat.ANY
    beats_s: Floats = field(default_factory=lambda: np.empty(0))
    kinds: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))

    def spoiled(self, noise: Noise, severity: float, rng: Generator) -> "Strip":
        """At a slightly different rate, and as a handheld might have recorded it."""
        ecg_mv = self.ecg_mv
        if rng.random() < 0.1:
            beats_s = self.beats_s if len(self.beats_s) else detect_beats(ecg_mv, FS) / FS
            ecg_mv = augment.with_tall_t_waves(ecg_mv, beats_s, rng)
        if rng.random() < 0.1:
            ecg_mv = augment.with_pops(ecg_mv, rng)
        # The rate is part of what makes a rhythm normal or flutter. If only AF were stretched far,
        # stretched waves would become a sign of it.
        answers, most = self.answers, 1.05
        if Answer.FLUTTER not in answers and rng.random() < 0.5:
            answers, most = NO_AF if set(answers) < set(NO_AF) else answers, 1.22
        factor = log_uniform(rng, 1 / most, most)
        ecg_mv = augment.spoiled(augment.stretched(ecg_mv, factor), noise, severity, rng)
        if rng.random() < 0.08:  # Tall enough to lose its tips at the device's rails.
            ecg_mv *= rng.uniform(1.5, 3)
        if rng.random() < 0.1:
            ecg_mv = augment.with_gap(ecg_mv, rng)[0]
        return replace(
            self,
            ecg_mv=ecg_mv,
            answers=answers,
            as_recorded=False,
            otherwise=self.otherwise | Beat.FALSE,
            beats_s=self.beats_s * factor,
        )

    def shortened(self, rng: Generator) -> "Strip":
        """About ten seconds of it, which may miss what made the whole "other"."""
        length = round(rng.choice(SHORT_S) * FS)
        start = int(rng.integers(max(len(self.ecg_mv) - length, 1)))
        return replace(
            self,
            ecg_mv=self.ecg_mv[start : start + length],
            answers=NO_AF if self.answers == (Answer.OTHER,) else self.answers,
            beats_s=self.beats_s - start / FS,
        )
