"""A stored strip, a few seconds at a time. It follows a swipe, and a touch on its overview."""

import math
from functools import partial

import numpy as np
from pygame import Rect

from afscreen.present import strips
from afscreen.protocol.history import ScreenDetail
from afscreen_ui.drawing import text, theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.parts.chart import mark_picture
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.gestures import Position, Slide

_OVERVIEW_INSET_PX = 8


class Strip:
    """One screen's strip, and how far along it the user is. Several pages may draw it."""

    def __init__(self, detail: ScreenDetail) -> None:
        self._ecg_mv = np.array(detail.ecg_mv, dtype=float)
        self._fs = detail.fs
        self._duration_s = max(1, round(len(self._ecg_mv) / detail.fs))
        self._beats = strips.beats_of(detail.result, self._ecg_mv, detail.fs)
        self._start_s = 0.0

    def draw_paper(self, canvas: Canvas, paper: Paper) -> None:
        self._move(paper, self._start_s)
        start_s, box = self._start_s, paper.box
        canvas.target("Strip", box, Slide(partial(self._swipe, paper)), repeats=True)
        paper.draw(canvas.surface, self._ecg_mv[math.ceil(start_s * self._fs) :], self._fs)
        for beat in self._beats:
            if 0 <= beat.time_s - start_s < paper.duration_s:
                place = (paper.x(beat.time_s - start_s), box.y + 13)
                canvas.picture(mark_picture(beat.mark, 16), place)

    def draw_key(self, canvas: Canvas, paper: Paper, box: Rect) -> None:
        """A line with the beats' marks at the left, and the paper's scale at the right."""
        end_s = min(self._start_s + paper.duration_s, self._duration_s)
        scale = f"{self._start_s:.0f}–{end_s:.0f} s · {paper.scale}"
        canvas.text(scale, box, theme.CAPTION, theme.MUTED, "right")
        left = box.left
        for mark, words in strips.legend(self._beats).items():
            canvas.picture(mark_picture(mark, 14), (left + 7, box.centery))
            place = Rect(left + 18, box.y, text.width_px(words, theme.CAPTION), box.height)
            canvas.text(words, place, theme.CAPTION)
            left = place.right + 12

    def draw_overview(self, canvas: Canvas, paper: Paper, box: Rect) -> None:
        """All the beats in a row, with a frame around those on the paper."""
        track = box.inflate(-2 * _OVERVIEW_INSET_PX, 0)
        px_per_s = track.width / self._duration_s
        canvas.target("Overview", box, Slide(partial(self._aim, paper, track)), repeats=True)
        canvas.panel(box, theme.NEUTRAL.soft, radius=14)
        window = box.move(round(self._start_s * px_per_s), 0)
        window.width = round(paper.duration_s * px_per_s) + 2 * _OVERVIEW_INSET_PX
        canvas.panel(window.clip(box), theme.WHITE, theme.MUTED, radius=14)
        for beat in self._beats:  # Marks that stand out get a line of their own.
            rise_px = 9 if beat.mark is strips.Mark.REGULAR else -9
            centre = (track.x + round(beat.time_s * px_per_s), box.centery + rise_px)
            canvas.picture(mark_picture(beat.mark, 10), centre)

    def draw_steps(self, canvas: Canvas, paper: Paper, earlier: Rect, later: Rect) -> None:
        """Buttons for a paper's width back and forth."""
        step_s, last_s = math.floor(paper.duration_s), self._duration_s - paper.duration_s
        for label, icon, box, by_s, can_move in (
            ("Earlier", "chevron-left", earlier, -step_s, self._start_s > 0),
            ("Later", "chevron-right", later, step_s, self._start_s < last_s),
        ):
            action = partial(self._move, paper, self._start_s + by_s) if can_move else None
            widgets.button(canvas, label, box, action, icon=icon, icon_only=True, repeats=True)

    def _swipe(self, paper: Paper, was: Position, now: Position) -> None:
        self._move(paper, self._start_s + (was[0] - now[0]) / paper.box.width * paper.duration_s)

    def _aim(self, paper: Paper, track: Rect, _: Position, now: Position) -> None:
        middle_s = (now[0] - track.x) / track.width * self._duration_s
        self._move(paper, middle_s - paper.duration_s / 2)

    def _move(self, paper: Paper, start_s: float) -> None:
        self._start_s = max(min(start_s, self._duration_s - paper.duration_s), 0)
