"""Thirty seconds on ECG paper, at true scale."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from afscreen.export.pdf.sheet import ALERT, BLUE, CONTENT_MM, INK, MUTED, Sheet
from afscreen.recordings.channel import Floats

MM_PER_S = 25
MM_PER_MV = 10
ROWS = 3
ROW_S = 10
ROW_MM = 40
HEIGHT_MM = ROWS * ROW_MM

_LEAD_IN_MM = CONTENT_MM - ROW_S * MM_PER_S
#: 1 mV for 200 ms: (mm from the paper's edge, mV).
_PULSE = np.array([(0.5, 0), (3, 0), (3, 1), (8, 1), (8, 0), (9.3, 0)])
_SQUARE_MM = 5
_MARK_MM = 2.5  # From the top of a row.
_MIN_LABEL_MM = 7.5
_MIN_HOLE_LABEL_S = 0.6
_GRID = ((1, "#f6d5d2", 0.25), (_SQUARE_MM, "#e59a94", 0.5))

#: How a beat is marked, by whether it is irregular.
BEAT_MARKS = {False: ("o", BLUE, 2.6), True: ("v", ALERT, 4.0)}


def draw_strips(
    sheet: Sheet, top: float, ecg_mv: Floats, fs: float, beats: Sequence[tuple[int, bool]]
) -> bool:
    """Returns whether the trace ran off the paper. It may cross rows, as on any ECG."""
    _grid(sheet, top)
    paper = Rectangle((sheet.left, top), CONTENT_MM, HEIGHT_MM, transform=sheet.page.transData)
    times_s = np.arange(ecg_mv.size) / fs
    drop_mm = _baseline_mm(ecg_mv)
    overflows = False
    for row in range(ROWS):
        row_top = top + row * ROW_MM
        x = sheet.left + _LEAD_IN_MM + (times_s - row * ROW_S) * MM_PER_S
        y = row_top + drop_mm - ecg_mv * MM_PER_MV
        shown = (times_s >= row * ROW_S) & (times_s <= (row + 1) * ROW_S)
        overflows |= bool(np.any((y[shown] < top) | (y[shown] > top + HEIGHT_MM)))
        [trace] = sheet.page.plot(x[shown], y[shown], color=INK, linewidth=0.65)
        trace.set_clip_path(paper)
        pulse_y = row_top + drop_mm - _PULSE[:, 1] * MM_PER_MV
        sheet.page.plot(
            sheet.left + _PULSE[:, 0], pulse_y, color=INK, linewidth=0.8, solid_joinstyle="miter"
        )
        for second in range(ROW_S):
            at = sheet.left + _LEAD_IN_MM + second * MM_PER_S
            sheet.text(at + 0.6, row_top + ROW_MM - 1, f"{row * ROW_S + second} s", 6, MUTED)
        _mark_beats(sheet, row_top + _MARK_MM, x, shown, beats, ecg_mv, fs)
        lost = np.diff(np.isnan(ecg_mv) & shown, prepend=False, append=False)
        for start, stop in np.flatnonzero(lost).reshape(-1, 2):
            if stop - start > _MIN_HOLE_LABEL_S * fs:
                middle = x[(start + stop) // 2]
                sheet.text(middle, row_top + drop_mm, "no signal", 7, MUTED, ha="center")
    return overflows


def _grid(sheet: Sheet, top: float) -> None:
    bottom = top + HEIGHT_MM
    for step, colour, width in _GRID:
        upright = [[(x, top), (x, bottom)] for x in sheet.left + np.arange(0, CONTENT_MM + 1, step)]
        level = [
            [(sheet.left, y), (sheet.right, y)] for y in top + np.arange(0, HEIGHT_MM + 1, step)
        ]
        lines = LineCollection(upright + level, colors=colour, linewidths=width, zorder=0)
        sheet.page.add_collection(lines, autolim=False)


def _baseline_mm(ecg_mv: Floats) -> float:
    """The heavy line, counted from the top of a row, that best centres the waves in it."""
    present = ecg_mv[np.isfinite(ecg_mv)]
    middle_mv = np.percentile(present, [0.3, 99.7]).mean() if present.size else 0.5
    squares = round((ROW_MM / 2 + middle_mv * MM_PER_MV) / _SQUARE_MM)
    return float(np.clip(squares * _SQUARE_MM, 3 * _SQUARE_MM, ROW_MM - 2 * _SQUARE_MM))


def intervals(beats: Sequence[tuple[int, bool]], ecg_mv: Floats) -> list[tuple[int, int, bool]]:
    """From sample, to sample, irregular. One that spans a hole may hide a beat, and is left out."""
    return [
        (start, stop, irregular)
        for (start, _), (stop, irregular) in pairwise(beats)
        if not np.isnan(ecg_mv[start:stop]).any()
    ]


def _mark_beats(
    sheet: Sheet,
    y: float,
    x: Floats,
    shown: NDArray[np.bool_],
    beats: Sequence[tuple[int, bool]],
    ecg_mv: Floats,
    fs: float,
) -> None:
    for kind, (marker, colour, size) in BEAT_MARKS.items():
        at = [x[sample] for sample, irregular in beats if irregular == kind and shown[sample]]
        sheet.page.plot(at, [y] * len(at), marker, color=colour, markersize=size, markeredgewidth=0)
    for start, stop, _ in intervals(beats, ecg_mv):
        middle = (start + stop) // 2
        if shown[middle] and x[stop] - x[start] > _MIN_LABEL_MM:
            label = f"{(stop - start) / fs * 1000:.0f}"
            sheet.text(min(x[middle], sheet.right - 3), y + 0.8, label, 6, MUTED, ha="center")
