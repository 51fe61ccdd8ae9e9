"""A screen laid out on ECG paper. Every length is in millimetres, across and down alike."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afscreen.analysis.result import ScreenResult
from afscreen.present import strips
from afscreen.present.filtering import display_strip
from afscreen.present.strips import MM_PER_S, ROW_S, SQUARE_MM, Mark
from afscreen.records.capture import Capture
from afscreen.review.web import svg

GAINS_MM_PER_MV = strips.GAINS_MM_PER_MV
USUAL_GAIN_MM_PER_MV = strips.USUAL_GAIN_MM_PER_MV

_MARGIN_MM = 10  # Above, for the beats' marks; below, for the times.
_LEAD_IN_MM = 10  # For the calibration pulse.
#: A sample clock that runs a little slow must not start a fourth row.
_OVERHANG_S = 0.2
#: Past this, an artefact is cut off rather than pushing the rows apart.
_REACH_MM = 30


@dataclass(frozen=True)
class Beat:
    x_mm: float
    mark: Mark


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
    legend: dict[Mark, str]

    lead_in_mm = _LEAD_IN_MM
    mm_per_s = MM_PER_S
    row_s = ROW_S
    width_mm = _LEAD_IN_MM + round((ROW_S + _OVERHANG_S) * MM_PER_S)


def lay_out(capture: Capture, result: ScreenResult | None, gain_mm_per_mv: int) -> Strip:
    """With no `result` the strip has no marks, for a reading that is blind to the device's."""
    height_mm = display_strip(capture.ecg_mv, capture.fs) * gain_mm_per_mv
    times_s = np.arange(height_mm.size) / capture.fs
    highest_mm = np.nanmax(height_mm, initial=gain_mm_per_mv)
    deepest_mm = np.nanmax(-height_mm, initial=SQUARE_MM)
    baseline_mm = _whole_squares(highest_mm) + _MARGIN_MM
    row_height_mm = baseline_mm + _whole_squares(deepest_mm) + _MARGIN_MM
    y_mm = baseline_mm - height_mm

    count = max(1, math.ceil((capture.duration_s - _OVERHANG_S) / ROW_S))
    beats = strips.beats_of(result, capture.ecg_mv, capture.fs)
    rows: list[Row] = []
    for start_s in range(0, count * ROW_S, ROW_S):
        end_s = math.inf if len(rows) == count - 1 else start_s + ROW_S
        shown = (start_s <= times_s) & (times_s < end_s)
        rows.append(_row(start_s, end_s, times_s[shown], y_mm[shown], capture.fs, beats))
    is_cut_off = bool(max(highest_mm, deepest_mm) > _REACH_MM + _MARGIN_MM)
    return Strip(rows, gain_mm_per_mv, row_height_mm, baseline_mm, is_cut_off, strips.legend(beats))


def _row(
    start_s: int,
    end_s: float,
    times_s: NDArray[np.float64],
    y_mm: NDArray[np.float64],
    fs: float,
    beats: list[strips.Beat],
) -> Row:
    def across(time_s: float) -> float:
        return round(_LEAD_IN_MM + (time_s - start_s) * MM_PER_S, 2)

    x_mm = _LEAD_IN_MM + (times_s - start_s) * MM_PER_S
    return Row(
        start_s,
        svg.path(x_mm, y_mm),
        [Beat(across(beat.time_s), beat.mark) for beat in beats if start_s <= beat.time_s < end_s],
        [
            (across(middle_s), round(beat.rr_ms))
            for beat in beats
            if beat.rr_ms and start_s <= (middle_s := beat.time_s - beat.rr_ms / 2000) < end_s
        ],
        [(across(start_s + a), round((b - a) * MM_PER_S, 2)) for a, b in strips.gaps_s(y_mm, fs)],
    )


def _whole_squares(length_mm: float) -> int:
    return SQUARE_MM * math.ceil(min(length_mm, _REACH_MM) / SQUARE_MM)
