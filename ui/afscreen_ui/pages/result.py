"""A saved screen: the verdict in plain words, the next step, and the strip."""

from dataclasses import replace
from functools import partial

from pygame import Rect

from afscreen.analysis.result import Verdict
from afscreen.present import people, wording
from afscreen.present.colours import VOIDED_LOOK, look_of
from afscreen.protocol.base import Event
from afscreen.protocol.history import Amended, GetScreen, ScreenDetail
from afscreen_ui.drawing import text, theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.pages.export import ExportPage
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.pin import staff_only
from afscreen_ui.pages.record import OpenHistory, RecordPage
from afscreen_ui.pages.strip import StripPage
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.parts.strip import Strip
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device, Reply
from afscreen_ui.toolkit.page import Page
from afscreen_ui.toolkit.private import PrivatePage

_VERDICT = theme.BODY.move_to(height=144)
_PAPER = Rect(theme.MARGIN, _VERDICT.bottom + 6, theme.BODY.width, 146)
_KEY = Rect(_PAPER.x, _PAPER.bottom + 3, _PAPER.width, 22)
_OVERVIEW = theme.FOOTER.move_to(width=200)
_ENLARGE = Rect(_OVERVIEW.right + 8, _OVERVIEW.y, theme.TARGET, theme.TARGET)
_RECORD = _ENLARGE.move(theme.TARGET + 8, 0)
_PX_PER_MM = 5
_SMALL_PRINT = Rect(theme.FOOTER.bottomleft, (theme.FOOTER.width, 18))


class ResultPage(PrivatePage):
    """Shows only what the daemon reads back from its store."""

    _has_back = True
    _reply: Reply[ScreenDetail]
    _strip: Strip | None

    def __init__(self, device: Device, screen_id: str, open_history: OpenHistory) -> None:
        super().__init__(device)
        self._open_history = open_history
        self._open(screen_id)

    def receive(self, event: Event) -> None:
        if isinstance(event, Amended) and event.id == self._screen_id:
            self._open(event.id)

    @property
    def detail(self) -> ScreenDetail | None:
        return self._reply.value

    def draw(self, canvas: Canvas) -> None:
        detail, display = self.detail, self.device.preferences.display
        if detail is None:
            header(canvas, self.device, "Result", back=self._has_back)
            if problem := self._reply.problem:
                fault = Notice("hard-drive", theme.ALERT, "Can’t open this screen", problem)
                fault.draw(canvas, theme.ABOVE_FOOTER)
            return
        row = detail.row
        header(
            canvas,
            self.device,
            phrases.patient(row.patient_code),
            phrases.recorded(row, display.clock_24h),
            back=self._has_back,
            simulated=row.simulated,
        )
        _draw_verdict(canvas, detail, self._previous(detail))
        strip = self._strip = self._strip or Strip(detail)
        paper = Paper(_PAPER, _PX_PER_MM, display.gain_mm_per_mv)
        strip.draw_paper(canvas, paper)
        strip.draw_key(canvas, paper, _KEY)
        strip.draw_overview(canvas, paper, _OVERVIEW)
        enlarge = partial(StripPage, self.device, row, strip)
        widgets.button(canvas, "Enlarge", _ENLARGE, enlarge, icon="zoom-in", icon_only=True)
        record = partial(staff_only, self.device, partial(self._record_page, detail))
        widgets.button(canvas, "This record", _RECORD, record, icon="pencil", icon_only=True)
        canvas.text(wording.NOT_A_DIAGNOSIS, _SMALL_PRINT, theme.FINE, theme.MUTED, "centre")
        if self._has_back:
            export = partial(ExportPage, self.device, row.id)
            widgets.button(canvas, "Export to USB", widgets.footer_slot(), export, icon="usb")

    def _previous(self, detail: ScreenDetail) -> Verdict | None:
        return detail.previous

    def _record_page(self, detail: ScreenDetail) -> Page:
        row, subject = detail.row, detail.subject
        facts = [
            ("Recorded", phrases.recorded(row, self.device.preferences.display.clock_24h)),
            *people.details(subject.age_years, subject.sex, subject.symptoms),
            *([("Study", row.study)] if row.study else []),
        ]
        now = Amended(row.id, row.patient_code, row.voided, detail.amendments)
        return RecordPage(self.device, now, facts, self._open_history)

    def _open(self, screen_id: str) -> None:
        self._screen_id = screen_id
        self._strip = None
        self._reply = self.device.ask(
            GetScreen(screen_id), ScreenDetail, lambda detail: detail.row.id == screen_id
        )


def _draw_verdict(canvas: Canvas, detail: ScreenDetail, previous: Verdict | None) -> None:
    result = detail.result
    box, look = _VERDICT, look_of(result.verdict, result.urgent)
    words = wording.result_words(result, previous)
    if detail.row.voided:
        look, words = VOIDED_LOOK, replace(words, lead="Voided", next_step=people.VOIDED)
    colour = look.tone.strong
    canvas.panel(box, colour)
    top = box.move_to(height=96)
    widgets.badge(canvas, look.icon, (box.x + 46, top.centery), 30, theme.Tone(colour, theme.WHITE))
    headline = Rect(box.x + 90, box.y + 6, 524, 42)
    canvas.text(words.lead or words.headline, headline, theme.HEADLINE, theme.WHITE)
    details = f"{words.headline}. {words.details}" if words.lead else words.details
    _draw_fitted(canvas, details, Rect(headline.bottomleft, (524, 44)), theme.SMALL, theme.WHITE)
    if result.heart_rate_bpm is not None:
        unit = Rect(box.right - 58, box.y + 35, 44, 24)
        canvas.text("bpm", unit, theme.STRONG, theme.WHITE)
        rate = Rect(unit.left - 94, box.y + 6, 88, 60)
        canvas.text(phrases.rate(result.heart_rate_bpm), rate, theme.NUMBER, theme.WHITE, "right")
    if result.qrs_ms is not None:
        qrs = Rect(box.right - 134, box.y + 68, 118, 22)
        canvas.text(f"QRS {result.qrs_ms:.0f} ms", qrs, theme.SMALL, theme.WHITE, "right")

    step = Rect(box.x, top.bottom, box.width, box.height - top.height).inflate(-6, -6)
    canvas.panel(step, theme.WHITE, radius=theme.RADIUS - 3)
    canvas.icon("arrow-right", (step.x + 22, step.centery), 22, colour)
    place = Rect(step.x + 42, step.y, step.width - 48, step.height)
    _draw_fitted(canvas, words.next_step, place, theme.STRONG, theme.INK)


def _draw_fitted(
    canvas: Canvas, words: str, box: Rect, style: theme.Type, colour: theme.Colour
) -> None:
    """In smaller type rather than cut short."""
    if text.wrap(words, style, box.width, box.height // style.line_px).shortened:
        style = theme.Type(style.size_px - 3, style.bold)
    canvas.text(words, box, style, colour)
