"""Checking a caller's samples, and the array operations that every stage shares."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, signal

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# 100 to 2,000 Hz, with room for a recorder whose clock is 1% off.
MIN_FS = 99.0
MAX_FS = 2020.0
# No amplifier gives a kilovolt; larger values are corrupt, and their squares would overflow.
MAX_MV = 1e6


def checked(ecg_mv: ArrayLike, fs: float) -> tuple[Floats, float]:
    """A copy of the samples in which whatever is not a measurement is NaN, and the rate."""
    if isinstance(fs, bool) or not isinstance(fs, Real):
        raise TypeError(f"fs must be a number of samples a second, not {type(fs).__name__}")
    if not MIN_FS <= float(fs) <= MAX_FS:
        raise ValueError(f"fs must be from 100 to 2,000 Hz, not {fs}")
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


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and where it stops (exclusive)."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def mask_of(starts: Indices, stops: Indices, length: int) -> Mask:
    """True inside each span. Spans may overlap, and may run past either end."""
    mask = np.zeros(length, dtype=np.bool_)
    for start, stop in zip(np.maximum(starts, 0), stops, strict=True):
        mask[start:stop] = True
    return mask


def bridged(samples: Floats, missing: Mask) -> Floats:
    """The samples with a straight line across each missing stretch, so that filters don't ring."""
    if not missing.any():
        return samples
    if missing.all():
        return np.zeros_like(samples)
    known = np.flatnonzero(~missing)
    filled = samples.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), known, samples[known])
    return filled


def convolved(samples: Floats, taps: Floats) -> Floats:
    """Filter without delay by an odd number of taps, mirroring the signal at its ends."""
    half = len(taps) // 2
    if len(samples) > half:
        padded = np.concatenate([samples[half:0:-1], samples, samples[-2 : -half - 2 : -1]])
    else:
        padded = np.pad(samples, half, mode="edge")
    return np.asarray(np.convolve(padded, taps, mode="valid"), dtype=np.float64)


def resampled(samples: Floats, fs: float, new_fs: float) -> Floats:
    """Cubic resampling by any ratio. Missing samples stay missing."""
    length = round(len(samples) * new_fs / fs)
    if fs == new_fs or length == 0:
        return samples[:length].copy()
    missing = np.isnan(samples)
    filled = bridged(samples, missing)
    if fs > 1.25 * new_fs:  # Nearer rates fold only into the band that is filtered out later.
        taps = signal.firwin(2 * round(6 * fs / new_fs) + 1, 0.4 * new_fs, fs=fs)
        filled = convolved(filled, taps)
    positions = np.arange(length) * (fs / new_fs)
    result: Floats = ndimage.map_coordinates(filled, [positions], order=3, mode="nearest")
    result[missing[np.minimum(np.rint(positions).astype(np.intp), len(samples) - 1)]] = np.nan
    return result


def block_rows(samples: Floats, block: int) -> Floats:
    """Whole blocks as rows; a signal shorter than one block is a single row."""
    block = min(block, len(samples))
    return samples[: len(samples) // block * block].reshape(-1, block)


def snippets(samples: Floats, centres: Indices, offsets: Indices) -> Floats:
    """A row of samples around each centre. The end samples repeat beyond the ends."""
    return samples.take(centres[:, None] + offsets, mode="clip")
