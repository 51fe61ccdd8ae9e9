"""Whose a screen or a session is: what was noted, and correcting the code or voiding it."""

from collections.abc import Callable, Sequence
from functools import partial

from pygame import Rect

from afscreen.present import people
from afscreen.protocol.base import Event
from afscreen.protocol.history import Amend, Amended
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import KeypadPage
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Go, Page
from afscreen_ui.toolkit.private import PrivatePage

#: Opens one patient's screens.
OpenHistory = Callable[[Device, str], Page]

VOID_REASONS = ("Wrong person", "Test or training", "Consent withdrawn")

_FACTS = theme.BODY.move_to(width=440)
_ACTIONS = Rect(_FACTS.right + theme.GAP, _FACTS.y, theme.BODY.width - 452, _FACTS.height)
_MOST_FACTS = 7


class RecordPage(PrivatePage):
    """`now` is the record as it stands, and `facts` what else to say of it."""

    def __init__(
        self,
        device: Device,
        now: Amended,
        facts: Sequence[tuple[str, str]],
        open_history: OpenHistory | None = None,
    ) -> None:
        super().__init__(device)
        self._now = now
        self._facts = facts
        self._open_history = open_history

    def receive(self, event: Event) -> None:
        if isinstance(event, Amended) and event.id == self._now.id:
            self._now = event

    def draw(self, canvas: Canvas) -> None:
        now, device = self._now, self.device
        header(canvas, device, people.patient(now.patient_code), "This record", back=True)
        widgets.card(canvas, _FACTS)
        status = "Voided" if now.voided else "Valid"
        changed = [("Amended", f"{now.amendments} ×")] if now.amendments else []
        rows = [*self._facts, ("Status", status), *changed]
        lines = widgets.split(_FACTS.inflate(-40, -16), _MOST_FACTS, 0)
        for (label, words), line in zip(rows, lines, strict=False):
            canvas.text(label, line, theme.SMALL, theme.MUTED)
            place = line.move_to(width=line.width - 96, right=line.right)
            canvas.text(words, place, theme.STRONG if len(words) < 50 else theme.CAPTION)

        history, correct, void, _ = widgets.split(_ACTIONS, 4)
        if self._open_history:
            earlier = partial(self._open_history, device, now.patient_code)
            action = earlier if now.patient_code else None
            widgets.button(canvas, "Patient’s results", history, action, icon="history")
        widgets.button(canvas, "Correct the code", correct, self._ask_code, icon="pencil")
        if now.voided:
            restore = partial(device.send, Amend(now.id, voided=False))
            widgets.button(canvas, "Undo the voiding", void, restore, icon="rotate-ccw")
        else:
            widgets.button(canvas, "Void", void, partial(VoidPage, device, now), icon="ban")

    def _ask_code(self) -> Destination:
        return KeypadPage(
            self.device,
            self._correct,
            title="The right code",
            detail=f"Now: {people.patient(self._now.patient_code)}",
            hint="The change is recorded, and goes to the server.",
            verb="Correct",
            without_code="",
            code=self._now.patient_code,
        )

    def _correct(self, code: str) -> Destination:
        if code != self._now.patient_code:
            self.device.send(Amend(self._now.id, patient_code=code))
        return Go.BACK


class VoidPage(PrivatePage):
    def __init__(self, device: Device, now: Amended) -> None:
        super().__init__(device)
        self._now = now

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, people.patient(self._now.patient_code), back=True)
        detail = "It is kept and marked, and left out of studies. You can undo this. Choose why."
        Notice("ban", theme.CAUTION, "Void this record?", detail).draw(canvas, theme.ABOVE_FOOTER)
        boxes = widgets.split(theme.FOOTER, len(VOID_REASONS), across=True)
        for reason, box in zip(VOID_REASONS, boxes, strict=True):
            widgets.button(canvas, reason, box, partial(self._void, reason), tone=theme.CAUTION)

    def _void(self, reason: str) -> Destination:
        self.device.send(Amend(self._now.id, voided=True, reason=reason))
        return Go.BACK
