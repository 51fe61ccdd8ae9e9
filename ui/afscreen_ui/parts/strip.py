"""A stored strip, a few seconds at a time, with every beat marked."""

import math
from functools import cache, partial

import numpy as np
from pygame import Rect, Surface

from afscreen.analysis.result import Verdict
from afscreen.protocol.history import ScreenDetail
from afscreen_ui.drawing import shapes, theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas

_PAPER = Rect(theme.MARGIN, 210, theme.BODY.width, 151)
_OVERVIEW = Rect(theme.MARGIN, 366, 500, 26)
_SCALE = Rect(_OVERVIEW.right, _OVERVIEW.y, theme.BODY.width - _OVERVIEW.width, _OVERVIEW.height)
_EARLIER = theme.FOOTER.move_to(width=theme.TARGET)
_LATER = _EARLIER.move(theme.TARGET + 8, 0)
_PX_PER_MM = 5
_STEP_S = 6  # What the paper holds, in whole seconds.


class Strip:
    def __init__(self, detail: ScreenDetail, gain_mm_per_mv: int) -> None:
        result = detail.result
        self._ecg_mv = np.array(detail.ecg_mv, dtype=float)
        self._fs = detail.fs
        self._paper = Paper(_PAPER, _PX_PER_MM, gain_mm_per_mv)
        self._duration_s = max(1, round(len(self._ecg_mv) / detail.fs))
        self._start_s = 0
        self._beats = list(zip(result.beats_s, result.irregular_beats, strict=True))
        if result.verdict is Verdict.UNREADABLE:  # What was taken for beats may be noise.
            self._beats = []

    def draw(self, canvas: Canvas) -> None:
        paper, start_s = self._paper, self._start_s
        paper.draw(canvas.surface, self._ecg_mv[math.ceil(start_s * self._fs) :], self._fs)
        for time_s, irregular in self._beats:
            if 0 <= time_s - start_s < paper.duration_s:
                canvas.picture(_mark(irregular, 16), (paper.x(time_s - start_s), _PAPER.y + 13))
        self._draw_overview(canvas)
        self._draw_legend(canvas)
        for label, icon, box, to_s in (
            ("Earlier", "chevron-left", _EARLIER, start_s - _STEP_S),
            ("Later", "chevron-right", _LATER, start_s + _STEP_S),
        ):
            action = partial(self._move, to_s) if 0 <= to_s < self._duration_s else None
            widgets.button(canvas, label, box, action, icon=icon, icon_only=True, repeats=True)

    def _draw_overview(self, canvas: Canvas) -> None:
        """All the beats in a row, with a frame around those on the paper."""
        px_per_s = (_OVERVIEW.width - 12) / self._duration_s
        end_s = min(self._start_s + _STEP_S, self._duration_s)
        canvas.panel(_OVERVIEW, theme.NEUTRAL.soft, radius=8)
        window = _OVERVIEW.move(round(self._start_s * px_per_s), 0)
        window.width = round((end_s - self._start_s) * px_per_s) + 12
        canvas.panel(window, theme.WHITE, theme.MUTED, radius=8)
        for time_s, irregular in self._beats:
            centre = (_OVERVIEW.x + 6 + round(time_s * px_per_s), _OVERVIEW.centery)
            canvas.picture(_mark(irregular, 10), centre)
        scale = f"{self._start_s}–{end_s} s · {self._paper.scale}"
        canvas.text(scale, _SCALE, theme.CAPTION, theme.MUTED, "right")

    def _draw_legend(self, canvas: Canvas) -> None:
        if not self._beats:
            return
        box = Rect(_LATER.right + 40, _LATER.y + 7, 160, 50)
        for irregular, line in zip((False, True), widgets.split(box, 2, 0), strict=True):
            count = sum(flag == irregular for _, flag in self._beats)
            canvas.picture(_mark(irregular, 16), (line.x - 16, line.centery))
            canvas.text(f"{count} {'irregular' if irregular else 'regular'}", line, theme.SMALL)

    def _move(self, start_s: int) -> None:
        self._start_s = start_s


@cache
def _mark(irregular: bool, size: int) -> Surface:
    """A dot for a regular beat and a triangle for an irregular one."""
    if not irregular:
        return shapes.disc(round(size * 0.3), theme.BRAND.strong)
    triangle = f'<path d="M0 1H{size}L{size / 2} {size - 1}Z" fill="{theme.ALERT.strong}"/>'
    return shapes.picture(size, size, triangle)
