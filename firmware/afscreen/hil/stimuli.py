"""Signals that repeat without a seam, since a generator may start anywhere in one."""

import math
from dataclasses import dataclass

import numpy as np

from afscreen_device.patient import Rhythm, synthetic_ecg
from afscreen_gateware.common.arrays import Floats

#: 32 s at this rate fit the smallest generator's memory.
ECG_FS = 500
LONGEST_LOOP_S = 32
#: Enough that a sine's steps are 60 dB down.
_CYCLE_POINTS = 1000
#: A loop is cut this long before a beat, where the trace is level.
_CUT_BEFORE_S = 0.06


@dataclass(frozen=True, eq=False)
class Loop:
    """One period: millivolts for the ECG, counts for the MAP."""

    samples: Floats
    fs: float

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.fs


def sine(frequency_hz: float, peak_to_peak: float) -> Loop:
    phase = np.arange(_CYCLE_POINTS) / _CYCLE_POINTS
    return Loop(peak_to_peak / 2 * np.sin(math.tau * phase), frequency_hz * _CYCLE_POINTS)


def triangle(frequency_hz: float, peak_to_peak: float) -> Loop:
    phase = np.arange(_CYCLE_POINTS) / _CYCLE_POINTS
    return Loop(peak_to_peak * (np.abs(2 * phase - 1) - 0.5), frequency_hz * _CYCLE_POINTS)


def whole_beats(samples: Floats, fs: float, beats_s: Floats) -> tuple[Loop, int]:
    """From the first beat to the last, tilted so that its ends meet; and how many beats that is."""
    cuts = np.rint((beats_s - _CUT_BEFORE_S) * fs).astype(int)
    cuts = cuts[cuts >= 0]
    first, last = cuts[0], cuts[-1]
    tilt = np.linspace(0, samples[last] - samples[first], last - first, endpoint=False)
    return Loop(samples[first:last] - tilt, fs), len(cuts) - 1


def synthetic(
    rhythm: Rhythm, duration_s: float, rate_bpm: float | None = None
) -> tuple[Loop, float]:
    """A synthetic ECG of at most `duration_s`, and its true heart rate."""
    ecg = synthetic_ecg(rhythm, duration_s, ECG_FS, heart_rate_bpm=rate_bpm)
    loop, beats = whole_beats(ecg.ecg_mv, ECG_FS, ecg.beats_s)
    return loop, 60 * beats / loop.duration_s
