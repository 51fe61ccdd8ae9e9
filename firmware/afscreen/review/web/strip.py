"""A screen laid out on ECG paper. Every length is in millimetres, across and down alike."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afscreen.analysis.result import ScreenResult
from afscreen.present.filtering import display_strip
from afscreen.records.capture import Capture
from afscreen.review.web import svg

MM_PER_S = 25
GAINS_MM_PER_MV = (5, 10, 20)
USUAL_GAIN_MM_PER_MV = 10
ROW_S = 10

_SQUARE_MM = 5
_MARGIN_MM = 10  # Above, for the beats' marks; below, for the times.
_LEAD_IN_MM = 10  # For the calibration pulse.
#: A sample clock that runs a little slow must not start a fourth row.
_OVERHANG_S = 0.2
#: Past this, an artefact is cut off rather than pushing the rows apart.
_REACH_MM = 30


@dataclass(frozen=True)
class Beat:
    x_mm: float
    irregular: bool


@dataclass(frozen=True)
class Row:
    start_s: int
    path: str
    beats: list[Beat]
    intervals: list[tuple[float, int]]  # The middle of each, and its length in ms.
    gaps: list[tuple[float, float]]  # The left edge and the width.


@dataclass(frozen=True)
class Strip:
    """Within a row, `y` runs down from its top."""

    rows: list[Row]
    gain_mm_per_mv: int
    row_height_mm: int
    baseline_mm: int
    is_cut_off: bool

    lead_in_mm = _LEAD_IN_MM
    mm_per_s = MM_PER_S
    row_s = ROW_S
    width_mm = _LEAD_IN_MM + round((ROW_S + _OVERHANG_S) * MM_PER_S)


def lay_out(capture: Capture, result: ScreenResult, gain_mm_per_mv: int) -> Strip:
    height_mm = display_strip(capture.ecg_mv, capture.fs) * gain_mm_per_mv
    times_s = np.arange(height_mm.size) / capture.fs
    highest_mm = np.nanmax(height_mm, initial=gain_mm_per_mv)
    deepest_mm = np.nanmax(-height_mm, initial=_SQUARE_MM)
    baseline_mm = _whole_squares(highest_mm) + _MARGIN_MM
    row_height_mm = baseline_mm + _whole_squares(deepest_mm) + _MARGIN_MM
    y_mm = baseline_mm - height_mm

    count = max(1, math.ceil((capture.duration_s - _OVERHANG_S) / ROW_S))
    rr_ms = beat_intervals_ms(capture, result).tolist()
    beats = list(zip(result.beats_s, result.irregular_beats, rr_ms, strict=True))
    rows: list[Row] = []
    for start_s in range(0, count * ROW_S, ROW_S):
        end_s = math.inf if len(rows) == count - 1 else start_s + ROW_S
        shown = (start_s <= times_s) & (times_s < end_s)
        rows.append(_row(start_s, end_s, times_s[shown], y_mm[shown], beats))
    is_cut_off = bool(max(highest_mm, deepest_mm) > _REACH_MM + _MARGIN_MM)
    return Strip(rows, gain_mm_per_mv, row_height_mm, baseline_mm, is_cut_off)


def beat_intervals_ms(capture: Capture, result: ScreenResult) -> NDArray[np.float64]:
    """The interval that each beat ends. NaN for the first, and across missing signal."""
    beats_s = np.array(result.beats_s)
    missing_s = np.flatnonzero(np.isnan(capture.ecg_mv)) / capture.fs
    is_broken = np.diff(np.searchsorted(missing_s, beats_s), prepend=0) > 0
    return np.where(is_broken, np.nan, 1000 * np.diff(beats_s, prepend=np.nan))


def _row(
    start_s: int,
    end_s: float,
    times_s: NDArray[np.float64],
    y_mm: NDArray[np.float64],
    beats: list[tuple[float, bool, float]],
) -> Row:
    def across(time_s: float) -> float:
        return round(_LEAD_IN_MM + (time_s - start_s) * MM_PER_S, 2)

    x_mm = _LEAD_IN_MM + (times_s - start_s) * MM_PER_S
    return Row(
        start_s,
        svg.path(x_mm, y_mm),
        [Beat(across(at_s), irregular) for at_s, irregular, _ in beats if start_s <= at_s < end_s],
        [
            (across(middle_s), round(rr_ms))
            for at_s, _, rr_ms in beats
            if start_s <= (middle_s := at_s - rr_ms / 2000) < end_s
        ],
        [(x_mm[first], x_mm[end - 1] - x_mm[first]) for first, end in svg.runs(np.isnan(y_mm))],
    )


def _whole_squares(length_mm: float) -> int:
    return _SQUARE_MM * math.ceil(min(length_mm, _REACH_MM) / _SQUARE_MM)
