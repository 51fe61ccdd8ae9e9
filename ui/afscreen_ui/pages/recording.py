"""The recording: a sweeping trace, the heart rate, the countdown and coaching."""

import math

import numpy as np
from pygame import Rect

from afscreen.protocol.base import Event
from afscreen.protocol.screening import (
    SCREEN_S,
    Coaching,
    EndScreen,
    ScreenProgress,
    Touch,
    Trace,
)
from afscreen_ui import phrases, widgets
from afscreen_ui.canvas import Canvas
from afscreen_ui.device import Device
from afscreen_ui.drawing import shapes, theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.header import header
from afscreen_ui.page import Page

_COACHING = {
    Coaching.NONE: ("Keep holding, and breathe normally.", "check", theme.BRAND),
    Coaching.KEEP_CONTACT: ("Keep the fingers on the pads.", "hand", theme.CAUTION),
    Coaching.HOLD_STILL: ("Hold still, and don’t talk.", "hand", theme.CAUTION),
    Coaching.TOUCH_LIGHTLY: ("Touch lightly: don’t press.", "hand", theme.CAUTION),
    Coaching.NO_HEARTBEAT: ("No heartbeat yet. Moisten dry fingers.", "info", theme.CAUTION),
}

_PAPER = theme.ABOVE_FOOTER.move_to(width=552)
_SIDE = theme.ABOVE_FOOTER.move_to(width=196, right=theme.BODY.right)
_COUNTDOWN = _SIDE.move_to(height=188)
_RATE = _SIDE.move_to(height=112, bottom=_SIDE.bottom)
_ADVICE = theme.FOOTER.move_to(width=_PAPER.width)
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


class RecordingPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._paper = Paper(_PAPER, _PX_PER_MM, device.preferences.display.gain_mm_per_mv)
        self._sweep = Sweep(self._paper.duration_s)

    def receive(self, event: Event) -> None:
        if isinstance(event, Trace):
            self._sweep.add(event)

    def draw(self, canvas: Canvas) -> None:
        progress = self.device.state(ScreenProgress) or ScreenProgress()
        touch = self.device.state(Touch) or Touch()
        header(canvas, self.device, "Recording", phrases.patient(progress.patient_code))
        self._draw_trace(canvas)
        _draw_countdown(canvas, progress.elapsed_s)
        _draw_rate(canvas, touch.heart_rate_bpm)
        words, icon, tone = _COACHING[touch.coaching]
        widgets.banner(canvas, words, icon, _ADVICE, tone)
        cancel = widgets.footer_slot()
        widgets.button(canvas, "Cancel", cancel, lambda: self.device.send(EndScreen()), icon="x")

    def _draw_trace(self, canvas: Canvas) -> None:
        paper, sweep = self._paper, self._sweep
        paper.draw(canvas.surface, sweep.ecg_mv, sweep.fs)
        pen = Rect(paper.x(sweep.pen / sweep.fs), _PAPER.y, 2, _PAPER.height)
        canvas.surface.fill(theme.BRAND.strong, pen.clip(_PAPER))
        scale = Rect(_PAPER.x + 8, _PAPER.bottom - 32, 170, 24)
        canvas.panel(scale, theme.WHITE)
        canvas.text(paper.scale, scale, theme.CAPTION, theme.MUTED, "centre")


def _draw_countdown(canvas: Canvas, elapsed_s: float) -> None:
    widgets.card(canvas, _COUNTDOWN)
    dial = shapes.ring(160, elapsed_s / SCREEN_S, theme.BRAND.strong, theme.BRAND.soft)
    canvas.picture(dial, _COUNTDOWN.center)
    number = Rect(0, 0, 110, 60).move_to(center=_COUNTDOWN.center).move(0, -12)
    canvas.text(str(max(0, math.ceil(SCREEN_S - elapsed_s))), number, theme.NUMBER, align="centre")
    unit = Rect(number.bottomleft, (number.width, 20))
    canvas.text("seconds left", unit, theme.CAPTION, theme.MUTED, "centre")


def _draw_rate(canvas: Canvas, heart_rate_bpm: int | None) -> None:
    widgets.card(canvas, _RATE)
    widgets.badge(canvas, "heart", (_RATE.x + 44, _RATE.centery), 26, theme.BRAND)
    number = Rect(_RATE.x + 78, _RATE.y + 14, 104, 60)
    canvas.text(phrases.rate(heart_rate_bpm), number, theme.NUMBER, align="centre")
    unit = Rect(number.bottomleft, (number.width, 22))
    canvas.text("bpm", unit, theme.SMALL, theme.MUTED, "centre")
