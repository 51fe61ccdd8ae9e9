"""The session's first typical beat under its latest, which shows a change of shape at a glance."""

from functools import lru_cache

from afscreen.present.beats import ecg_overlay_chart, overlay_chart
from afscreen.present.charts import Chart
from afscreen.present.times import duration
from afscreen.protocol.alarm_history import GetTypicalBeats, Signal, TypicalBeats
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import theme
from afscreen_ui.parts.chart import draw_chart
from afscreen_ui.parts.header import header
from afscreen_ui.parts.renewed import Renewed
from afscreen_ui.parts.vitals import monitor_header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page

_CHART = theme.BODY.move_to(height=theme.BODY.height - 48)
_CAPTION = theme.BODY.move_to(height=44, bottom=theme.BODY.bottom)


class BeatsPage(Page):
    def __init__(self, device: Device, monitor: Monitor) -> None:
        super().__init__(device)
        self._monitor = monitor
        self._beats = Renewed(device, TypicalBeats)

    def draw(self, canvas: Canvas) -> None:
        if (status := self.device.monitor(self._monitor)) is None:
            header(canvas, self.device, "The monitor has stopped", back=True)
            return
        monitor_header(canvas, self.device, status, "Beats")
        session_id = status.session.id
        kept = self._beats.get(GetTypicalBeats(session_id), lambda it: it.session_id == session_id)
        widgets.card(canvas, _CHART)
        if not (kept and kept.beats):
            waiting = "The first typical beat is kept once the monitor has learnt this patient."
            canvas.text(waiting, _CHART, theme.TEXT, theme.MUTED, "centre")
            return
        draw_chart(canvas, _CHART.inflate(-28, -16), _chart(self._monitor, kept.beats))
        apart_s = kept.beats[-1].session_s - kept.beats[0].session_s
        said = (
            f"The latest is {duration(apart_s)} after the first." if apart_s else "Only one so far."
        )
        if self._monitor is Monitor.MAP:
            said += " Before AF, the plateau tends to shrink to a triangle."
        canvas.text(said, _CAPTION, theme.SMALL, theme.MUTED, "centre")


@lru_cache(maxsize=1)
def _chart(monitor: Monitor, beats: tuple[Signal, ...]) -> Chart:
    first, latest, *_ = [*([level or 0.0 for level in beat.levels] for beat in beats), []]
    if monitor is Monitor.MAP:
        return overlay_chart(first, latest)
    return ecg_overlay_chart(first, latest, beats[0].fs, beats[0].mark_s)
