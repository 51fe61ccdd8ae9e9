"""Brings a recording to the sensor's sample rate."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_gateware.common.arrays import resampled

#: Far outside the rates of ECG recorders on both sides.
MIN_FS_HZ = 10
MAX_FS_HZ = 100_000


def to_sensor_rate(ecg_mv: ArrayLike, fs: float) -> NDArray[np.float64]:
    """The same stretch of signal at 250 Hz, with no delay. Missing samples stay NaN."""
    signal = np.array(ecg_mv, dtype=np.float64)
    if signal.ndim != 1 or not signal.size:
        raise ValueError("ecg_mv must be one lead with at least one sample")
    if not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise ValueError(f"fs must be between {MIN_FS_HZ} and {MAX_FS_HZ} Hz, not {fs}")
    return resampled(np.where(np.isfinite(signal), signal, np.nan), fs, SAMPLE_RATE_HZ)
