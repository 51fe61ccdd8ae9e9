"""Operations on sampled signals. Only resampling loads SciPy, which the touchscreen avoids."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and where it stops (exclusive)."""
    padded = np.zeros(len(mask) + 2, dtype=np.bool_)
    padded[1:-1] = mask
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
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


def resampled(samples: Floats, fs: float, new_fs: float, start: float = 0) -> Floats:
    """Cubic resampling by any ratio, from position `start`. Missing samples stay missing."""
    from scipy import ndimage, signal

    length = max(round((len(samples) - start) * new_fs / fs), 0)
    if fs == new_fs or length == 0:
        return samples[round(start) :][:length].copy()
    missing = np.isnan(samples)
    filled = bridged(samples, missing)
    if fs > 1.25 * new_fs:  # Nearer rates fold only into the band that is filtered out later.
        taps = signal.firwin(2 * round(6 * fs / new_fs) + 1, 0.4 * new_fs, fs=fs)
        filled = convolved(filled, taps)
    positions = start + np.arange(length) * (fs / new_fs)
    result: Floats = ndimage.map_coordinates(filled, [positions], order=3, mode="nearest")
    result[missing[np.minimum(np.rint(positions).astype(np.intp), len(samples) - 1)]] = np.nan
    return result
