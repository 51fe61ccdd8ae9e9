"""The question before a monitor is stopped, or given a new patient."""

from functools import partial

from afscreen.protocol.map import EndMap, StartMap
from afscreen.protocol.risk import EndRisk
from afscreen.records.monitoring import Monitor, Session
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import start_for_patient
from afscreen_ui.pages.pin import staff_only
from afscreen_ui.parts.header import header
from afscreen_ui.parts.vitals import monitor_header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas, Place
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.navigation import Instead
from afscreen_ui.toolkit.page import Go, Page
from afscreen_ui.toolkit.private import PrivatePage

# Cancelling lies where the finger just was, so that a second tap can't confirm.
_KEEP = theme.FOOTER.move_to(width=300, right=theme.FOOTER.right)
_CONFIRM = _KEEP.move(-_KEEP.width - theme.GAP, 0)

_CONSEQUENCES = {
    Monitor.MAP: "This patient’s initial values and alarms are cleared for good. The trends are "
    "kept. If the lead is only off for a while, keep monitoring.",
    Monitor.RISK: "Nothing will watch this patient for AF, and the alarms are cleared. The records "
    "are kept.",
}


def ask_to_stop(device: Device, session: Session, new_patient: bool = False) -> Page:
    return staff_only(device, partial(StopPage, device, session, new_patient))


class StopPage(PrivatePage):
    def __init__(self, device: Device, session: Session, new_patient: bool) -> None:
        super().__init__(device)
        self._session = session
        self._new_patient = new_patient

    def draw(self, canvas: Canvas) -> None:
        status = self.device.monitor(self._session.monitor)
        if status is None or status.session.id != self._session.id:
            header(canvas, self.device, "That session has ended", back=True)
            return
        monitor_header(canvas, self.device, status, back=False)
        icon, title, yes = "triangle-alert", "Stop monitoring?", "Yes, stop"
        if self._new_patient:
            icon, title, yes = "user-plus", "Start with a new patient?", "Yes, new patient"
        question = Notice(icon, theme.CAUTION, title, _CONSEQUENCES[self._session.monitor])
        question.draw(canvas, theme.ABOVE_FOOTER)
        widgets.button(canvas, "Keep monitoring", _KEEP, lambda: Go.BACK)
        widgets.button(canvas, yes, _CONFIRM, self._confirm, tone=theme.ALERT)

    def _confirm(self) -> Place:
        session = self._session
        if not self._new_patient:
            self.device.send(EndMap(session.id) if session.monitor is Monitor.MAP else EndRisk())
            return Go.BACK
        keypad = start_for_patient(self.device, partial(StartMap, replaces=session.id), Go.BACK)
        return Instead(keypad) if isinstance(keypad, Page) else Go.BACK
