"""An ECG on its paper, at true scale."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle

from afscreen.export.pdf.charts import marker
from afscreen.export.pdf.sheet import CONTENT_MM, Sheet
from afscreen.present import strips
from afscreen.present.colours import GRID_BOLD, GRID_FINE, INK, MUTED
from afscreen.present.strips import MM_PER_S, ROW_S, SQUARE_MM, Beat
from afscreen_gateware.common.arrays import Floats

MM_PER_MV = strips.USUAL_GAIN_MM_PER_MV
ROWS = 3
ROW_MM = 40
HEIGHT_MM = ROWS * ROW_MM

_LEAD_IN_MM = CONTENT_MM - ROW_S * MM_PER_S
#: 1 mV for 200 ms: (mm from the paper's edge, mV).
_PULSE = np.array([(0.5, 0), (3, 0), (3, 1), (8, 1), (8, 0), (9.3, 0)])
_MARK_MM = 2.5  # From the top of a row.
_MIN_LABELLED_RR_MS = 300
_MIN_LABELLED_GAP_S = 0.6
_GRID = ((1, GRID_FINE, 0.25), (SQUARE_MM, GRID_BOLD, 0.5))


def draw_strips(
    sheet: Sheet,
    top: float,
    ecg_mv: Floats,
    fs: float,
    beats: Sequence[Beat] = (),
    rows: int = ROWS,
) -> bool:
    """Returns whether the trace ran off the paper. It may cross rows, as on any ECG."""
    bottom = top + rows * ROW_MM
    _grid(sheet, top, rows * ROW_MM)
    paper = Rectangle((sheet.left, top), CONTENT_MM, bottom - top, transform=sheet.page.transData)
    times_s = np.arange(ecg_mv.size) / fs
    drop_mm = _baseline_mm(ecg_mv)
    overflows = False
    for row in range(rows):
        row_top, start_s = top + row * ROW_MM, row * ROW_S
        zero_x, zero_y = sheet.left + _LEAD_IN_MM - start_s * MM_PER_S, row_top + drop_mm
        shown = (times_s >= start_s) & (times_s <= start_s + ROW_S)
        x, y = zero_x + times_s[shown] * MM_PER_S, zero_y - ecg_mv[shown] * MM_PER_MV
        overflows |= bool(np.any((y < top) | (y > bottom)))
        [trace] = sheet.page.plot(x, y, color=INK, linewidth=0.65)
        trace.set_clip_path(paper)
        pulse = sheet.left + _PULSE[:, 0], zero_y - _PULSE[:, 1] * MM_PER_MV
        sheet.page.plot(*pulse, color=INK, linewidth=0.8, solid_joinstyle="miter")
        for second in range(start_s, start_s + ROW_S):
            at = zero_x + second * MM_PER_S
            sheet.text(at + 0.6, row_top + ROW_MM - 1, f"{second} s", 6, MUTED)
        _mark_beats(sheet, zero_x, row_top + _MARK_MM, start_s, beats)
        for from_s, to_s in strips.gaps_s(ecg_mv[shown], fs):
            if to_s - from_s > _MIN_LABELLED_GAP_S:
                middle = zero_x + (start_s + (from_s + to_s) / 2) * MM_PER_S
                sheet.text(middle, zero_y, strips.NO_SIGNAL, 7, MUTED, ha="center")
    return overflows


def _grid(sheet: Sheet, top: float, height_mm: int) -> None:
    bottom = top + height_mm
    for step, colour, width in _GRID:
        upright = [[(x, top), (x, bottom)] for x in sheet.left + np.arange(0, CONTENT_MM + 1, step)]
        level = [
            [(sheet.left, y), (sheet.right, y)] for y in top + np.arange(0, height_mm + 1, step)
        ]
        lines = LineCollection(upright + level, colors=colour, linewidths=width, zorder=0)
        sheet.page.add_collection(lines, autolim=False)


def _baseline_mm(ecg_mv: Floats) -> float:
    """The heavy line, counted from the top of a row, that best centres the waves in it."""
    present = ecg_mv[np.isfinite(ecg_mv)]
    middle_mv = np.percentile(present, [0.3, 99.7]).mean() if present.size else 0.5
    squares = round((ROW_MM / 2 + middle_mv * MM_PER_MV) / SQUARE_MM)
    return float(np.clip(squares * SQUARE_MM, 3 * SQUARE_MM, ROW_MM - 2 * SQUARE_MM))


def _mark_beats(sheet: Sheet, zero_x: float, y: float, start_s: int, beats: Sequence[Beat]) -> None:
    in_row = [beat for beat in beats if 0 <= beat.time_s - start_s < ROW_S]
    for mark in strips.legend(in_row):
        at = [zero_x + beat.time_s * MM_PER_S for beat in in_row if beat.mark is mark]
        sheet.page.plot(at, [y] * len(at), **marker(mark))
    for beat in beats:
        if beat.rr_ms and beat.rr_ms > _MIN_LABELLED_RR_MS:
            middle_s = beat.time_s - beat.rr_ms / 2000
            if 0 <= middle_s - start_s < ROW_S:
                x = min(zero_x + middle_s * MM_PER_S, sheet.right - 3)
                sheet.text(x, y + 0.8, f"{beat.rr_ms:.0f}", 6, MUTED, ha="center")
