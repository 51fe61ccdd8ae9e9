"""A stretch of ECG cut into aligned beats, each compared with the usual one."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from afscreen.analysis.beats import detect_beats
from afscreen.analysis.conditioning import FS, LOW_PASS
from afscreen.analysis.samples import median, snippets
from afscreen_gateware.common.arrays import (
    Floats,
    Indices,
    Mask,
    bridged,
    convolved,
    mask_of,
    resampled,
    runs,
)

MS_PER_SAMPLE = 1000 / FS
# A row runs from 480 ms before the R wave, for the P wave of a first-degree block, to 120 after.
R_COLUMN = 120
ROW = np.arange(-R_COLUMN, 31)
_QRS = np.arange(-18, 26)
_MAX_SHIFT = 10

# A gap shorter than this can't hide a QRS complex; filters settle for as long on each side.
MAX_BRIDGED_S = 0.04
# Longer than any pause that a signal generator leaves flat: the lead is off, or at a rail.
MIN_FLAT_S = 2.0
# Noise and breathing take a beat of the usual kind no further than this from the template.
MAX_MISMATCH = 0.6
# Breathing changes a beat's height by up to this factor, which is no mismatch.
BREATH_GAIN = 1.2
# Seven counts of the device's converter: anything smaller is its own noise.
MIN_QRS_MV = 0.03
# Fast activity between two beats, as a share of the usual QRS complex's, that could pass for one.
MAX_CLUTTER = 0.5

_HIGH_PASS = signal.butter(2, 0.5, "highpass", fs=FS, output="sos")


@dataclass(frozen=True, eq=False)
class BeatTable:
    """One entry a beat.

    Attributes:
        rr_s: The interval that the beat ends; NaN if signal is missing in it.
        rows_mv: The filtered trace around the beat, at `ROW`.
        mismatch: How far the QRS complex is from the usual one, as a share of that one's size.
        quiet: Whether the interval that the beat ends is free of noise that could pass for a beat.
    """

    times_s: Floats
    rr_s: Floats
    rows_mv: Floats
    mismatch: Floats
    quiet: Mask

    @property
    def usual(self) -> Mask:
        return self.mismatch < MAX_MISMATCH

    @classmethod
    def of(cls, ecg_mv: Floats, fs: float, start_s: float = 0.0) -> "BeatTable":
        """Meant for about a minute, in which posture and so the usual beat change little."""
        clean_mv, missing = _cleaned(ecg_mv, fs)
        beats = detect_beats(clean_mv, FS)
        beats = beats[~missing[beats]]
        if len(beats) < 3:
            none = np.empty(0)
            return cls(none, none, np.empty((0, len(ROW))), none, none > 0)
        template = _template(clean_mv, beats)
        positions = _aligned(clean_mv, beats, template)
        beats = np.clip(np.rint(positions).astype(np.intp), 0, len(clean_mv) - 1)
        rr_s = np.diff(positions, prepend=np.nan) / FS
        rr_s[1:][np.diff(np.cumsum(missing)[beats]) > 0] = np.nan
        mismatch = mismatch_of(snippets(clean_mv, beats, _QRS), _template(clean_mv, beats))
        rows_mv = snippets(clean_mv, beats, ROW)
        quiet = clutter_between(clean_mv, beats, FS) < MAX_CLUTTER
        return cls(start_s + positions / FS, rr_s, rows_mv, mismatch, quiet)

    @classmethod
    def joined(cls, tables: Sequence["BeatTable"]) -> "BeatTable":
        return cls(*(np.concatenate([getattr(t, f.name) for t in tables]) for f in fields(cls)))

    def between(self, start_s: float, stop_s: float) -> "BeatTable":
        kept = (self.times_s >= start_s) & (self.times_s < stop_s)
        return BeatTable(*(getattr(self, field.name)[kept] for field in fields(self)))


def missing_samples(ecg_mv: Floats, fs: float) -> Mask:
    """Gaps that could hide a beat, and stretches in which the signal does not move."""
    missing = np.zeros(len(ecg_mv), dtype=np.bool_)
    for suspect, limit_s in ((np.isnan(ecg_mv), MAX_BRIDGED_S), (np.diff(ecg_mv) == 0, MIN_FLAT_S)):
        starts, stops = runs(suspect)
        long = stops - starts > limit_s * fs
        margin = round(MAX_BRIDGED_S * fs)
        missing |= mask_of(starts[long] - margin, stops[long] + margin, len(ecg_mv))
    return missing


def _cleaned(ecg_mv: Floats, fs: float) -> tuple[Floats, Mask]:
    if len(ecg_mv) < fs:
        return np.empty(0), np.empty(0, dtype=np.bool_)
    missing = missing_samples(ecg_mv, fs)
    smooth = convolved(resampled(bridged(ecg_mv, missing | np.isnan(ecg_mv)), fs, FS), LOW_PASS)
    level = signal.sosfiltfilt(_HIGH_PASS, smooth, padtype="even", padlen=FS - 2)
    return level, missing[(np.arange(len(level)) * (fs / FS)).astype(np.intp)]


def _template(clean_mv: Floats, beats: Indices) -> Floats:
    """The median of the beats that end the longer intervals: in bigeminy, the sinus ones."""
    rr = np.diff(beats)
    return np.asarray(np.median(snippets(clean_mv, beats[1:][rr >= np.median(rr)], _QRS), axis=0))


def _aligned(clean_mv: Floats, beats: Indices, template: Floats) -> Floats:
    """Where each beat fits the template best, to a fraction of a sample."""
    wide = snippets(clean_mv, beats, np.arange(_QRS[0] - _MAX_SHIFT, _QRS[-1] + _MAX_SHIFT + 1))
    fits = sliding_window_view(wide, len(_QRS), axis=1) @ detrended(template)
    best = fits[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (fits[np.arange(len(beats)), best + step] for step in (-1, 0, 1))
    fraction = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-12)
    return np.asarray(beats + best - _MAX_SHIFT + np.clip(fraction, -0.5, 0.5))


def mismatch_of(complexes: Floats, template: Floats) -> Floats:
    """How far each QRS complex is from the template, as a share of the template's size."""
    if np.ptp(template) < MIN_QRS_MV:
        return np.ones(len(complexes))
    complexes, template = detrended(complexes), detrended(template)
    gains = np.clip(complexes @ template / (template @ template), 1 / BREATH_GAIN, BREATH_GAIN)
    left = complexes / gains[:, None] - template
    return np.asarray(np.linalg.norm(left, axis=1) / np.linalg.norm(template))


def clutter_between(smooth_mv: Floats, beats: Indices, fs: float) -> Floats:
    """For each beat, the sharpest wave since the one before, as a share of the usual QRS's.

    Curvature over 20 ms is large in a QRS complex and in artefact, and small in P and T waves.
    The first beat ends no interval, and is given 1.
    """
    lag = round(0.02 * fs)
    bend = np.zeros(len(smooth_mv))
    bend[lag:-lag] = np.abs(smooth_mv[2 * lag :] - 2 * smooth_mv[lag:-lag] + smooth_mv[: -2 * lag])
    around = np.arange(-round(0.1 * fs), round(0.12 * fs) + 1)
    qrs = max(float(median(snippets(bend, beats, around).max(axis=1))), 1e-12)
    bend.put(beats[:, None] + around, 0, mode="clip")
    return np.append(1.0, np.maximum.reduceat(bend, beats)[:-1] / qrs)


def detrended(rows: Floats) -> Floats:
    """Each row less its best straight line; ten times as fast as SciPy's on rows this short."""
    lines = _lines(rows.shape[-1])
    return np.asarray(rows - rows @ lines @ lines.T)


@lru_cache(maxsize=16)
def _lines(length: int) -> Floats:
    """A level and a slope as orthonormal columns."""
    ramp = np.arange(length) - (length - 1) / 2
    return np.column_stack([np.full(length, length**-0.5), ramp / np.linalg.norm(ramp)])
