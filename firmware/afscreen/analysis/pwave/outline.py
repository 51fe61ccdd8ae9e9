"""Averaging beats, and finding where the P wave of the average starts and ends."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, signal
from scipy.interpolate import CubicSpline
from scipy.special import softmax

from afscreen.analysis.conditioning import FS
from afscreen.analysis.pwave.beat_table import MS_PER_SAMPLE, R_COLUMN, BeatTable
from afscreen.analysis.shape import unit_rows
from afscreen_gateware.common.arrays import Floats


def _columns(milliseconds: float) -> int:
    return round(milliseconds / MS_PER_SAMPLE)


MIN_BEATS = 3
# A beat this much earlier than usual may come from elsewhere, and its P wave rides on a T wave.
MIN_RR_SHARE = 0.85
# The QRS complex has begun where its slope passes this share of its steepest.
QRS_SLOPE_SHARE = 0.05
# The T wave before is all but over this long after its R wave at 60 bpm; Bazett's rule scales it.
T_END_S = 0.38
# Where the P wave peaks, before the QRS complex begins, and how far from there it may be.
USUAL_LEAD_MS, LEAD_SPREAD_MS = 108, 160
# Nearer to the QRS complex than this, a peak is the low-pass filter's ripple.
MIN_LEAD_MS = 24
# Three counts of the device's converter.
MIN_HEIGHT_MV = 0.012
# Anything shorter is a pacing spike.
MIN_DURATION_MS = 50
# How well each beat's wave correlates with the others' mean. Fibrillatory waves can reach the
# first figure by chance in a few beats, so an irregular rhythm must reach the second.
MIN_LIKENESS, MIN_IRREGULAR_LIKENESS = 0.4, 0.85
IRREGULAR_STEP = 0.12

# The score of a pair of ends, for a wave of height 1 and lengths in columns, is the area between
# the wave and its chord, plus the sharpness of both corners, less a cost for each column and a
# smaller one for each column away from the usual length. The weights were set on LUDB.
_CORNER_GAIN = 80
_COLUMN_COST = 0.3
_UNUSUAL_COST = 0.2
_USUAL_LENGTH = _columns(96)
_SCORE_SPREAD = 0.6
# The PR segment often slopes down into the QRS complex, so an end within it costs more.
_PR_LENGTH, _PR_COST = _columns(40), 0.15


@dataclass(frozen=True, eq=False)
class Outline:
    """An averaged beat with its P wave upright, and the columns at which that starts and ends."""

    beat_mv: Floats
    onset: float
    offset: float
    likeness: float

    @property
    def duration_ms(self) -> float:
        return (self.offset - self.onset) * MS_PER_SAMPLE

    @cached_property
    def wave_mv(self) -> Floats:
        """101 points from onset to offset, above the line that joins the two."""
        spline = CubicSpline(np.arange(len(self.beat_mv)), self.beat_mv)
        wave = spline(np.linspace(self.onset, self.offset, 101))
        return np.asarray(wave - np.linspace(wave[0], wave[-1], len(wave)))


def sinus_outline(beats: BeatTable) -> Outline | None:
    """The P wave of the beats that have the usual shape and are not early, if they share one."""
    chosen = beats.usual & np.isfinite(beats.rr_s)
    if np.count_nonzero(chosen) < MIN_BEATS:
        return None
    rr_s = float(np.median(beats.rr_s[chosen]))
    irregular = np.mean(np.abs(np.diff(beats.rr_s[chosen]))) > IRREGULAR_STEP * rr_s
    chosen &= beats.rr_s > MIN_RR_SHARE * rr_s
    outline = _outline(beats.rows_mv[chosen], rr_s) if chosen.sum() >= MIN_BEATS else None
    if (
        outline is None
        or outline.wave_mv.max() < MIN_HEIGHT_MV
        or outline.duration_ms < MIN_DURATION_MS
    ):
        return None
    # Averaging more beats makes a chance likeness smaller.
    needed = min(MIN_IRREGULAR_LIKENESS, MIN_IRREGULAR_LIKENESS * np.sqrt(30 / chosen.sum()))
    return outline if outline.likeness >= max(needed * irregular, MIN_LIKENESS) else None


def _outline(rows_mv: Floats, rr_s: float) -> Outline | None:
    before_qrs = rows_mv[:, R_COLUMN - _columns(280) : R_COLUMN - _columns(40)]
    ordered = np.sort(rows_mv - before_qrs.mean(axis=1, keepdims=True), axis=0)
    fifth = len(ordered) // 5
    beat = ordered[fifth : len(ordered) - fifth].mean(axis=0)
    last = _qrs_onset(beat)
    t_end = R_COLUMN - round((rr_s - T_END_S * np.sqrt(rr_s)) * FS)
    first = max(min(t_end, last - _columns(160)), 0)
    atrial = ndimage.gaussian_filter1d(beat[first : last + 1], 0.7, mode="nearest")
    found = _peak(atrial)
    if found is None:
        return None
    peak, sign = found
    onset, offset = (first + end for end in _ends(sign * atrial, peak))
    margin = _columns(32)
    around = rows_mv[:, max(round(onset) - margin, 0) : min(round(offset) + margin, last) + 1]
    shapes = unit_rows(signal.detrend(ndimage.gaussian_filter1d(around, 2)))
    likeness = np.mean(np.sum(shapes * unit_rows(shapes.sum(axis=0) - shapes), axis=1))
    return Outline(sign * beat, onset, offset, float(likeness))


def _qrs_onset(beat: Floats) -> int:
    """The last column before the R wave at which the trace has been level for 16 ms."""
    slope, start = np.abs(np.gradient(beat)), R_COLUMN - _columns(80)
    steepest = start + int(slope[start : R_COLUMN + 1].argmax())
    earliest = steepest - _columns(100)
    recent = ndimage.maximum_filter1d(slope, _columns(16), origin=1)[earliest:steepest]
    # Where the P wave runs into the QRS complex nothing is level, and the flattest place must do.
    limit = max(QRS_SLOPE_SHARE * slope[start:].max(), 1.2 * recent.min())
    return earliest + int(np.flatnonzero(recent <= limit)[-1])


def _peak(atrial: Floats) -> tuple[int, int] | None:
    """The column and sign of the wave that stands out most from what lies 80 ms to each side."""
    candidates = []
    for sign in (1, -1):
        peaks, found = signal.find_peaks(sign * atrial, prominence=0, wlen=_columns(164))
        # The dip between the T wave and the P wave stands out too, but lies at the PR level.
        heights = np.minimum(found["prominences"], 1.5 * np.abs(atrial[peaks] - atrial[-3]))
        lead_ms = (len(atrial) - peaks) * MS_PER_SAMPLE
        scores = heights * np.exp(-0.5 * ((lead_ms - USUAL_LEAD_MS) / LEAD_SPREAD_MS) ** 2)
        scores *= lead_ms >= MIN_LEAD_MS
        candidates += [(score, int(peak), sign) for score, peak in zip(scores, peaks, strict=True)]
    score, peak, sign = max(candidates, default=(0, 0, 0))
    return (peak, sign) if score > MIN_HEIGHT_MV / 2 else None


def _ends(atrial: Floats, peak: int) -> tuple[float, float]:
    """Every pair of ends is scored and the good ones averaged, so that a notch is not an end."""
    onsets = np.arange(max(peak - _columns(140), 0), peak)[:, None]
    offsets = np.arange(peak + 1, min(peak + _columns(100), len(atrial)))
    trace = atrial / np.ptp(atrial[max(peak - _columns(80), 0) : peak + _columns(80)])
    length = offsets - onsets
    running = np.cumsum(trace) - trace / 2
    area = running[offsets] - running[onsets] - length * (trace[offsets] + trace[onsets]) / 2
    bend = ndimage.gaussian_filter1d(trace, 2, order=2, mode="nearest")
    score = area + _CORNER_GAIN * (bend[onsets] + bend[offsets])
    score -= _COLUMN_COST * length + _UNUSUAL_COST * np.abs(length - _USUAL_LENGTH)
    score -= _PR_COST * np.maximum(offsets + _PR_LENGTH - len(atrial), 0)
    weights = softmax(score / _SCORE_SPREAD)
    return float(np.sum(weights * onsets)), float(np.sum(weights * offsets))
