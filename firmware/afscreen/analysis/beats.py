"""Finding R waves."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal

from afscreen.analysis.samples import (
    Floats,
    Indices,
    block_rows,
    bridged,
    checked,
    convolved,
    snippets,
)

REFRACTORY_S = 0.2
T_WAVE_S = 0.38
MIN_ENVELOPE_MV = 0.004


def detect_beats(ecg_mv: ArrayLike, fs: float) -> Indices:
    """The sample index of each R wave, rising. Polarity, gain and offset don't matter."""
    samples, fs = checked(ecg_mv, fs)
    if len(samples) < fs / 2:
        return np.empty(0, dtype=np.intp)
    band = convolved(bridged(samples, np.isnan(samples)), _band_taps(round(fs)))
    envelope = np.sqrt(np.abs(ndimage.uniform_filter1d(band * band, round(0.1 * fs))))
    peaks, _ = signal.find_peaks(envelope, MIN_ENVELOPE_MV, distance=REFRACTORY_S * fs)
    block = round(2 * fs)
    levels = ndimage.median_filter(block_rows(envelope, block).max(axis=1), 5, mode="mirror")
    peaks = peaks[envelope[peaks] > 0.35 * levels.take(peaks // block, mode="clip")]
    t_wave = np.zeros(len(peaks), dtype=np.bool_)
    t_wave[1:] = (np.diff(peaks) < T_WAVE_S * fs) & (
        envelope[peaks[1:]] < 0.6 * envelope[peaks[:-1]]
    )
    peaks = peaks[~t_wave]
    offsets = np.arange(-round(0.06 * fs), round(0.06 * fs) + 1)
    tips = peaks + offsets[np.abs(snippets(band, peaks, offsets)).argmax(axis=1)]
    return np.asarray(np.clip(tips, 0, len(samples) - 1), dtype=np.intp)


@lru_cache(maxsize=8)
def _band_taps(fs: int) -> Floats:
    taps: Floats = signal.firwin(2 * round(0.12 * fs) + 1, [8, 24], pass_zero=False, fs=fs)
    return taps - float(taps.mean())
