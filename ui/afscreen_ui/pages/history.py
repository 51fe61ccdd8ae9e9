"""Saved screens, newest first."""

from functools import partial

from pygame import Rect

from afscreen.present import wording
from afscreen.present.colours import VERDICT_LOOKS
from afscreen.protocol.history import ListScreens, ScreenPage, ScreenRow
from afscreen_ui.drawing import theme
from afscreen_ui.overlays.header import header
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.result import ResultPage
from afscreen_ui.parts import phrases
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page


class HistoryPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self.listing: ScreenPage | None = None  # Stays up until the next one arrives.
        self._turn(0)

    def draw(self, canvas: Canvas) -> None:
        listing = self.listing = self._reply.value or self.listing
        total = listing.total if listing else 0
        count = f"{total:,} screen{'' if total == 1 else 's'}" if total else ""
        header(canvas, self.device, "History", count, back=True)
        if self._reply.problem:
            Notice("hard-drive", theme.ALERT, "Can’t read History", self._reply.problem).draw(
                canvas
            )
        elif listing and not total:
            detail = "Every finished screen is saved here."
            Notice("history", theme.BRAND, "No screens yet", detail).draw(canvas)
        elif listing:
            boxes = widgets.paged_list(canvas, listing.offset, total, self._turn)
            for row, box in zip(listing.rows, boxes, strict=False):
                self._draw_row(canvas, row, box)

    def _draw_row(self, canvas: Canvas, row: ScreenRow, box: Rect) -> None:
        look = VERDICT_LOOKS[row.verdict]
        widgets.card(canvas, box, f"Screen {row.id}", partial(ResultPage, self.device, row.id))
        widgets.badge(canvas, look.icon, (box.x + 38, box.centery), 22, look.tone, solid=True)
        first = Rect(box.x + 74, box.y + 11, box.width - 126, 26)
        second = first.move(0, 26).move_to(height=22)
        canvas.text(wording.VERDICTS[row.verdict].headline, first, theme.LABEL)
        when = phrases.recorded(row, self.device.preferences.display.clock_24h)
        who = f" · {phrases.patient(row.patient_code)}" if row.patient_code else ""
        canvas.text(when + who, second, theme.SMALL, theme.MUTED)
        if row.heart_rate_bpm is not None:
            rate = f"{phrases.rate(row.heart_rate_bpm)} bpm"
            canvas.text(rate, first, theme.LABEL, align="right")
        if row.simulated:
            mark = first.move_to(width=first.width - 104)
            canvas.text("Simulated", mark, theme.TAG, theme.SIMULATED.strong, "right")

    def _turn(self, offset: int) -> None:
        self._reply = self.device.ask(
            ListScreens(offset, widgets.LIST_ROWS), ScreenPage, lambda page: page.offset == offset
        )
