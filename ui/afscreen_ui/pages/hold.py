"""How to hold the device, with each hand's contact as it is now."""

from pygame import Rect

from afscreen.protocol.screening import EndScreen, Restart, ScreenProgress, Touch
from afscreen_ui.drawing import grip, theme
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Page

_RESTARTS = {
    Restart.CONTACT_LOST: "Contact was lost. Starting again.",
    Restart.SENSOR_LOST: "The sensor dropped out. Starting again.",
}

_CARD = theme.ABOVE_FOOTER
_ADVICE = theme.FOOTER.move_to(width=552)
_HAND_WIDTH = 148


class HoldPage(Page):
    def draw(self, canvas: Canvas) -> None:
        progress = self.device.state(ScreenProgress) or ScreenProgress()
        touch = self.device.state(Touch) or Touch()
        header(canvas, self.device, "Fingers on the pads", phrases.patient(progress.patient_code))
        widgets.card(canvas, _CARD)
        centre = (_CARD.centerx, _CARD.bottom - 1 - grip.HEIGHT // 2)
        canvas.picture(grip.grip(touch.left, touch.right), centre)
        left, right = _CARD.left + 16, _CARD.right - 16 - _HAND_WIDTH
        _draw_hand(canvas, left, "Left hand", "Two fingers on the wide pad", touch.left)
        _draw_hand(canvas, right, "Right hand", "One finger on each small pad", touch.right)
        _draw_advice(canvas, progress, touch.left and touch.right)
        cancel = widgets.footer_slot()
        widgets.button(canvas, "Cancel", cancel, lambda: self.device.send(EndScreen()), icon="x")


def _draw_hand(canvas: Canvas, x: int, hand: str, how: str, touching: bool) -> None:
    box = Rect(x, _CARD.y + 44, _HAND_WIDTH, 32)
    canvas.text(hand, box, theme.TITLE, align="centre")
    canvas.text(
        how, Rect(x + 8, box.bottom, box.width - 16, 48), theme.SMALL, theme.MUTED, "centre"
    )
    icon, tone, state = (
        ("check", theme.GOOD, "Touching") if touching else ("x", theme.NEUTRAL, "Not touching")
    )
    widgets.badge(canvas, icon, (box.centerx, box.y + 140), 30, tone, solid=touching)
    canvas.text(state, box.move(0, 176), theme.STRONG, tone.strong, "centre")


def _draw_advice(canvas: Canvas, progress: ScreenProgress, touching: bool) -> None:
    if progress.restart:
        widgets.banner(canvas, _RESTARTS[progress.restart], "rotate-ccw", _ADVICE, theme.CAUTION)
    elif touching:
        widgets.banner(canvas, "Good contact. Hold still…", "check", _ADVICE, theme.GOOD)
    else:
        widgets.banner(canvas, "Rest the arms, and touch lightly.", "hand", _ADVICE, theme.BRAND)
    if touching:
        bar = Rect(_CARD.centerx - 60, _CARD.bottom - 36, 120, 10)
        canvas.panel(bar, theme.GOOD.soft)
        canvas.panel(bar.move_to(width=round(bar.width * progress.settled)), theme.GOOD.strong)
