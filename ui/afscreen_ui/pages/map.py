"""The MAP monitor: fitting it, starting it, and watching a patient."""

from functools import partial

from pygame import Rect

from afscreen.present import map_wording as wording
from afscreen.present import trends
from afscreen.protocol.map import MapPhase, MapStatus, MapWave, StartMap
from afscreen.protocol.system import Interlock
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import theme
from afscreen_ui.pages import map_trend
from afscreen_ui.pages.alarms import AlarmsPage
from afscreen_ui.pages.beats import BeatsPage
from afscreen_ui.pages.bed import draw_bed_button
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import start_for_patient
from afscreen_ui.pages.map_details import MapDetailsPage
from afscreen_ui.pages.map_wave import draw_plain_wave
from afscreen_ui.pages.sessions import draw_earlier_button
from afscreen_ui.pages.stop import ask_to_stop
from afscreen_ui.parts import vitals
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Action, Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Go, Page

_TREND = vitals.BELOW.move_to(width=476)
_WAVE = vitals.BELOW.move_to(width=272, right=vitals.BELOW.right)

_BED = theme.FOOTER.move_to(width=116, right=widgets.footer_slot(1).left - theme.GAP)

_TREND_SPAN_S = 6 * map_trend.HOUR_S

_NOT_FITTED = Notice(
    "cpu",
    theme.NEUTRAL,
    "No MAP engine is fitted",
    "This device has no board for the MAP monitor. A technician can fit one.",
)
_READY = Notice(
    "audio-waveform",
    theme.BRAND,
    "Ready for a patient",
    "Connect the MAP lead through an isolated, certified amplifier. Start soon after surgery: "
    "the first beats set the initial values.",
)


class MapPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._history = map_trend.History(device)

    def draw(self, canvas: Canvas) -> None:
        status, live = self.device.state(MapStatus) or MapStatus(), self.device.monitor(Monitor.MAP)
        if live is None or status.phase is not MapPhase.RUNNING:
            self._draw_idle(canvas, status)
        else:
            self._draw_running(canvas, live)

    def _draw_idle(self, canvas: Canvas, status: MapStatus) -> None:
        device = self.device
        header(canvas, device, "MAP monitor", "Warns of AF after heart surgery", back=True)
        if status.phase is MapPhase.NOT_FITTED:
            notice = _NOT_FITTED
        elif danger := _danger(device):
            notice = Notice("unplug", theme.ALERT, "Not safe to record", danger)
        elif status.engine_problem:
            notice = Notice("cpu", theme.CAUTION, "No MAP board", status.engine_problem)
        else:
            notice = _READY
        notice.draw(canvas, theme.ABOVE_FOOTER)
        canvas.text(wording.CAVEAT, theme.FOOTER.move_to(width=220), theme.CAPTION, theme.MUTED)
        draw_bed_button(canvas, device, _BED)
        draw_earlier_button(
            canvas, device, widgets.footer_slot(1), Monitor.MAP, map_trend.MapTrendPage
        )
        start = partial(start_for_patient, device, StartMap, Go.BACK) if notice is _READY else None
        widgets.button(canvas, "Start monitoring", widgets.footer_slot(), start, tone=theme.BRAND)

    def _draw_running(self, canvas: Canvas, live: LiveStatus) -> None:
        device, session_id = self.device, live.session.id
        vitals.monitor_header(canvas, device, live)
        vitals.draw_vitals(canvas, device, live, _threats_in_words(live))
        widgets.card(canvas, _TREND, "Trends", partial(map_trend.MapTrendPage, device, session_id))
        inside = Rect(_TREND.x + 14, _TREND.y + 6, _TREND.width - 60, _TREND.height - 12)
        history = self._history.get(session_id, _TREND_SPAN_S)
        clock_24h = device.preferences.display.clock_24h
        map_trend.draw_trend(canvas, inside, trends.THREAT, history, clock_24h)
        widgets.card(canvas, _WAVE)
        draw_plain_wave(canvas, _WAVE.inflate(-24, -16), device.state(MapWave) or MapWave())
        actions: dict[str, Action] = {
            "Details": partial(MapDetailsPage, device),
            "Beats": partial(BeatsPage, device, Monitor.MAP),
            "Alarms": partial(AlarmsPage, device, Monitor.MAP),
            "Stop": partial(ask_to_stop, device, live.session),
            "New patient": partial(ask_to_stop, device, live.session, new_patient=True),
        }
        boxes = widgets.split(theme.FOOTER, len(actions), across=True)
        for (label, action), box in zip(actions.items(), boxes, strict=True):
            widgets.button(canvas, label, box, action)


def _danger(device: Device) -> str:
    return (device.state(Interlock) or Interlock()).problem


def _threats_in_words(live: LiveStatus) -> str:
    if not live.patient_confirmed:
        return "Morphology is not judged until the patient is confirmed."
    morphology, rhythm = (
        {None: "learning", "none": "no threat"}.get(level, level)
        for level in (live.morphology_level, live.rhythm_level)
    )
    return f"Morphology: {morphology} · Rhythm: {rhythm}"
