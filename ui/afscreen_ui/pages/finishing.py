"""Between the recording and its result. No verdict is shown until it is saved."""

from afscreen.protocol.screening import EndScreen, ScreenProgress, StartScreen
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page


class AnalysingPage(Page):
    def draw(self, canvas: Canvas) -> None:
        _begin(canvas, self.device, "Recording finished")
        detail = "The patient can let go now."
        Notice("heart-pulse", theme.BRAND, "Checking the rhythm…", detail).draw(canvas)


class UnsavedPage(Page):
    def draw(self, canvas: Canvas) -> None:
        progress = _begin(canvas, self.device, "Recording finished")
        fault = Notice("hard-drive", theme.ALERT, "Not saved yet", progress.problem)
        fault.draw(canvas, theme.ABOVE_FOOTER)
        note = "Keep the device on: it is still trying. If you close this, look in History later."
        canvas.text(note, theme.FOOTER.move_to(width=540), theme.TEXT, theme.MUTED)
        close = widgets.footer_slot()
        widgets.button(canvas, "Close", close, lambda: self.device.send(EndScreen()))


class FailedPage(Page):
    def draw(self, canvas: Canvas) -> None:
        progress = _begin(canvas, self.device, "Screen stopped")
        Notice("ban", theme.CAUTION, "No result", progress.problem).draw(canvas, theme.ABOVE_FOOTER)
        send, again = self.device.send, StartScreen(progress.patient_code, progress.subject)
        widgets.button(
            canvas, "Screen again", widgets.footer_slot(1), lambda: send(again), icon="rotate-ccw"
        )
        widgets.button(
            canvas, "Close", widgets.footer_slot(), lambda: send(EndScreen()), tone=theme.BRAND
        )


def _begin(canvas: Canvas, device: Device, title: str) -> ScreenProgress:
    progress = device.state(ScreenProgress) or ScreenProgress()
    header(canvas, device, title, phrases.patient(progress.patient_code))
    return progress
