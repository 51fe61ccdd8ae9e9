"""Whether a signal looks like an ECG, for choosing between channels whose names don't say.

An ECG has a sharp complex every beat, with little of that sharpness in between. A pulse wave or
breathing is not sharp, and brain, muscle and noise are as sharp between their peaks as at them.
"""

import numpy as np

from afscreen_gateware.common.arrays import Floats, bridged

#: Long enough to hold a beat at 25 bpm.
_WINDOW_S = 2.5
JUDGED_S = 60
#: Where a QRS complex has energy, and P and T waves, drift and mains have little.
_QRS_BAND_HZ = (8, 35)
_WAVE_BAND_HZ = (0.7, 35)
#: The swing in the QRS band, as a share of the whole wave's. Real pulse waves have 0.05 to 0.16,
#: and 98% of ECGs have over 0.45, or 0.3 with wide complexes.
_MIN_SHARPNESS = 0.25
#: A QRS complex ends near the level at which it began. A counter's wrap or a trigger does not.
_HALF_QRS_S = 0.1
#: Noise and EEG score 4 to 8.
LIKELY_ECG = 10.0
#: Most ECGs score more, and a knocked accelerometer seldom does.
CLEAR_ECG = 20.0
#: A marker or a flag takes fewer values than this.
_MIN_LEVELS = 8


def ecg_likeness(values: Floats, fs: float) -> float | None:
    """How many times the usual sharp peak is taller than what lies between the peaks.

    It is judged on the first minute, in any unit and either way up. It is None for a scrap of
    signal, or one that does not move.
    """
    values = values[: round(JUDGED_S * fs)]
    present = np.isfinite(values)
    size = int(_WINDOW_S * fs)
    if present.sum() < size or np.unique(values[present]).size < _MIN_LEVELS:
        return None
    if fs < 2 * _QRS_BAND_HZ[0]:
        return 0.0
    filled = bridged(values, ~present)
    raw, qrs, wave = (
        signal[: signal.size // size * size].reshape(-1, size)
        for signal in (values, _band(filled, fs, *_QRS_BAND_HZ), _band(filled, fs, *_WAVE_BAND_HZ))
    )
    moving = np.count_nonzero(np.abs(np.diff(raw)) > 0, axis=1) >= _MIN_LEVELS
    if not moving.any():
        return None
    peaks = (np.abs(qrs).argmax(axis=1) + size * np.arange(len(qrs)))[moving]
    reach = round(_HALF_QRS_S * fs)
    before, after = (filled.take(peaks + shift, mode="clip") for shift in (-reach, reach))
    qrs, swing = qrs[moving], np.ptp(wave[moving], axis=1)
    sharp = (np.ptp(qrs, axis=1) > _MIN_SHARPNESS * swing) & (abs(after - before) < swing / 2)
    prominence = np.abs(qrs).max(axis=1) / np.median(np.abs(qrs), axis=1)
    return float(np.median(np.where(sharp, prominence, 0)))


def _band(values: Floats, fs: float, low_hz: float, high_hz: float) -> Floats:
    """Filtered without delay. The signal is mirrored, so that its ends make no step."""
    mirrored = np.concatenate([values, values[::-1]])
    hz = np.fft.rfftfreq(mirrored.size, 1 / fs)
    gain = hz**4 / (hz**4 + low_hz**4) / (1 + (hz / high_hz) ** 16)
    return np.fft.irfft(np.fft.rfft(mirrored) * gain)[: values.size]
