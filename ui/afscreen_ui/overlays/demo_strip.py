"""The simulated patient's controls, in a strip beneath the device's own display."""

from functools import partial

from pygame import Rect

from afscreen.protocol.base import Event
from afscreen.protocol.demo import PatientState, SetPatient
from afscreen_ui.drawing import theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Layer

BOX = Rect(0, theme.HEIGHT, theme.WIDTH, 116)

_LABELS = {"af": "AF", "recording": "Your file"}
_BACKGROUND, _KEY = "#1E1633", "#3A2E5C"
_RHYTHMS = Rect(theme.MARGIN, BOX.y + 38, 610, theme.TARGET)
_TOUCH = Rect(_RHYTHMS.right + 16, _RHYTHMS.y, 134, theme.TARGET)


class DemoStrip(Layer):
    wanted = False  # Stays set while the daemon is gone, so that the window keeps its size.

    def receive(self, event: Event) -> None:
        self.wanted |= isinstance(event, PatientState)

    def draw(self, canvas: Canvas) -> None:
        if not self.wanted:
            return
        canvas.surface.fill(_BACKGROUND, BOX)
        patient = self.device.state(PatientState)
        if patient is None:
            return
        line = Rect(theme.MARGIN, BOX.y + 8, theme.BODY.width, 24)
        ink = theme.SIMULATED.soft
        pace = f", at {patient.speed:g} times real time" if patient.speed != 1 else ""
        canvas.text(f"Simulated patient{pace}: pick a rhythm", line, theme.TAG, ink)
        canvas.text("Demo controls, not part of the device", line, theme.CAPTION, ink, "right")
        boxes = widgets.split(_RHYTHMS, len(patient.rhythms), 5, across=True)
        for rhythm, box in zip(patient.rhythms, boxes, strict=True):
            self._key(canvas, _label(rhythm), box, SetPatient(rhythm), rhythm == patient.rhythm)
        label = "Let go" if patient.touching else "Touch the electrodes"
        self._key(canvas, label, _TOUCH, SetPatient(touching=not patient.touching), True)

    def _key(self, canvas: Canvas, label: str, box: Rect, command: SetPatient, lit: bool) -> None:
        name = "Electrodes" if command.rhythm is None else label
        pressed = canvas.target(name, box, partial(self.device.send, command))
        fill, ink = (theme.SIMULATED.soft, _BACKGROUND) if lit or pressed else (_KEY, theme.WHITE)
        canvas.panel(box, fill, radius=12 if command.rhythm else box.height)
        canvas.text(label, box.inflate(-4, 0), theme.TAG, ink, "centre")


def _label(rhythm: str) -> str:
    return _LABELS.get(rhythm) or rhythm.replace("_", " ").replace("-", " ").capitalize()
