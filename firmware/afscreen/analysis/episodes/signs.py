"""The numbers that describe each beat to the network: its timing, its QRS and its P wave.

All are blind to gain, offset and polarity. They are taken at the recording's own sample rate,
because resampling a whole day would cost more than everything else together.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afscreen.analysis.beats import find_beats, shipped_detector, without_mains
from afscreen.analysis.pwave.beat_table import (
    MIN_QRS_MV,
    clutter_between,
    detrended,
    mismatch_of,
    missing_samples,
)
from afscreen.analysis.samples import median, snippets
from afscreen.analysis.shape import TINY, unit_rows
from afscreen_gateware.common.arrays import Floats, Indices, Mask

# Where the trace is read, from the R wave. The P wave's stretch allows for a first-degree block.
_QRS_S = np.arange(-0.08, 0.121, 0.008)
_P_S = np.arange(-0.360, -0.047, 0.008)
# The later part of it, which the T wave before reaches only at fast rates.
_NEAR_P = slice(8, None)
# A beat's P wave is compared with those of about this many beats on each side.
NEIGHBOURS = 4
# Each interval is compared with this many before it, to find patterns that repeat.
PATTERN_BEATS = 16
_LAGS = (1, 2, 3, 4)

#: How many rows `BeatSigns.waves` has, and those that draw the P wave of a beat's neighbours.
WAVE_ROWS = 51
USUAL_P_ROWS = slice(10, 30)


@dataclass(frozen=True, eq=False)
class BeatSigns:
    """One entry, or column, a beat.

    Attributes:
        rr_s: The interval that the beat ends; NaN if signal is missing in it.
        clutter: The sharpest wave inside that interval, as a share of a QRS complex's sharpness.
        waves: `WAVE_ROWS` numbers from the waveform, each of about unit size.
    """

    times_s: Floats
    rr_s: Floats
    clutter: Floats
    waves: Floats

    @classmethod
    def of(cls, ecg_mv: Floats, fs: float) -> "BeatSigns":
        """Meant for about half a minute, in which the usual beat changes little."""
        missing = missing_samples(ecg_mv, fs)
        if missing.all():
            return _NONE
        ecg_mv = np.where(missing, np.nan, ecg_mv)
        beats = find_beats(ecg_mv, fs, shipped_detector())
        return cls.at(beats, ecg_mv, fs, missing)

    @classmethod
    def at(cls, beats: Indices, ecg_mv: Floats, fs: float, missing: Mask) -> "BeatSigns":
        """Of beats that are already found. It is empty if they are too few or too small."""
        if len(beats) < 3:
            return _NONE
        smooth_mv = without_mains(ecg_mv, fs)
        positions = _between_samples(smooth_mv, beats)
        rr_s = np.append(np.nan, positions[1:] - positions[:-1]) / fs
        rr_s[1:][np.logical_or.reduceat(missing, beats)[:-1]] = np.nan
        complexes = detrended(_read_at(smooth_mv, positions, _QRS_S * fs))
        gaps = np.diff(beats)
        # The beats that end the longer intervals are, in bigeminy, the conducted ones.
        usual = median(complexes[1:][gaps >= median(gaps)])
        if np.ptp(usual) < MIN_QRS_MV:
            return _NONE
        scale = np.ptp(usual) * (1 if usual.max() >= -usual.min() else -1)
        mismatch = mismatch_of(complexes, usual)
        clutter = clutter_between(smooth_mv, beats, fs)
        before = _read_at(smooth_mv, positions, _P_S * fs) / scale
        waves = [
            np.log(mismatch + 0.03) + 1.5,
            np.log(1.002 - _twin_likeness(complexes)) / 2 + 2,
            2 * np.log(np.ptp(complexes, axis=1) / abs(scale) + 0.05),
            np.log(clutter + 0.01) + 2,
            *_atrial_signs((before[:, ::2] + before[:, 1::2]) / 2, rr_s, mismatch),
            np.ones(len(beats)),
        ]
        return cls(positions / fs, rr_s, clutter, np.clip(waves, -5, 5))


_NONE = BeatSigns(np.empty(0), np.empty(0), np.empty(0), np.empty((WAVE_ROWS, 0)))


def network_input(rr_s: Floats, waves: Floats) -> Floats:
    """The waves' rows under those for timing, which look back but never ahead."""
    unknown = np.isnan(rr_s)
    last_known = np.maximum.accumulate(np.where(unknown, 0, np.arange(len(rr_s))))
    log_rr = np.log(np.clip(np.nan_to_num(rr_s[last_known], nan=0.8), 0.2, 4))
    padded = np.concatenate([np.full(PATTERN_BEATS, log_rr[0]), log_rr])
    # Column k - 1 holds how much longer the interval is than the one k beats before it.
    steps = log_rr[:, None] - sliding_window_view(padded, PATTERN_BEATS)[:-1, ::-1]
    apart = np.abs(steps)
    pairs_apart = np.maximum(apart, np.vstack([apart[:1], apart[:-1]]))
    distances = [*(apart[:, lag - 1] for lag in _LAGS), apart.min(axis=1), pairs_apart.min(axis=1)]
    timing = [
        3 * (log_rr + 0.3),
        np.arcsinh(15 * steps[:, 0]) / 1.5,
        np.arcsinh(15 * steps.mean(axis=1)) / 1.5,
        *(np.log(np.array(distances) + 0.01) + 3),
        unknown,
    ]
    return np.vstack([timing, waves])


def _between_samples(smooth_mv: Floats, beats: Indices) -> Floats:
    """The tip of a parabola through each R wave: at 128 Hz whole samples would add jitter."""
    before, tip, after = snippets(smooth_mv, beats, np.arange(-1, 2)).T
    bend = 2 * (2 * tip - before - after)
    shift = np.divide(after - before, bend, out=np.zeros(len(beats)), where=bend != 0)
    return np.asarray(beats + np.clip(shift, -0.5, 0.5))


def _read_at(smooth_mv: Floats, positions: Floats, offsets: Floats) -> Floats:
    return np.asarray(np.interp(positions[:, None] + offsets, np.arange(len(smooth_mv)), smooth_mv))


def _twin_likeness(complexes: Floats) -> Floats:
    """Each complex's correlation with the one most like it. Extra beats have twins; noise none."""
    rows = unit_rows(complexes)
    return np.asarray((rows @ rows.T - 2 * np.eye(len(rows))).max(axis=1))


def _atrial_signs(rows: Floats, rr_s: Floats, mismatch: Floats) -> list[Floats]:
    """Each P wave's likeness to its neighbours', the shape of theirs, and how it differs."""
    numbers = np.arange(len(rows))
    ahead = numbers - numbers[:, None]
    # A beat of the usual shape after a long interval shows the atria best.
    worth = np.minimum(np.nan_to_num(rr_s, nan=0.3), 0.8) ** 4 / (1 + (mismatch / 0.5) ** 4)
    weights = np.exp(-np.abs(ahead) / NEIGHBOURS) * worth

    def mean_of(chosen: Floats, waves: Floats) -> Floats:
        return np.asarray(chosen @ waves / (chosen.sum(axis=1, keepdims=True) + 1e-12))

    # Every row below is detrended, so its mean is zero.
    def lengths(waves: Floats) -> Floats:
        return np.asarray(np.sqrt(np.vecdot(waves, waves)))

    def likeness(waves: Floats, others: Floats) -> Floats:
        return np.asarray(2 * np.vecdot(waves, others) / (lengths(waves) * lengths(others) + TINY))

    def size(waves: Floats) -> Floats:
        return np.asarray(np.log(lengths(waves) / waves.shape[1] ** 0.5 + 0.001) + 4)

    whole, near = detrended(rows), detrended(rows[:, _NEAR_P])
    earlier, later = weights * (ahead < 0), weights * (ahead > 0)
    usual_whole, usual_near = mean_of(earlier + later, whole), mean_of(earlier + later, near)
    return [
        likeness(near, mean_of(earlier, near)),
        likeness(near, mean_of(later, near)),
        likeness(whole, usual_whole),
        size(near - usual_near),
        size(usual_near),
        size(usual_whole),
        *np.arcsinh(40 * usual_whole.T),
        *np.arcsinh(40 * (whole - usual_whole).T),
    ]
