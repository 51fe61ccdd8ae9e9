"""Naming the bed that the device stands at, for the central station."""

from functools import partial

from pygame import Rect

from afscreen.protocol.alarms import SetBed
from afscreen_ui.drawing import theme
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.keyboard import Keyboard
from afscreen_ui.toolkit.page import Go, Page

_MAX_LENGTH = 12  # What a tile at the central station has room for.
_FIELD = theme.BODY.move_to(height=80)


class BedPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._keyboard = Keyboard(_MAX_LENGTH)

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Bed", "Shown at the central station", back=True)
        widgets.card(canvas, _FIELD)
        inside, bed = _FIELD.inflate(-40, -8), self.device.vigil.annunciator.bed
        if self._keyboard.text:
            canvas.text(self._keyboard.text, inside, theme.HEADLINE)
        else:
            canvas.text(f"Now: {bed or 'none'}", inside, theme.TEXT, theme.MUTED)
        self._keyboard.draw(canvas, "Save", self._save)

    def _save(self) -> Go:
        self.device.send(SetBed(self._keyboard.text.strip()))
        return Go.BACK


def draw_bed_button(canvas: Canvas, device: Device, box: Rect) -> None:
    bed = device.vigil.annunciator.bed
    label = f"Bed {bed}" if 0 < len(bed) <= 4 else "Bed"
    widgets.button(canvas, label, box, partial(BedPage, device), name="Bed")
