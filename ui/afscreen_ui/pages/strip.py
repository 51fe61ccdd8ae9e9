"""A screen's strip, enlarged to fill the display."""

from pygame import Rect

from afscreen.protocol.history import ScreenRow
from afscreen_ui.drawing import theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.parts.strip import Strip
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page

_PAPER = theme.BODY.move_to(height=296)
_KEY = Rect(_PAPER.x, _PAPER.bottom + 3, _PAPER.width, 22)
_EARLIER = theme.FOOTER.move_to(width=theme.TARGET)
_LATER = _EARLIER.move_to(right=theme.FOOTER.right)
_OVERVIEW = theme.FOOTER.inflate(-2 * (theme.TARGET + 8), 0)
_PX_PER_MM = 10


class StripPage(Page):
    def __init__(self, device: Device, row: ScreenRow, strip: Strip) -> None:
        super().__init__(device)
        self._row = row
        self._strip = strip

    def draw(self, canvas: Canvas) -> None:
        row, display = self._row, self.device.preferences.display
        patient, when = phrases.patient(row.patient_code), phrases.recorded(row, display.clock_24h)
        header(canvas, self.device, patient, when, back=True, simulated=row.simulated)
        paper = Paper(_PAPER, _PX_PER_MM, display.gain_mm_per_mv)
        self._strip.draw_paper(canvas, paper)
        self._strip.draw_key(canvas, paper, _KEY)
        self._strip.draw_overview(canvas, paper, _OVERVIEW)
        self._strip.draw_steps(canvas, paper, _EARLIER, _LATER)
