"""A MAP session's trends, over an hour or over two weeks."""

from functools import lru_cache, partial

from pygame import Rect

from afscreen.present import trends
from afscreen.present.charts import Chart, Shade
from afscreen.protocol.map import GetMapTrend, MapHistory, MapStatus
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.sessions import SavedSessionPage, draw_earlier_button
from afscreen_ui.parts import phrases
from afscreen_ui.parts.chart import draw_chart
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device, Reply

HOUR_S = 3600
SPANS = {"1 h": HOUR_S, "6 h": 6 * HOUR_S, "24 h": 24 * HOUR_S, "All": None}


class History:
    """A session's trend, asked for again whenever the daemon has more."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._asked: tuple[GetMapTrend, float] | None = None
        self._reply: Reply[MapHistory] | None = None
        self._value: MapHistory | None = None  # Stays up until the next one arrives.

    @property
    def problem(self) -> str:
        return self._reply.problem if self._reply else ""

    def get(self, session_id: str, span_s: int | None) -> MapHistory | None:
        status = self._device.state(MapStatus) or MapStatus()
        until_s = status.trend_until_s if status.session_id == session_id else 0.0
        if (wanted := (GetMapTrend(session_id, span_s), until_s)) != self._asked:
            self._asked = wanted
            self._reply = self._device.ask(
                wanted[0], MapHistory, lambda it: (it.session.id, it.span_s) == (session_id, span_s)
            )
        self._value = (self._reply and self._reply.value) or self._value
        return self._value if self._value and self._value.session.id == session_id else None


class MapTrendPage(SavedSessionPage):
    def __init__(self, device: Device, session_id: str) -> None:
        super().__init__(device, session_id)
        self._history = History(device)
        self._span = "All"

    def draw(self, canvas: Canvas) -> None:
        device = self.device
        if (history := self._history.get(self.session_id, SPANS[self._span])) is None:
            header(canvas, device, "MAP trends", back=True)
            if problem := self._history.problem:
                Notice("hard-drive", theme.ALERT, "Can’t open this session", problem).draw(canvas)
            return
        self.draw_frame(canvas, history.session)
        clock_24h = device.preferences.display.clock_24h
        boxes = widgets.split(theme.ABOVE_FOOTER, 2)
        for box, plan in zip(boxes, (trends.THREAT, trends.SHAPE), strict=True):
            widgets.card(canvas, box)
            draw_trend(canvas, box.inflate(-28, -12), plan, history, clock_24h)
        self._draw_footer(canvas)

    def _draw_footer(self, canvas: Canvas) -> None:
        boxes = widgets.split(theme.FOOTER.move_to(width=552), len(SPANS), across=True)
        for span, box in zip(SPANS, boxes, strict=True):
            tone = theme.BRAND if span == self._span else None
            widgets.button(canvas, span, box, partial(setattr, self, "_span", span), tone=tone)
        if self.is_running:
            draw_earlier_button(
                canvas, self.device, widgets.footer_slot(), Monitor.MAP, MapTrendPage
            )


def draw_trend(
    canvas: Canvas, box: Rect, plan: trends.Plan, history: MapHistory | None, clock_24h: bool
) -> None:
    if history and history.points:
        draw_chart(canvas, box, _chart(plan, history, clock_24h))
    else:
        canvas.text("The trend starts after a minute.", box, theme.SMALL, theme.MUTED, "centre")


@lru_cache(maxsize=4)
def _chart(plan: trends.Plan, history: MapHistory, clock_24h: bool) -> Chart:
    spans = [
        trends.Span(
            point.start_s,
            point.end_s,
            {name: getattr(point, name) for name in plan.lines},
            Shade.AF if point.af else Shade.UNMEASURED if point.no_signal else None,
        )
        for point in history.points
    ]
    clock = phrases.clock_of(history.session, clock_24h)
    return trends.trend_chart(plan, spans, clock=clock, start_s=spans[0].start_s)
