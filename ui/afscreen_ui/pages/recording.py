"""The recording: a sweeping trace, the heart rate, the countdown and coaching."""

import math

from pygame import Rect

from afscreen.protocol.base import Event
from afscreen.protocol.screening import SCREEN_S, EndScreen, ScreenProgress, Touch
from afscreen_ui.drawing import shapes, theme
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.parts.live import LiveEcg, draw_coaching
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page

_PAPER = theme.ABOVE_FOOTER.move_to(width=552)
_SIDE = theme.ABOVE_FOOTER.move_to(width=196, right=theme.BODY.right)
_COUNTDOWN = _SIDE.move_to(height=188)
_RATE = _SIDE.move_to(height=112, bottom=_SIDE.bottom)
_ADVICE = theme.FOOTER.move_to(width=_PAPER.width)


class RecordingPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._ecg = LiveEcg(_PAPER, device.preferences.display.gain_mm_per_mv)

    def receive(self, event: Event) -> None:
        self._ecg.receive(event)

    def draw(self, canvas: Canvas) -> None:
        progress = self.device.state(ScreenProgress) or ScreenProgress()
        touch = self.device.state(Touch) or Touch()
        header(canvas, self.device, "Recording", phrases.patient(progress.patient_code))
        self._ecg.draw(canvas)
        _draw_countdown(canvas, progress.elapsed_s)
        _draw_rate(canvas, touch.heart_rate_bpm)
        draw_coaching(canvas, touch.coaching, _ADVICE)
        cancel = widgets.footer_slot()
        widgets.button(canvas, "Cancel", cancel, lambda: self.device.send(EndScreen()), icon="x")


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
