"""The live ECG, and the coaching that goes with it."""

import numpy as np
from pygame import Rect

from afscreen.protocol.base import Event
from afscreen.protocol.screening import Coaching, Trace
from afscreen_ui.drawing import theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas

_COACHING = {
    Coaching.NONE: ("Keep holding, and breathe normally.", "check", theme.BRAND),
    Coaching.KEEP_CONTACT: ("Keep the fingers on the pads.", "hand", theme.CAUTION),
    Coaching.HOLD_STILL: ("Hold still, and don’t talk.", "hand", theme.CAUTION),
    Coaching.TOUCH_LIGHTLY: ("Touch lightly: don’t press.", "hand", theme.CAUTION),
    Coaching.NO_HEARTBEAT: ("No heartbeat yet. Moisten dry fingers.", "info", theme.CAUTION),
}

_PX_PER_MM = 6


class Sweep:
    """Samples that fill the paper from the left, then write over the oldest, like a monitor's."""

    ERASE_S = 0.2  # The blank ahead of the pen.

    def __init__(self, duration_s: float) -> None:
        self._duration_s = duration_s
        self.fs = 1.0
        self.ecg_mv = np.empty(0)
        self.pen = 0

    def add(self, trace: Trace) -> None:
        if not self.ecg_mv.size:  # The measured rate drifts, but by too little to see.
            self.fs = trace.fs
            self.ecg_mv = np.full(int(self._duration_s * trace.fs), np.nan)
        size = len(self.ecg_mv)
        samples = np.array(trace.ecg_mv, dtype=float)
        self.ecg_mv[(self.pen + np.arange(len(samples)))[-size:] % size] = samples[-size:]
        self.pen = (self.pen + len(samples)) % size
        self.ecg_mv[(self.pen + np.arange(round(self.ERASE_S * self.fs))) % size] = np.nan


class LiveEcg:
    def __init__(self, box: Rect, gain_mm_per_mv: int) -> None:
        self._paper = Paper(box, _PX_PER_MM, gain_mm_per_mv)
        self._sweep = Sweep(self._paper.duration_s)

    def receive(self, event: Event) -> None:
        if isinstance(event, Trace):
            self._sweep.add(event)

    def draw(self, canvas: Canvas) -> None:
        paper, sweep, box = self._paper, self._sweep, self._paper.box
        paper.draw(canvas.surface, sweep.ecg_mv, sweep.fs)
        pen = Rect(paper.x(sweep.pen / sweep.fs), box.y, 2, box.height)
        canvas.surface.fill(theme.BRAND.strong, pen.clip(box))
        scale = Rect(box.x + 8, box.bottom - 32, 170, 24)
        canvas.panel(scale, theme.WHITE)
        canvas.text(paper.scale, scale, theme.CAPTION, theme.MUTED, "centre")


def draw_coaching(canvas: Canvas, coaching: Coaching, box: Rect) -> None:
    words, icon, tone = _COACHING[coaching]
    widgets.banner(canvas, words, icon, box, tone)
