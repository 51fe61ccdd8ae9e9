"""What is waiting to go to the server, and what stands in its way."""

from functools import partial

from pygame import Rect

from afscreen.present.times import date_and_time
from afscreen.protocol.upload import Backlog, UploadNow, UploadStatus
from afscreen_ui.drawing import text, theme
from afscreen_ui.parts.header import header
from afscreen_ui.parts.upload_status import summarise
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.page import Page

_COUNTS = theme.ABOVE_FOOTER.move_to(height=108, bottom=theme.ABOVE_FOOTER.bottom)
_SUMMARY = theme.ABOVE_FOOTER.move_to(height=theme.ABOVE_FOOTER.height - _COUNTS.height - theme.GAP)


class UploadPage(Page):
    def draw(self, canvas: Canvas) -> None:
        status = self.device.state(UploadStatus) or UploadStatus("", Backlog())
        header(canvas, self.device, "Upload", status.server, back=True)
        _draw_summary(canvas, status)
        _draw_counts(canvas, status.backlog)
        button = widgets.footer_slot()
        send = partial(self.device.send, UploadNow())
        action = send if status.server and not status.sending else None
        widgets.button(canvas, "Upload now", button, action, tone=theme.BRAND, icon="cloud-upload")
        beside = theme.FOOTER.move_to(width=button.left - theme.FOOTER.left - theme.GAP)
        canvas.text(self._last_upload(status.backlog), beside, theme.TEXT, theme.MUTED)

    def _last_upload(self, backlog: Backlog) -> str:
        if not (last := backlog.last_upload):
            return "Nothing has been uploaded yet"
        clock_24h = self.device.preferences.display.clock_24h
        return f"Last upload: {date_and_time(last.utc, last.trusted, clock_24h)}"


def _draw_summary(canvas: Canvas, status: UploadStatus) -> None:
    summary = summarise(status)
    widgets.card(canvas, _SUMMARY)
    widgets.badge(canvas, summary.icon, (_SUMMARY.left + 72, _SUMMARY.centery), 44, summary.tone)
    words = Rect(_SUMMARY.left + 140, 0, _SUMMARY.width - 140 - theme.MARGIN, 0)
    room = (_SUMMARY.height - theme.HEADLINE.line_px - 2 * theme.GAP) // theme.TEXT.line_px
    lines = len(text.wrap(summary.detail, theme.TEXT, words.width, room).lines)
    detail = words.move_to(height=lines * theme.TEXT.line_px)
    title = words.move_to(height=theme.HEADLINE.line_px + 4)
    title.top = _SUMMARY.centery - (title.height + detail.height) // 2
    canvas.text(summary.title, title, theme.HEADLINE)
    canvas.text(summary.detail, detail.move_to(top=title.bottom), theme.TEXT, theme.MUTED)


def _draw_counts(canvas: Canvas, backlog: Backlog) -> None:
    counts = (
        ("Screens waiting", backlog.screens, theme.INK),
        ("Monitor records waiting", backlog.monitor_records, theme.INK),
        ("Refused by the server", backlog.refused, theme.CAUTION.strong),
    )
    boxes = widgets.split(_COUNTS, len(counts), across=True)
    for (label, count, ink), box in zip(counts, boxes, strict=True):
        widgets.card(canvas, box)
        number = box.move_to(height=theme.NUMBER.line_px).move(0, 10)
        canvas.text(f"{count:,}", number, theme.NUMBER, ink if count else theme.MUTED, "centre")
        below = number.move_to(height=theme.SMALL.line_px, top=number.bottom)
        canvas.text(label, below, theme.SMALL, theme.MUTED, "centre")
