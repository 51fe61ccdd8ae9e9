"""Before a screen: the patient's code, their optional details and, in a study, their consent."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from pygame import Rect

from afscreen.present import people
from afscreen.protocol.screening import StartScreen, Subject, why_not_in_study
from afscreen_ui.drawing import theme
from afscreen_ui.pages.details import Answers, DetailsPage, asked_for
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import BESIDE_LETTERS, KeypadPage
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Go, Page


def start_screen(device: Device) -> Destination:
    preferences = device.preferences
    if preferences.screen.ask_patient_code or preferences.study.name:
        return StartPage(device)
    device.send(StartScreen())
    return None


class StartPage(KeypadPage):
    def __init__(self, device: Device) -> None:
        study = device.preferences.study.name
        super().__init__(device, self._start, detail=f"Study: {study}" if study else "Optional")
        self._answers = Answers()

    def take_scan(self, code: str) -> None:
        if self.code not in ("", code):  # The details were someone else's.
            self._answers.subject = Subject()
        super().take_scan(code)

    def _draw_side(self, canvas: Canvas) -> None:
        super()._draw_side(canvas)
        if asked_for(self.device):
            details = partial(DetailsPage, self.device, self._answers)
            widgets.button(canvas, "Details", BESIDE_LETTERS, details, icon="user-plus")

    def _words(self) -> str:
        return self._answers.words or super()._words()

    def _start(self, code: str) -> Destination:
        if self.device.preferences.study.name:
            return ConsentPage(self.device, code, self._answers)
        self.device.send(StartScreen(code, self._answers.subject))
        return None


class ConsentPage(Page):
    """Nothing is recorded for the study until someone says here that consent was given."""

    def __init__(self, device: Device, code: str, answers: Answers) -> None:
        super().__init__(device)
        self._code = code
        self._answers = answers

    def draw(self, canvas: Canvas) -> None:
        study, subject = self.device.preferences.study, self._answers.subject
        header(canvas, self.device, people.patient(self._code), f"Study: {study.name}", back=True)
        outside, onward = widgets.split(theme.FOOTER, 2, across=True)
        widgets.button(canvas, "Screen outside the study", outside, partial(self._start, False))
        if not (problem := why_not_in_study(study, self._code, subject)):
            detail = f"{self._answers.words} Confirm only if they have agreed to take part."
            notice = Notice("clipboard-check", theme.BRAND, "Has consent been given?", detail)
            self._draw_onward(canvas, onward, "Consent given", partial(self._start, True))
        else:
            notice = Notice("info", theme.CAUTION, "Not in the study yet", problem)
            if not self._code:
                self._draw_onward(canvas, onward, "Enter a code", lambda: Go.BACK)
            else:
                details = partial(DetailsPage, self.device, self._answers)
                self._draw_onward(canvas, onward, "Enter the age", details)
        notice.draw(canvas, theme.ABOVE_FOOTER)

    def _draw_onward(
        self, canvas: Canvas, box: Rect, label: str, action: Callable[[], Destination]
    ) -> None:
        widgets.button(canvas, label, box, action, tone=theme.BRAND)

    def _start(self, consented: bool) -> None:
        subject = replace(self._answers.subject, consented=consented)
        self.device.send(StartScreen(self._code, subject))
