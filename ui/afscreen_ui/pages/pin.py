"""Asking for the staff PIN, and setting it."""

from collections.abc import Callable
from functools import partial

from afscreen.present.times import duration
from afscreen.protocol.base import Event
from afscreen.protocol.staff import PinAccepted, SetPin, StaffLock, Unlock
from afscreen.system.pin import MAX_DIGITS, MIN_DIGITS
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import LETTERS
from afscreen_ui.parts import entry
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Action, Canvas
from afscreen_ui.toolkit.device import Device, Reply
from afscreen_ui.toolkit.page import Go, Page
from afscreen_ui.toolkit.private import PrivatePage


def staff_only(device: Device, open_page: Callable[[], Page]) -> Page:
    """The page itself or, while the device is locked, one that asks for the PIN first."""
    return UnlockPage(device, open_page) if _lock(device).locked else open_page()


class UnlockPage(PrivatePage):
    """Once the daemon is unlocked this becomes the page that was wanted, so Back skips the PIN."""

    def __init__(self, device: Device, open_page: Callable[[], Page]) -> None:
        super().__init__(device)
        self._open_page = open_page
        self._pad = entry.DigitPad(MAX_DIGITS)
        self._reply: Reply[PinAccepted] | None = None
        self.opened: Page | None = None

    def receive(self, event: Event) -> None:
        if isinstance(event, StaffLock) and event.locked:
            self.opened = None
        elif self.opened:
            self.opened.receive(event)

    def draw(self, canvas: Canvas) -> None:
        lock = _lock(self.device)
        if not lock.locked:
            self.opened = self.opened or self._open_page()
            self.opened.draw(canvas)
            return
        header(canvas, self.device, "Staff PIN", back=True)
        hint = "Only staff can open this."
        if lock.wait_s:
            hint = f"Too many wrong tries. Wait {duration(lock.wait_s, exact=True)}, or ask the"
            hint += " administrator to reset the PIN."
        elif self._reply and self._reply.problem:
            tries = "1 try" if lock.tries_left == 1 else f"{lock.tries_left} tries"
            hint = f"{self._reply.problem} {tries} left before a wait."
        _draw_entry(canvas, self._pad, hint, "Unlock", None if lock.wait_s else self._try)

    def _try(self) -> None:
        self._reply = self.device.ask(Unlock(self._pad.text), PinAccepted, lambda _: True)
        self._pad.text = ""


class SetPinPage(PrivatePage):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._pad = entry.DigitPad(MAX_DIGITS)
        self._first = ""
        self._hint = f"{MIN_DIGITS} to {MAX_DIGITS} digits. Screens and alarms never need it."
        self._reply: Reply[PinAccepted] | None = None

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "New staff PIN", back=True)
        has_pin = _lock(self.device).has_pin
        if self._reply and self._reply.value:
            title, detail = "There is no PIN now", "Anyone can open History, export and Settings."
            if has_pin:
                title = "The PIN is set"
                detail = "History, export, Settings and stopping a monitor now need it."
            Notice("lock", theme.BRAND, title, detail).draw(canvas, theme.ABOVE_FOOTER)
            widgets.button(canvas, "Done", widgets.footer_slot(), lambda: Go.BACK, tone=theme.BRAND)
            return
        hint = (self._reply and self._reply.problem) or self._hint
        _draw_entry(canvas, self._pad, hint, "Set the PIN" if self._first else "Next", self._next)
        if has_pin:
            box = LETTERS.move_to(width=entry.SIDE.width)
            widgets.button(canvas, "Remove the PIN", box, partial(self._set, ""))

    def _next(self) -> None:
        typed, first = self._pad.text, self._first
        self._pad.text, self._first, self._reply = "", "" if first else typed, None
        if not first:
            self._hint = "Type it once more."
        elif typed == first:
            self._set(typed)
        else:
            self._hint = "The two did not match. Start again."

    def _set(self, pin: str) -> None:
        self._reply = self.device.ask(SetPin(pin), PinAccepted, lambda _: True)


def _lock(device: Device) -> StaffLock:
    return device.state(StaffLock) or StaffLock()


def _draw_entry(
    canvas: Canvas, pad: entry.DigitPad, hint: str, verb: str, enter: Action | None
) -> None:
    pad.draw(canvas)
    entry.draw_field(canvas, entry.FIELD, "•" * len(pad.text), "PIN")
    canvas.text(hint, entry.HINT, theme.TEXT, theme.MUTED)
    action = enter if len(pad.text) >= MIN_DIGITS else None
    widgets.button(canvas, verb, entry.ENTER, action, tone=theme.BRAND, style=theme.TITLE)
