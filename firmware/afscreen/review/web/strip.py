"""A signal laid out on ECG paper. Every length is in millimetres, across and down alike."""

import math
from dataclasses import dataclass

import numpy as np

from afscreen.analysis.result import ScreenResult
from afscreen.present import strips
from afscreen.present.filtering import display_strip
from afscreen.present.strips import MM_PER_S, ROW_S, SQUARE_MM, Mark
from afscreen.records.capture import Capture
from afscreen.review.web import svg
from afscreen_gateware.common.arrays import Floats

GAINS_MM_PER_MV = strips.GAINS_MM_PER_MV
USUAL_GAIN_MM_PER_MV = strips.USUAL_GAIN_MM_PER_MV
SPEEDS_MM_PER_S = (12.5, 25, 50, 100)

_MARGIN_MM = 10  # Above, for the beats' marks; below, for the times.
_LEAD_IN_MM = 10  # For the calibration pulse.
#: A sample clock that runs a little slow must not start one more row.
_OVERHANG_MM = 5
#: Past this, an artefact is cut off rather than pushing the rows apart.
_REACH_MM = 30
#: The least room between two beats for their interval's label, on wide and on narrow paper.
_LABEL_MM = {False: 7, True: 10}
_TIME_LABELS_MM = 50


@dataclass(frozen=True)
class View:
    """How the reader wants the strip. Narrow paper, for a phone, has rows of half the length."""

    gain_mm_per_mv: int = USUAL_GAIN_MM_PER_MV
    mm_per_s: float = MM_PER_S
    inverted: bool = False
    narrow: bool = False

    @property
    def row_mm(self) -> int:
        return ROW_S * MM_PER_S // (2 if self.narrow else 1)

    @property
    def row_s(self) -> float:
        return self.row_mm / self.mm_per_s


@dataclass(frozen=True)
class Beat:
    x_mm: float
    mark: Mark


@dataclass(frozen=True)
class Row:
    start_s: float
    path: str
    beats: list[Beat]
    intervals: list[tuple[float, int]]  # The middle of each, and its length in ms.
    gaps: list[tuple[float, float]]  # The left edge and the width.
    seconds: list[tuple[float, int]]  # Where to write each.


@dataclass(frozen=True)
class Strip:
    """Within a row, `y` runs down from its top."""

    rows: list[Row]
    view: View
    row_height_mm: int
    baseline_mm: int
    is_cut_off: bool
    legend: dict[Mark, str]

    lead_in_mm = _LEAD_IN_MM

    @property
    def width_mm(self) -> int:
        return _LEAD_IN_MM + self.view.row_mm + _OVERHANG_MM


def lay_out(capture: Capture, result: ScreenResult | None, gain_mm_per_mv: int) -> Strip:
    """A screen at the usual speed. With no `result` it has no marks, for a blind reading."""
    beats = strips.beats_of(result, capture.ecg_mv, capture.fs)
    return lay_out_as(View(gain_mm_per_mv), capture, beats)


def lay_out_as(view: View, capture: Capture, beats: list[strips.Beat]) -> Strip:
    height_mm = display_strip(capture.ecg_mv, capture.fs) * view.gain_mm_per_mv
    if view.inverted:
        height_mm = -height_mm
    times_s = np.arange(height_mm.size) / capture.fs
    highest_mm = np.nanmax(height_mm, initial=view.gain_mm_per_mv)
    deepest_mm = np.nanmax(-height_mm, initial=SQUARE_MM)
    baseline_mm = _whole_squares(highest_mm) + _MARGIN_MM
    row_height_mm = baseline_mm + _whole_squares(deepest_mm) + _MARGIN_MM
    y_mm = baseline_mm - height_mm

    count = max(1, math.ceil((capture.duration_s * view.mm_per_s - _OVERHANG_MM) / view.row_mm))
    rows = []
    for number in range(count):
        start_s = number * view.row_s
        end_s = math.inf if number == count - 1 else start_s + view.row_s
        shown = (start_s <= times_s) & (times_s < end_s)
        rows.append(_row(view, start_s, end_s, times_s[shown], y_mm[shown], capture.fs, beats))
    is_cut_off = bool(max(highest_mm, deepest_mm) > _REACH_MM + _MARGIN_MM)
    return Strip(rows, view, row_height_mm, baseline_mm, is_cut_off, strips.legend(beats))


def _row(
    view: View,
    start_s: float,
    end_s: float,
    times_s: Floats,
    y_mm: Floats,
    fs: float,
    beats: list[strips.Beat],
) -> Row:
    def across(time_s: float) -> float:
        return round(_LEAD_IN_MM + (time_s - start_s) * view.mm_per_s, 2)

    shortest_ms = 1000 * _LABEL_MM[view.narrow] / view.mm_per_s
    step_s = max(1, round(_TIME_LABELS_MM / view.mm_per_s))
    seconds = range(math.ceil(start_s), math.ceil(start_s + view.row_s), step_s)
    return Row(
        start_s,
        svg.path(_LEAD_IN_MM + (times_s - start_s) * view.mm_per_s, y_mm),
        [Beat(across(beat.time_s), beat.mark) for beat in beats if start_s <= beat.time_s < end_s],
        [
            (across(middle_s), round(beat.rr_ms))
            for beat in beats
            if beat.rr_ms
            and beat.rr_ms >= shortest_ms
            and start_s <= (middle_s := beat.time_s - beat.rr_ms / 2000) < end_s
        ],
        [
            (across(start_s + first_s), round((last_s - first_s) * view.mm_per_s, 2))
            for first_s, last_s in strips.gaps_s(y_mm, fs)
        ],
        [(across(second), second) for second in seconds],
    )


def _whole_squares(length_mm: float) -> int:
    return SQUARE_MM * math.ceil(min(length_mm, _REACH_MM) / SQUARE_MM)
