"""Checking a caller's samples, and the array operations that every stage shares."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from afscreen_gateware.common.arrays import Floats, Indices

# 100 to 20,000 Hz, with room for a recorder whose clock is 1% off.
MIN_FS = 99.0
MAX_FS = 20_200.0
# No amplifier gives a kilovolt; larger values are corrupt, and their squares would overflow.
MAX_MV = 1e6


def checked(ecg_mv: ArrayLike, fs: float) -> tuple[Floats, float]:
    """A copy of the samples in which whatever is not a measurement is NaN, and the rate."""
    if isinstance(fs, bool) or not isinstance(fs, Real):
        raise TypeError(f"fs must be a number of samples a second, not {type(fs).__name__}")
    if not MIN_FS <= float(fs) <= MAX_FS:
        raise ValueError(f"fs must be from 100 to 20,000 Hz, not {fs}")
    values = np.asarray(ecg_mv)
    if values.ndim == 0 or values.dtype.kind not in "fiuO":
        raise TypeError("ecg_mv must be a sequence of real numbers, in millivolts")
    if values.ndim == 2 and 1 in values.shape:
        values = values.ravel()
    if values.ndim != 1:
        raise ValueError(f"ecg_mv must be one lead, not an array of shape {values.shape}")
    samples = values.astype(np.float64)
    if np.ma.is_masked(ecg_mv):
        samples[np.ma.getmaskarray(np.ma.asarray(ecg_mv)).ravel()] = np.nan
    samples[np.abs(samples) > MAX_MV] = np.nan
    return samples, float(fs)


def block_rows(samples: Floats, block: int) -> Floats:
    """Whole blocks as rows; a signal shorter than one block is a single row."""
    block = min(block, len(samples))
    return samples[: len(samples) // block * block].reshape(-1, block)


def median(values: Floats) -> Floats:
    """The median along the first axis. On a screen's short arrays, NumPy's is far slower."""
    ordered = np.sort(values, axis=0)
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2  # type: ignore[no-any-return]


def snippets(samples: Floats, centres: Indices, offsets: Indices) -> Floats:
    """A row of samples around each centre. The end samples repeat beyond the ends."""
    return samples.take(centres[:, None] + offsets, mode="clip")
