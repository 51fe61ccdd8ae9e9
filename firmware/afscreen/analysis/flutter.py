"""Signs of atrial flutter: one steady atrial rate, in the intervals and between the beats."""

import numpy as np

from afscreen.analysis.conditioning import FS
from afscreen.analysis.observation import Observation
from afscreen.analysis.shape import QRS, TINY

# The atria flutter at 210 to 350 a minute.
_RATES_HZ = np.arange(3.5, 5.85, 0.025)
# Flutter waves are slow, so every fifth sample is enough; the spectrum has 40 bins to the hertz.
_STEP = 5
_BINS_PER_HZ = 40


def flutter_features(seen: Observation) -> dict[str, float]:
    """Where conduction varies, intervals are whole numbers of one cycle, and the waves that are
    left between the beats have one sharp frequency. In AF, neither is so."""
    shapes, rr_s = seen.dominant, seen.rhythm.rr_s
    in_step = np.cos(2 * np.pi * np.outer(_RATES_HZ, rr_s)).mean(axis=1)
    rest = (shapes.upright_mv - shapes.repeated_mv) * seen.trace.usable / shapes.qrs_mv
    rest.put(shapes.beats[:, None] + QRS, 0, mode="clip")
    slow = np.clip(rest[::_STEP], -0.2, 0.2)
    power = np.abs(np.fft.rfft(slow, _BINS_PER_HZ * FS // _STEP)) ** 2 + TINY
    bins = np.rint(_RATES_HZ * _BINS_PER_HZ).astype(np.intp)
    peaks = (power[bins] + power[2 * bins]) / power[3 * _BINS_PER_HZ : 12 * _BINS_PER_HZ].mean()
    return {
        "flutter_in_step": float(in_step.max()),
        "flutter_peak": float(peaks.max()),
        "flutter_peak_in_step": float(in_step[peaks.argmax()]),
        "flutter_peak_hz": float(_RATES_HZ[peaks.argmax()]),
        "usable_s": seen.trace.usable_s,
    }
