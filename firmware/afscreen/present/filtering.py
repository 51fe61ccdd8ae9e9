"""The ECG as people see it: wander and mains hum removed, and the waves left their shape."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from afscreen_gateware.common.arrays import bridged, runs

_MAINS_HZ = (50.0, 60.0)
_NOTCH_Q = 8.0  # Wide enough for a sample clock that is 0.5% off.
_BASELINE_HZ = 0.5


def display_strip(ecg_mv: NDArray[np.float64], fs: float) -> NDArray[np.float64]:
    """Filter a whole recording with no delay. Missing samples stay NaN."""
    present = np.isfinite(ecg_mv)
    if present.sum() < 2:
        return np.full(ecg_mv.size, np.nan)
    filled = bridged(ecg_mv, ~present)
    padding = min(ecg_mv.size - 1, round(fs / _BASELINE_HZ))
    filtered = signal.sosfiltfilt(_sections(fs), filled, padtype="even", padlen=padding)
    return np.where(present, filtered, np.nan)


class LiveFilter:
    """The same filter, run forwards on samples as they come."""

    def __init__(self, fs: float) -> None:
        self._sections = _sections(fs)
        self._at_rest = signal.sosfilt_zi(self._sections)
        self._state: NDArray[np.float64] | None = None

    def __call__(self, ecg_mv: NDArray[np.float64]) -> NDArray[np.float64]:
        shown = np.full(ecg_mv.size, np.nan)
        for start, end in zip(*runs(np.isfinite(ecg_mv)), strict=True):
            if start > 0 or self._state is None:  # After a hole, start at rest: no step rings.
                self._state = self._at_rest * ecg_mv[start]
            shown[start:end], self._state = signal.sosfilt(
                self._sections, ecg_mv[start:end], zi=self._state
            )
        if ecg_mv.size and np.isnan(shown[-1]):
            self._state = None
        return shown


def to_points(ecg_mv: NDArray[np.float64]) -> tuple[float | None, ...]:
    """Samples for a message: to the microvolt, with None for a missing one."""
    return tuple(None if math.isnan(mv) else mv for mv in ecg_mv.round(3).tolist())


def _sections(fs: float) -> NDArray[np.float64]:
    notches = [signal.tf2sos(*signal.iirnotch(hz, _NOTCH_Q, fs)) for hz in _MAINS_HZ if hz < fs / 2]
    return np.vstack([signal.butter(1, _BASELINE_HZ, "highpass", fs=fs, output="sos"), *notches])
