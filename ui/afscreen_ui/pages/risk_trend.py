"""A saved risk session: the latest index, its trend, and what drives it."""

from collections.abc import Mapping
from functools import lru_cache, partial
from itertools import islice

from pygame import Rect

from afscreen.analysis.risk.result import RiskReason
from afscreen.present import trends
from afscreen.present.charts import Chart, Clock
from afscreen.present.risk_wording import PARAMETERS, REASONS, RESEARCH_FIGURE
from afscreen.protocol.risk import GetRiskTrend, RiskProgress, RiskTrend
from afscreen.records.monitoring import RiskPoint
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.sessions import SavedSessionPage
from afscreen_ui.parts import phrases
from afscreen_ui.parts.chart import draw_chart
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device, Reply
from afscreen_ui.toolkit.page import Page

NARROW = theme.ABOVE_FOOTER.move_to(width=228)
WIDE = theme.ABOVE_FOOTER.move_to(width=520, right=theme.BODY.right)

_TREND = WIDE.move_to(height=168)
_DRIVERS = WIDE.move_to(height=132, bottom=WIDE.bottom)
_DRIVERS_SHOWN = 3


class RiskSessionPage(SavedSessionPage):
    def __init__(self, device: Device, session_id: str) -> None:
        super().__init__(device, session_id)
        self._reply = ask(device, session_id)
        self._trend: RiskTrend | None = None  # Stays up until the next one arrives.
        self._windows = (device.state(RiskProgress) or RiskProgress()).windows

    def draw(self, canvas: Canvas) -> None:
        trend = self._trend = self._reply.value or self._trend
        progress = self.device.state(RiskProgress) or RiskProgress()
        if progress.session_id == self.session_id and progress.windows != self._windows:
            self._reply, self._windows = ask(self.device, self.session_id), progress.windows
        if trend is None:
            header(canvas, self.device, "Risk index", back=True)
            if problem := self._reply.problem:
                Notice("hard-drive", theme.ALERT, "Can’t open this session", problem).draw(canvas)
            return
        self.draw_frame(canvas, trend.session)
        draw_session(canvas, self.device, trend)
        draw_caveat(canvas, theme.FOOTER.move_to(width=552))


class RiskParametersPage(Page):
    def __init__(self, device: Device, values: Mapping[str, float | None], simulated: bool) -> None:
        super().__init__(device)
        self._values = values
        self._simulated = simulated

    def draw(self, canvas: Canvas) -> None:
        detail = "The last five minutes"
        header(canvas, self.device, "Parameters", detail, back=True, simulated=self._simulated)
        widgets.card(canvas, theme.BODY)
        columns = widgets.split(theme.BODY.inflate(-48, -24), 2, 40, across=True)
        rows = -(-len(self._values) // len(columns))
        cells = [cell for column in columns for cell in widgets.split(column, rows, 0)]
        for (name, value), cell in zip(self._values.items(), cells, strict=False):
            words = PARAMETERS[name]
            canvas.text(words.label, cell, theme.SMALL, theme.MUTED)
            canvas.text(words.amount(value), cell, theme.STRONG, align="right")


def ask(device: Device, session_id: str) -> Reply[RiskTrend]:
    return device.ask(GetRiskTrend(session_id), RiskTrend, lambda t: t.session.id == session_id)


def draw_caveat(canvas: Canvas, box: Rect) -> None:
    canvas.text(RESEARCH_FIGURE, box.inflate(-8, 0), theme.SMALL, theme.MUTED)


def draw_session(canvas: Canvas, device: Device, trend: RiskTrend, wait: str = "") -> None:
    """Fill the page above its footer. `wait` says when the next index is due, while one is."""
    if (latest := trend.latest) is None:
        detail = "The session ended before there were five minutes of signal."
        Notice("ban", theme.NEUTRAL, "No index", detail).draw(canvas, theme.ABOVE_FOOTER)
        return
    _draw_index(canvas, latest.risk_index, wait)
    widgets.card(canvas, _TREND)
    draw_trend(canvas, device, _TREND.inflate(-28, -14), trend)
    every = partial(RiskParametersPage, device, latest.parameters, trend.session.simulated)
    widgets.card(canvas, _DRIVERS, "Parameters", every)
    inside = Rect(_DRIVERS.x + 18, _DRIVERS.y + 10, _DRIVERS.width - 72, _DRIVERS.height - 20)
    if latest.risk_index is None:
        why = REASONS[latest.reasons[0]]
        tone = theme.ALERT if RiskReason.PRESENT_AF in latest.reasons else theme.NEUTRAL
        widgets.badge(
            canvas, "triangle-alert", (inside.x + 22, inside.centery), 22, tone, solid=True
        )
        words = inside.move_to(width=inside.width - 56, right=inside.right)
        widgets.caption_pair(canvas, why.finding, why.advice, words)
    else:
        _draw_drivers(canvas, latest, inside)


def draw_trend(canvas: Canvas, device: Device, box: Rect, trend: RiskTrend) -> None:
    clock = phrases.clock_of(trend.session, device.preferences.display.clock_24h)
    draw_chart(canvas, box, _chart(trend.start_s, trend.risk_index, clock))


@lru_cache(maxsize=2)
def _chart(
    starts_s: tuple[float, ...], indices: tuple[float | None, ...], clock: Clock | None
) -> Chart:
    spans = list(map(trends.risk_span, starts_s, indices))
    return trends.trend_chart(trends.RISK_INDEX, spans, clock=clock, start_s=starts_s[0])


def _draw_index(canvas: Canvas, index: float | None, wait: str) -> None:
    widgets.card(canvas, NARROW)
    widgets.chip(canvas, "Research figure", "info", (NARROW.right - 32, NARROW.y + 36), theme.BRAND)
    line = Rect(NARROW.x + 16, NARROW.y + 92, NARROW.width - 32, 60)
    if index is None:
        canvas.text("No index", line, theme.HEADLINE, theme.MUTED, "centre")
    else:
        canvas.text(f"{index:.2f}", line, theme.NUMBER, align="centre")
        scale = Rect(line.x + 8, line.bottom + 16, line.width - 16, 12)
        canvas.panel(scale, theme.BRAND.soft)
        canvas.panel(scale.move_to(width=max(12, round(scale.width * index))), theme.BRAND.strong)
        ends = Rect(scale.x, scale.bottom + 6, scale.width, 20)
        canvas.text("0 lower", ends, theme.CAPTION, theme.MUTED)
        canvas.text("higher 1", ends, theme.CAPTION, theme.MUTED, "right")
    canvas.text(wait, line.move_to(bottom=NARROW.bottom - 4), theme.TEXT, theme.MUTED, "centre")


def _draw_drivers(canvas: Canvas, point: RiskPoint, box: Rect) -> None:
    title, *rows = widgets.split(box, _DRIVERS_SHOWN + 1, 0)
    heading = "What moves it most" if point.drivers else "No parameter stands out"
    canvas.text(heading, title, theme.TAG, theme.MUTED)
    for (name, effect), row in zip(islice(point.drivers.items(), len(rows)), rows, strict=False):
        icon, verb = ("arrow-up", "raises") if effect > 0 else ("arrow-down", "lowers")
        words = PARAMETERS[name]
        amount = words.amount(point.parameters[name])
        canvas.text(words.label, row, theme.SMALL)
        canvas.text(amount, row.move_to(width=row.width - 92), theme.STRONG, align="right")
        canvas.icon(icon, (row.right - 66, row.centery), 18, theme.MUTED)
        canvas.text(verb, row, theme.SMALL, theme.MUTED, "right")
