"""The MAP monitor: fitting it, starting it, and watching a patient."""

from enum import Enum, auto
from functools import partial

from pygame import Rect

from afscreen.present import map_wording as wording
from afscreen.protocol.map import EndMap, MapPhase, MapStatus, MapWave, StartMap
from afscreen.protocol.system import Interlock
from afscreen_gateware.events import Level, State
from afscreen_ui.drawing import theme
from afscreen_ui.overlays.header import header
from afscreen_ui.pages import map_trend
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.keypad import start_for_patient
from afscreen_ui.pages.map_threats import LEVELS, draw_levels
from afscreen_ui.pages.map_wave import draw_wave
from afscreen_ui.parts import phrases
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Destination, Go, Page

_LEFT = theme.ABOVE_FOOTER.move_to(width=536)
_WAVE = _LEFT.move_to(height=180)
_TREND = _LEFT.move_to(height=120, bottom=_LEFT.bottom)
_LEVELS = theme.ABOVE_FOOTER.move_to(width=212, right=theme.BODY.right)
_NEW_PATIENT = theme.FOOTER.move_to(width=140, right=theme.FOOTER.right)
_STOP = theme.FOOTER.move_to(width=76, right=_NEW_PATIENT.left - theme.GAP)
_STATE = theme.FOOTER.move_to(width=_STOP.left - theme.GAP - theme.FOOTER.left)

_TREND_SPAN_S = 6 * map_trend.HOUR_S

_NOT_FITTED = Notice(
    "cpu",
    theme.NEUTRAL,
    "No MAP engine is fitted",
    "Wire the FPGA board to the SPI header, and run “afscreen gateware flash”. Then set "
    "“enabled = true” under [map] in settings.toml, and restart. See docs/map-monitor.md.",
)
_READY = Notice(
    "audio-waveform",
    theme.BRAND,
    "Ready for a patient",
    "Connect the MAP lead through an isolated, certified amplifier. Start soon after surgery: "
    "the first beats set the initial values.",
)


class _Ending(Enum):
    NEW_PATIENT = auto()
    STOP = auto()


class MapPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._history = map_trend.History(device)
        self._asking: tuple[_Ending, str] | None = None  # With the session that it would end.

    def draw(self, canvas: Canvas) -> None:
        status = self.device.state(MapStatus) or MapStatus()
        if status.phase is not MapPhase.RUNNING:
            self._draw_idle(canvas, status)
        elif self._asking and self._asking[1] == status.session_id:
            self._draw_question(canvas, status, self._asking[0])
        else:
            self._draw_running(canvas, status)

    def _draw_idle(self, canvas: Canvas, status: MapStatus) -> None:
        device = self.device
        header(canvas, device, "MAP monitor", "Warns of AF after heart surgery", back=True)
        if status.phase is MapPhase.NOT_FITTED:
            notice = _NOT_FITTED
        elif danger := _danger(device):
            notice = Notice("unplug", theme.ALERT, "Not safe to record", danger)
        elif status.engine_problem:
            notice = Notice("cpu", theme.CAUTION, "No FPGA", status.engine_problem)
        else:
            notice = _READY
        notice.draw(canvas, theme.ABOVE_FOOTER)
        canvas.text(wording.CAVEAT, theme.FOOTER.move_to(width=330), theme.SMALL, theme.MUTED)
        map_trend.draw_earlier_button(canvas, device, widgets.footer_slot(1))
        start = partial(start_for_patient, device, StartMap, Go.BACK) if notice is _READY else None
        widgets.button(canvas, "Start monitoring", widgets.footer_slot(), start, tone=theme.BRAND)

    def _draw_running(self, canvas: Canvas, status: MapStatus) -> None:
        device, session_id = self.device, status.session_id
        detail = phrases.patient(status.patient_code)
        if status.lost_events:
            detail = f"Events lost: {status.lost_events:,} · {detail}"
        header(canvas, device, "MAP monitor", detail, back=True)
        if status.engine_problem:
            Notice("cpu", theme.ALERT, "FPGA lost", status.engine_problem).draw(canvas, _LEFT)
        else:
            draw_wave(canvas, _WAVE, device.state(MapWave) or MapWave())
            trends = partial(map_trend.MapTrendPage, device, session_id)
            widgets.card(canvas, _TREND, "Trends", trends)
            inside = Rect(_TREND.x + 14, _TREND.y + 6, _TREND.width - 64, _TREND.height - 10)
            history = self._history.get(session_id, _TREND_SPAN_S)
            map_trend.draw_threats(canvas, inside, history, map_trend.end_label(status))
        draw_levels(canvas, _LEVELS, status)
        words, icon, tone = _state_line(device, status)
        widgets.banner(canvas, words, icon, _STATE, tone)
        for label, box, ending in (
            ("Stop", _STOP, _Ending.STOP),
            ("New patient", _NEW_PATIENT, _Ending.NEW_PATIENT),
        ):
            widgets.button(canvas, label, box, partial(self._ask, (ending, session_id)))

    def _draw_question(self, canvas: Canvas, status: MapStatus, ending: _Ending) -> None:
        header(canvas, self.device, "MAP monitor", phrases.patient(status.patient_code))
        is_new = ending is _Ending.NEW_PATIENT
        Notice(
            "user-plus" if is_new else "triangle-alert",
            theme.CAUTION,
            "Start with a new patient?" if is_new else "Stop monitoring?",
            "This patient’s initial values and alarms are cleared for good. The trends are kept. "
            "If the lead is only off for a while, keep monitoring.",
        ).draw(canvas, theme.ABOVE_FOOTER)
        # Cancelling lies where the finger just was, so that a second tap can't confirm.
        keep = theme.FOOTER.move_to(width=theme.FOOTER.right - _STOP.left, left=_STOP.left)
        widgets.button(canvas, "Keep monitoring", keep, partial(self._ask, None))
        confirm = partial(self._end, status.session_id, is_new)
        label = "Yes, new patient" if is_new else "Yes, stop"
        box = keep.move(-keep.width - theme.GAP, 0)
        widgets.button(canvas, label, box, confirm, tone=theme.ALERT)

    def _ask(self, question: tuple[_Ending, str] | None) -> None:
        self._asking = question

    def _end(self, session_id: str, is_new: bool) -> Destination:
        self._asking = None
        if is_new:
            return start_for_patient(self.device, partial(StartMap, replaces=session_id), Go.BACK)
        self.device.send(EndMap(session_id))
        return None


def map_summary(device: Device) -> str:
    """A few words for Home's tile."""
    status = device.state(MapStatus) or MapStatus()
    if status.phase is not MapPhase.RUNNING:
        return "Not fitted" if status.phase is MapPhase.NOT_FITTED else "After heart surgery"
    if (now := status.threats) is None:
        return "FPGA lost" if status.engine_problem else "Starting"
    worst = max(now.morphology or Level.NONE, now.rhythm or Level.NONE)
    if worst is Level.NONE:
        return wording.STATES[now.state]
    return f"Threat: {LEVELS[worst][0].lower()}"


def _danger(device: Device) -> str:
    return (device.state(Interlock) or Interlock()).problem


def _state_line(device: Device, status: MapStatus) -> tuple[str, str, theme.Tone]:
    """The most pressing thing to say."""
    now, last = status.threats, status.latest
    if danger := _danger(device):
        return f"Not safe: disconnect the MAP lead. {danger}", "unplug", theme.ALERT
    if now is None:
        tone = theme.ALERT if status.engine_problem else theme.NEUTRAL
        return "The patient is not being monitored.", "triangle-alert", tone
    if now.state is State.AF:
        return "Possible AF. Tell a clinician.", "triangle-alert", theme.ALERT
    if now.state is State.NO_SIGNAL:
        return "No signal. Check the lead and its amplifier.", "unplug", theme.ALERT
    if status.store_problem:
        return f"Not saving. {status.store_problem}", "hard-drive", theme.ALERT
    if Level.IMMINENT in (now.morphology, now.rhythm):
        return "AF may be coming. Tell a clinician.", "triangle-alert", theme.ALERT
    if now.state is State.LEARNING:
        return "Learning this patient’s beats.", "hourglass", theme.NEUTRAL
    words = wording.STATES[now.state]
    if last and last.cl_ms:
        words += f" · {60_000 / last.cl_ms:.0f} bpm · MAPd75 {last.mapd75_ms} ms"
    return words, "activity", theme.BRAND
