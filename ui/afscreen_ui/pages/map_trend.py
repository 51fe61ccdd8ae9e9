"""A MAP session's trends, over an hour or over two weeks."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from pygame import Rect

from afscreen.protocol.map import GetMapTrend, MapHistory, MapStatus, TrendPoint
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import text, theme
from afscreen_ui.overlays.header import header
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.sessions import SessionsPage
from afscreen_ui.parts import chart, phrases
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device, Reply
from afscreen_ui.toolkit.page import Page

HOUR_S = 3600
SPANS = {"1 h": HOUR_S, "6 h": 6 * HOUR_S, "24 h": 24 * HOUR_S, "All": None}

_Value = Callable[[TrendPoint], float | None]
_Series = dict[str, _Value]
_THREATS: _Series = {
    "morphology": lambda point: point.morphology_threat,
    "rhythm": lambda point: point.rhythm_threat,
}
_FEATURES: _Series = {
    "nMAPd75": lambda point: point.nmapd75_percent,
    "nMAPGradient": lambda point: point.nmap_gradient_percent,
}
_PENS = ((theme.BRAND.strong, False), (theme.CAUTION.strong, True))
_AF_SHADE, _NO_SIGNAL_SHADE = theme.GRID_BOLD, theme.LINE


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


class MapTrendPage(Page):
    def __init__(self, device: Device, session_id: str) -> None:
        super().__init__(device)
        self._session_id = session_id
        self._history = History(device)
        self._span = "All"

    def draw(self, canvas: Canvas) -> None:
        device = self.device
        if (history := self._history.get(self._session_id, SPANS[self._span])) is None:
            header(canvas, device, "MAP trends", back=True)
            if problem := self._history.problem:
                Notice("hard-drive", theme.ALERT, "Can’t open this session", problem).draw(canvas)
            return
        session = history.session
        when = phrases.started(session, device.preferences.display.clock_24h)
        patient = phrases.patient(session.patient_code)
        header(canvas, device, patient, f"From {when}", back=True, simulated=session.simulated)
        status = device.state(MapStatus) or MapStatus()
        is_running = status.session_id == session.id
        end = end_label(status) if is_running else "end"
        boxes = widgets.split(theme.ABOVE_FOOTER, 2)
        for box in boxes:
            widgets.card(canvas, box)
        draw_threats(canvas, boxes[0].inflate(-28, -12), history, end)
        _draw(canvas, boxes[1].inflate(-28, -12), "% of initial", _FEATURES, 200, history, end)
        self._draw_footer(canvas, is_running)

    def _draw_footer(self, canvas: Canvas, is_running: bool) -> None:
        boxes = widgets.split(theme.FOOTER.move_to(width=552), len(SPANS), across=True)
        for span, box in zip(SPANS, boxes, strict=True):
            tone = theme.BRAND if span == self._span else None
            widgets.button(canvas, span, box, partial(setattr, self, "_span", span), tone=tone)
        if is_running:
            draw_earlier_button(canvas, self.device, widgets.footer_slot())


def end_label(status: MapStatus) -> str:
    """The trend stands still while the FPGA is lost or nothing can be saved."""
    return "now" if status.threats and not status.store_problem else "last saved"


def draw_earlier_button(canvas: Canvas, device: Device, box: Rect) -> None:
    earlier = partial(SessionsPage, device, Monitor.MAP, MapTrendPage)
    widgets.button(canvas, "Earlier", box, earlier, icon="history")


def draw_threats(canvas: Canvas, box: Rect, history: MapHistory | None, end: str) -> None:
    _draw(canvas, box, "Threat", _THREATS, 100, history, end)


def _draw(
    canvas: Canvas,
    box: Rect,
    title: str,
    series: _Series,
    top: float,
    history: MapHistory | None,
    end: str,
) -> None:
    if history is None or not (points := history.points):
        canvas.text("The trend starts after a minute.", box, theme.SMALL, theme.MUTED, "centre")
        return
    lines = [_line(points, value, *pen) for value, pen in zip(series.values(), _PENS, strict=True)]
    bands = [
        chart.Band(point.start_s, point.end_s, _AF_SHADE if point.af else _NO_SIGNAL_SHADE)
        for point in points
        if point.af or point.no_signal
    ]
    key = box.move_to(height=22)
    _draw_key(canvas, key, title, series)
    plot = Rect(key.bottomleft, (box.width, box.height - key.height))
    chart.draw_trend(canvas, plot, lines, top, end, bands)


def _line(points: Sequence[TrendPoint], value: _Value, colour: str, dashed: bool) -> chart.Line:
    """Through the middle of each point, and out to both ends of each run of them."""
    times_s: list[float] = []
    values: list[float | None] = []
    for _, group in groupby(points, lambda point: value(point) is None):
        run = list(group)
        times_s += [run[0].start_s, *((it.start_s + it.end_s) / 2 for it in run), run[-1].end_s]
        values += map(value, [run[0], *run, run[-1]])
    return chart.Line(tuple(times_s), tuple(values), colour, dashed)


def _draw_key(canvas: Canvas, box: Rect, title: str, series: _Series) -> None:
    canvas.text(title, box, theme.TAG, theme.MUTED)
    entries = [
        *((name, *pen, 3) for name, pen in zip(series, _PENS, strict=True)),
        ("AF", _AF_SHADE, False, 12),
        ("no signal", _NO_SIGNAL_SHADE, False, 12),
    ]
    right = box.right
    for label, colour, dashed, height in reversed(entries):
        words = box.move_to(width=text.width_px(label, theme.FINE), right=right)
        canvas.text(label, words, theme.FINE, theme.MUTED)
        sample = Rect(0, 0, 18, height).move_to(midright=(words.left - 5, box.centery))
        canvas.surface.fill(colour, sample)
        if dashed:
            canvas.surface.fill(theme.WHITE, sample.inflate(-14, 0))
        right = sample.left - 14
