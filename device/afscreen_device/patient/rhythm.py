"""When the heart beats, and where each beat starts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from itertools import count

import numpy as np


class Rhythm(StrEnum):
    SINUS = "sinus"
    AF = "af"
    EXTRA_BEATS = "extra_beats"
    SLOW = "slow"
    FAST = "fast"
    NOISY = "noisy"


TYPICAL_RATE_BPM = {
    Rhythm.SINUS: 72.0,
    Rhythm.AF: 96.0,
    Rhythm.EXTRA_BEATS: 72.0,
    Rhythm.SLOW: 42.0,
    Rhythm.FAST: 125.0,
    Rhythm.NOISY: 76.0,
}
BREATHING_HZ = 0.24
#: The slow swing in rate that follows blood pressure.
_MAYER_WAVE_HZ = 0.095
#: The AV node conducts no faster than this.
_REFRACTORY_S = 0.22


class Origin(Enum):
    SINUS_NODE = auto()
    ATRIAL_FOCUS = auto()
    VENTRICULAR_FOCUS = auto()
    FIBRILLATION = auto()


@dataclass(frozen=True)
class Beat:
    time_s: float
    #: The interval since the beat before.
    rr_s: float
    origin: Origin


def beats(rhythm: Rhythm, heart_rate_bpm: float, rng: np.random.Generator) -> Iterator[Beat]:
    """Beats without end. The first comes before time zero, so a recording starts mid-cycle."""
    mean_rr_s = 60 / heart_rate_bpm
    if rhythm is Rhythm.AF:
        intervals = _fibrillation(mean_rr_s, rng)
    elif rhythm is Rhythm.EXTRA_BEATS:
        intervals = _with_extra_beats(_sinus(mean_rr_s, rng), rng)
    else:
        intervals = _sinus(mean_rr_s, rng)
    time_s = -1.5 * mean_rr_s
    for rr_s, origin in intervals:
        time_s += rr_s
        yield Beat(time_s, rr_s, origin)


_Intervals = Iterator[tuple[float, Origin]]


def _sinus(mean_rr_s: float, rng: np.random.Generator) -> _Intervals:
    # Vagal tone, and the variability that comes with it, fades as the rate rises.
    depth = 0.024 * min(mean_rr_s, 1.0) ** 1.5
    mayer_phase = rng.uniform(0, math.tau)
    for index in count():
        angle = math.tau * index * mean_rr_s
        swing = math.sin(angle * BREATHING_HZ) + 0.7 * math.sin(
            angle * _MAYER_WAVE_HZ + mayer_phase
        )
        yield mean_rr_s * (1 + depth * (swing + 0.3 * rng.normal())), Origin.SINUS_NODE


def _fibrillation(mean_rr_s: float, rng: np.random.Generator) -> _Intervals:
    """Independent intervals: a refractory period, then a skewed wait for the next impulse."""
    shortest_s = max(_REFRACTORY_S, 0.5 * mean_rr_s)
    shape = 4.5
    while True:
        yield shortest_s + rng.gamma(shape, (mean_rr_s - shortest_s) / shape), Origin.FIBRILLATION


def _with_extra_beats(sinus: _Intervals, rng: np.random.Generator) -> _Intervals:
    """Two ventricular beats to each atrial one, with four to seven normal beats between."""
    while True:
        for focus in (Origin.VENTRICULAR_FOCUS, Origin.ATRIAL_FOCUS, Origin.VENTRICULAR_FOCUS):
            for _ in range(rng.integers(3, 7)):
                yield next(sinus)
            rr_s, _ = next(sinus)
            coupling_s = max(_REFRACTORY_S, rr_s * rng.uniform(0.6, 0.66))
            yield coupling_s, focus
            # An atrial beat resets the sinus node. A ventricular one doesn't: its pause is full.
            pause_s = 1.12 * rr_s if focus is Origin.ATRIAL_FOCUS else 2 * rr_s - coupling_s
            yield pause_s, Origin.SINUS_NODE
