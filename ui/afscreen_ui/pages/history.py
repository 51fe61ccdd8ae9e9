"""Saved screens, newest first: all of them, one patient's or one day's."""

from datetime import date
from functools import partial

from pygame import Rect

from afscreen.present import people, wording
from afscreen.present.colours import look_of
from afscreen.protocol.base import MAX_PATIENT_CODE_LENGTH, Event
from afscreen.protocol.history import Amended, ListScreens, ScreenPage, ScreenRow
from afscreen_ui.drawing import text, theme
from afscreen_ui.pages.days import DaysPage
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import KeypadPage
from afscreen_ui.pages.result import ResultPage
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Go
from afscreen_ui.toolkit.private import PrivatePage

_BY_CODE = Rect(0, theme.BODY.y, theme.TARGET, 72).move_to(right=theme.BODY.right)
_BY_DAY = _BY_CODE.move(0, 79)
_TURNS = Rect(_BY_DAY.x, _BY_DAY.bottom + 7, theme.TARGET, theme.BODY.bottom - _BY_DAY.bottom - 7)
_LIST = theme.BODY.move_to(width=theme.BODY.width - theme.TARGET - theme.GAP)


class HistoryPage(PrivatePage):
    def __init__(self, device: Device, patient_code: str = "") -> None:
        super().__init__(device)
        self.listing: ScreenPage | None = None  # Stays up until the next one arrives.
        self._find(patient_code, None)

    def take_scan(self, code: str) -> None:
        if len(code) <= MAX_PATIENT_CODE_LENGTH:
            self._find(code, None)

    def receive(self, event: Event) -> None:
        if isinstance(event, Amended):
            self._turn(0 if self._code or not self.listing else self.listing.offset)

    def draw(self, canvas: Canvas) -> None:
        listing = self.listing = self._reply.value or self.listing
        total = listing.total if listing else 0
        parts = [f"{total:,} screen{'' if total == 1 else 's'}"] if total else []
        parts += [f"{self._day.day} {self._day:%b %Y}"] if self._day else []
        title = people.patient(self._code) if self._code else "History"
        header(canvas, self.device, title, " · ".join(parts), back=True)
        if problem := self._reply.problem:
            Notice("hard-drive", theme.ALERT, "Can’t read History", problem).draw(canvas)
        elif listing and not (total or self._code or self._day):
            detail = "Every finished screen is saved here."
            Notice("history", theme.BRAND, "No screens yet", detail).draw(canvas)
        elif listing:
            self._draw_search(canvas)
            if not total:
                detail = "This device has no such screen. Older ones may be on the server."
                Notice("search", theme.NEUTRAL, "None found", detail).draw(canvas, _LIST)
            boxes = widgets.paged_list(canvas, listing.offset, total, self._turn, _TURNS)
            for row, box in zip(listing.rows, boxes, strict=False):
                self._draw_row(canvas, row, box)

    def _draw_search(self, canvas: Canvas) -> None:
        """A button is lit while it narrows the list."""
        by_code = partial(
            KeypadPage,
            self.device,
            self._choose_code,
            title="Find a patient",
            detail="",
            hint="Type the whole code, or scan a wristband.",
            verb="Find",
            without_code="Show everyone",
        )
        by_day = partial(DaysPage, self.device, self._day, self._choose_day)
        for label, icon, box, action, in_use in (
            ("Find by code", "search", _BY_CODE, by_code, self._code),
            ("Find by day", "calendar", _BY_DAY, by_day, self._day),
        ):
            tone = theme.BRAND if in_use else None
            widgets.button(canvas, label, box, action, icon=icon, icon_only=True, tone=tone)

    def _draw_row(self, canvas: Canvas, row: ScreenRow, box: Rect) -> None:
        look = look_of(row.verdict, row.urgent)
        tone = theme.NEUTRAL if row.voided else look.tone
        show = partial(ResultPage, self.device, row.id, HistoryPage)
        widgets.card(canvas, box, f"Screen {row.id}", show)
        widgets.badge(canvas, look.icon, (box.x + 38, box.centery), 22, tone, solid=not row.voided)
        first = Rect(box.x + 74, box.y + 11, box.width - 126, 26)
        second = first.move(0, 26).move_to(height=22)
        headline = wording.VERDICTS[row.verdict].headline
        canvas.text(headline, first, theme.LABEL, theme.MUTED if row.voided else theme.INK)
        when = phrases.recorded(row, self.device.preferences.display.clock_24h)
        who = f" · {people.patient(row.patient_code)}" if row.patient_code else ""
        canvas.text(when + who, second, theme.SMALL, theme.MUTED)
        if row.heart_rate_bpm is not None:
            canvas.text(
                f"{phrases.rate(row.heart_rate_bpm)} bpm", first, theme.LABEL, align="right"
            )
        place = first.move_to(width=first.width - 104)
        for tag, tag_tone, applies in (
            ("Simulated", theme.SIMULATED, row.simulated),
            ("Voided", theme.NEUTRAL, row.voided),
            ("Urgent", theme.ALERT, row.urgent and not row.voided),
        ):
            if applies:
                canvas.text(tag, place, theme.TAG, tag_tone.strong, "right")
                place = place.move_to(width=place.width - text.width_px(tag, theme.TAG) - 12)

    def _choose_code(self, code: str) -> Destination:
        self._find(code, self._day)
        return Go.BACK

    def _choose_day(self, day: date | None) -> Destination:
        self._find(self._code, day)
        return Go.BACK

    def _find(self, code: str, day: date | None) -> None:
        self._code, self._day, self.listing = code, day, None
        self._turn(0)

    def _turn(self, offset: int) -> None:
        asked = ListScreens(offset, widgets.LIST_ROWS, self._code, self._day)
        self._reply = self.device.ask(asked, ScreenPage, asked.is_answered_by)
