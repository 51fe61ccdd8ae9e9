"""Entering a patient's code: in digits, in letters, or from a barcode."""

from collections.abc import Callable

from pygame import Rect

from afscreen.protocol.base import MAX_PATIENT_CODE_LENGTH, Command
from afscreen_ui.drawing import theme
from afscreen_ui.parts import entry
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.keyboard import Keyboard
from afscreen_ui.toolkit.page import Destination, Page

#: For the button that switches to letters, and for one more beside it.
LETTERS, BESIDE_LETTERS = widgets.split(
    Rect(entry.SIDE.x, entry.ENTER.top - 88, entry.SIDE.width, 76), 2, across=True
)
_WIDE_FIELD = theme.BODY.move_to(height=80)


def start_for_patient(
    device: Device, command: Callable[[str], Command], then: Destination = None
) -> Destination:
    """Send `command(patient_code)`, through the keypad if the settings ask for a code.

    `then` is where the keypad leads afterwards.
    """

    def start(code: str) -> Destination:
        device.send(command(code))
        return then

    if device.preferences.screen.ask_patient_code:
        return KeypadPage(device, start)
    start("")
    return None


class KeypadPage(Page):
    """The button that `verb` labels calls `enter` with the code."""

    def __init__(
        self,
        device: Device,
        enter: Callable[[str], Destination],
        *,
        title: str = "Patient code",
        detail: str = "Optional",
        hint: str = "Type the clinic’s own code or scan a wristband, to find these results again.",
        verb: str = "Start",
        without_code: str = "Start without a code",
        code: str = "",
    ) -> None:
        super().__init__(device)
        self._enter = enter
        self._title, self._detail, self._hint = title, detail, hint
        self._verb, self._without_code = verb, without_code
        self._pad = entry.DigitPad(MAX_PATIENT_CODE_LENGTH, code, sign="-")
        self._keyboard: Keyboard | None = None
        self._scan_was_too_long = False

    @property
    def code(self) -> str:
        return (self._keyboard or self._pad).text.strip()

    def take_scan(self, code: str) -> None:
        """A code that is too long is never cut short: its start may be another patient's too."""
        self._scan_was_too_long = len(code) > MAX_PATIENT_CODE_LENGTH
        self._pad.text, self._keyboard = "" if self._scan_was_too_long else code, None

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, self._title, self._detail, back=True)
        if self._keyboard:
            entry.draw_field(canvas, _WIDE_FIELD, self._keyboard.text, "No code")
            self._keyboard.draw(canvas, "OK", self._switch)
            return
        self._pad.draw(canvas)
        entry.draw_field(canvas, entry.FIELD, self._pad.text, "No code")
        self._draw_side(canvas)
        label = self._verb if self.code else self._without_code
        enter = (lambda: self._enter(self.code)) if label else None
        widgets.button(
            canvas,
            label or self._verb,
            entry.ENTER,
            enter,
            tone=theme.BRAND,
            style=theme.TITLE,
            name=self._verb,
        )

    def _draw_side(self, canvas: Canvas) -> None:
        hint, limit = self._words(), f"A code has at most {MAX_PATIENT_CODE_LENGTH} characters."
        if self._scan_was_too_long and not self.code:
            hint = f"That barcode was not taken. {limit}"
        elif len(self.code) == MAX_PATIENT_CODE_LENGTH:
            hint = limit
        canvas.text(hint, entry.HINT, theme.TEXT, theme.MUTED)
        widgets.button(canvas, "Letters", LETTERS, self._switch)

    def _words(self) -> str:
        return self._hint

    def _switch(self) -> None:
        if self._keyboard:
            self._pad.text, self._keyboard = self.code, None
        else:
            self._keyboard = Keyboard(MAX_PATIENT_CODE_LENGTH, self.code, capitals=True)
