"""The optional patient code."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from afscreen.protocol.base import MAX_PATIENT_CODE_LENGTH, Command
from afscreen_ui.drawing import text, theme
from afscreen_ui.overlays.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Page

_KEYS = (("1", "2", "3"), ("4", "5", "6"), ("7", "8", "9"), ("-", "0", "Delete"))

_PAD, _SIDE = widgets.split(theme.BODY, 2, 24, across=True)
_FIELD = _SIDE.move_to(height=88)
_START = _SIDE.move_to(height=88).move_to(bottom=_SIDE.bottom)


def start_for_patient(
    device: Device, command: Callable[[str], Command], then: Destination = None
) -> Destination:
    """Send `command(patient_code)`, through the keypad if the settings ask for a code.

    `then` is where the keypad leads afterwards.
    """
    if device.preferences.screen.ask_patient_code:
        return KeypadPage(device, command, then)
    device.send(command(""))
    return None


class KeypadPage(Page):
    def __init__(
        self, device: Device, command: Callable[[str], Command], then: Destination
    ) -> None:
        super().__init__(device)
        self._command = command
        self._then = then
        self._code = ""

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Patient code", "Optional", back=True)
        for keys, row in zip(_KEYS, widgets.split(_PAD, len(_KEYS)), strict=True):
            for key, box in zip(keys, widgets.split(row, len(keys), across=True), strict=True):
                self._draw_key(canvas, key, box)
        self._draw_field(canvas)
        hint = Rect(_SIDE.x + 4, _FIELD.bottom + theme.GAP, _SIDE.width - 8, 52)
        words = "Use the clinic’s own code, to find this patient’s results again."
        if len(self._code) == MAX_PATIENT_CODE_LENGTH:
            words = f"A code has at most {MAX_PATIENT_CODE_LENGTH} characters."
        canvas.text(words, hint, theme.TEXT, theme.MUTED)
        widgets.button(
            canvas,
            "Start" if self._code else "Start without a code",
            _START,
            self._start,
            tone=theme.BRAND,
            style=theme.TITLE,
            name="Start",
        )

    def _draw_key(self, canvas: Canvas, key: str, box: Rect) -> None:
        if key == "Delete":
            action = self._delete if self._code else None
            widgets.button(canvas, key, box, action, icon="delete", icon_only=True, repeats=True)
        else:
            press = partial(self._type, key)
            widgets.button(canvas, key, box, press, style=theme.HEADLINE, repeats=True)

    def _draw_field(self, canvas: Canvas) -> None:
        canvas.panel(_FIELD, theme.BRAND.strong)
        canvas.panel(_FIELD.inflate(-4, -4), theme.WHITE, radius=theme.RADIUS - 2)
        inside = _FIELD.inflate(-40, -8)
        if not self._code:
            canvas.text("No code", inside, theme.TEXT, theme.MUTED)
            return
        is_short = text.width_px(self._code, theme.HEADLINE) <= inside.width
        canvas.text(self._code, inside, theme.HEADLINE if is_short else theme.TITLE)

    def _start(self) -> Destination:
        self.device.send(self._command(self._code))
        return self._then

    def _type(self, key: str) -> None:
        self._code = (self._code + key)[:MAX_PATIENT_CODE_LENGTH]

    def _delete(self) -> None:
        self._code = self._code[:-1]
