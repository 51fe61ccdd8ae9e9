"""The question after a gap: is this still the same patient?"""

from functools import partial

from pygame import Rect

from afscreen.protocol.alarms import ConfirmPatient
from afscreen.records.live import LiveStatus
from afscreen_ui.drawing import theme
from afscreen_ui.pages.keypad import start_for_patient
from afscreen_ui.parts import phrases, vitals
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Go, Page

QUESTION = "Same patient?"


def unconfirmed(device: Device) -> LiveStatus | None:
    return next((each for each in device.vigil.statuses if not each.patient_confirmed), None)


class SamePatientPage(Page):
    """The state and the rate stay in view, since the monitor watches for AF meanwhile."""

    def draw(self, canvas: Canvas) -> None:
        device, box = self.device, vitals.BELOW
        if (status := unconfirmed(device)) is None:
            header(canvas, device, "Patient confirmed", back=True)
            return
        vitals.monitor_header(canvas, device, status)
        vitals.draw_vitals(canvas, device, status)
        widgets.card(canvas, box)
        line = Rect(box.x + 24, box.y + 14, box.width - 48, theme.HEADLINE.line_px)
        canvas.text(QUESTION, line, theme.HEADLINE)
        earlier = f"Before the gap: {phrases.patient(status.earlier_patient or '')}"
        canvas.text(earlier, line.move(0, 40), theme.LABEL)
        why = "The monitor was off the patient for a while. It is watching for AF, but files "
        why += "nothing under a code until you answer."
        canvas.text(why, line.move(0, 84).move_to(height=52), theme.TEXT, theme.MUTED)
        # Neither is the easy one to tap: the wrong answer is as bad either way.
        same, new = widgets.split(theme.FOOTER, 2, across=True)
        session_id = status.session.id
        confirm = partial(device.send, ConfirmPatient(session_id, same=True))
        widgets.button(canvas, "Yes, same patient", same, confirm, icon="check")
        ask = partial(
            start_for_patient, device, partial(ConfirmPatient, session_id, False), Go.BACK
        )
        widgets.button(canvas, "No, new patient", new, ask, icon="user-plus")
