"""Brings a recording to the sensor's sample rate."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ

#: Far outside the rates of ECG recorders on both sides.
MIN_FS_HZ = 10
MAX_FS_HZ = 100_000
#: Bounds the filter's length. Whole rates up to this many hertz are converted exactly.
_MAX_DENOMINATOR = 10_000


def to_sensor_rate(ecg_mv: ArrayLike, fs: float) -> NDArray[np.float64]:
    """The same stretch of signal at 250 Hz, with no delay. Missing samples stay NaN."""
    signal = np.array(ecg_mv, dtype=np.float64)
    if signal.ndim != 1 or not signal.size:
        raise ValueError("ecg_mv must be one lead with at least one sample")
    if not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise ValueError(f"fs must be between {MIN_FS_HZ} and {MAX_FS_HZ} Hz, not {fs}")
    present = np.isfinite(signal)
    ratio = Fraction(SAMPLE_RATE_HZ / fs).limit_denominator(_MAX_DENOMINATOR)
    if ratio == 1:
        return np.where(present, signal, np.nan)
    if not present.any():
        return np.full(-(-len(signal) * ratio.numerator // ratio.denominator), np.nan)

    from scipy.signal import resample_poly

    index = np.arange(len(signal))
    bridged = np.interp(index, index[present], signal[present])
    level = np.median(bridged)
    resampled = level + resample_poly(bridged - level, *ratio.as_integer_ratio(), padtype="edge")
    source = np.arange(len(resampled)) / float(ratio)
    return np.where(np.interp(source, index, ~present) > 0, np.nan, resampled)
