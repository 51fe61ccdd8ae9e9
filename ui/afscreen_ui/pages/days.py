"""Choosing a day, from four weeks at a time."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from pygame import Rect

from afscreen_ui.drawing import theme
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Page

_WEEKS = 4
_GAP_PX = 6
_NAMES = theme.BODY.move_to(height=22)
_DAYS = Rect(_NAMES.bottomleft, (_NAMES.width, theme.ABOVE_FOOTER.height - _NAMES.height))


class DaysPage(Page):
    def __init__(
        self, device: Device, chosen: date | None, choose: Callable[[date | None], Destination]
    ) -> None:
        super().__init__(device)
        self._chosen = chosen
        self._choose = choose
        self._today = device.calendar().astimezone().date()
        last = chosen or self._today
        self._first = last - timedelta(days=last.weekday(), weeks=_WEEKS - 1)

    def draw(self, canvas: Canvas) -> None:
        days = [self._first + timedelta(days=n) for n in range(7 * _WEEKS)]
        years = "–".join(dict.fromkeys(f"{day.year}" for day in days))
        header(canvas, self.device, "Find a day", years, back=True)
        for day, box in zip(days, widgets.split(_NAMES, 7, _GAP_PX, across=True), strict=False):
            canvas.text(f"{day:%a}", box, theme.TAG, theme.MUTED, "centre")
        weeks = widgets.split(_DAYS, _WEEKS, _GAP_PX)
        boxes = [box for week in weeks for box in widgets.split(week, 7, _GAP_PX, across=True)]
        for day, box in zip(days, boxes, strict=True):
            label = "Today" if day == self._today else f"{day.day} {day:%b}"
            tone = theme.BRAND if day == self._chosen else None
            # Later days stay open: a clock that was never set can be behind the screens.
            widgets.button(canvas, label, box, partial(self._choose, day), tone=tone)
        earlier, later, every = widgets.split(theme.FOOTER, 3, across=True)
        for label, icon, box, weeks_on in (
            ("Earlier", "chevron-left", earlier, -_WEEKS),
            ("Later", "chevron-right", later, _WEEKS),
        ):
            widgets.button(
                canvas, label, box, partial(self._move, weeks_on), icon=icon, repeats=True
            )
        widgets.button(canvas, "Every day", every, partial(self._choose, None))

    def _move(self, weeks: int) -> None:
        self._first += timedelta(weeks=weeks)
