"""The risk index: starting it, the wait for enough signal, and the running session."""

from functools import partial

from pygame import Rect

from afscreen.analysis.risk.result import WINDOW_S
from afscreen.present.bedside import without_commands
from afscreen.protocol.base import Event
from afscreen.protocol.risk import EndRisk, RiskPhase, RiskProgress, RiskTrend, StartRisk
from afscreen.protocol.screening import Coaching, Touch
from afscreen.protocol.system import SensorStatus
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import shapes, theme
from afscreen_ui.pages import risk_trend
from afscreen_ui.pages.ecg_monitor import EcgMonitorView
from afscreen_ui.pages.faults import Notice, obstacle
from afscreen_ui.pages.keypad import start_for_patient
from afscreen_ui.pages.sessions import draw_earlier_button
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.parts.live import LiveEcg, draw_coaching
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device, Reply
from afscreen_ui.toolkit.page import Go, Page

_ADVICE = theme.FOOTER.move_to(width=552)


class RiskPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._ecg = LiveEcg(risk_trend.WIDE, device.preferences.display.gain_mm_per_mv)
        self._monitor = EcgMonitorView(device)
        self._asked_for = ("", 0)
        self._reply: Reply[RiskTrend] | None = None
        self.trend: RiskTrend | None = None  # Stays up until the next one arrives.

    def receive(self, event: Event) -> None:
        self._ecg.receive(event)
        self._monitor.receive(event)

    def draw(self, canvas: Canvas) -> None:
        progress = self.device.state(RiskProgress) or RiskProgress()
        self._follow(progress)
        if progress.phase is RiskPhase.IDLE:
            self._draw_menu(canvas)
            return
        if progress.active and (status := self.device.monitor(Monitor.RISK)):
            self._monitor.draw(canvas, status, progress, self.trend)
            return
        title = "ECG monitor" if progress.continuous else "Risk check"
        patient = phrases.patient(progress.patient_code)
        header(canvas, self.device, title, patient, back=not holds_the_display(progress))
        if progress.continuous and not progress.active:
            fault = Notice("triangle-alert", theme.ALERT, "Not monitoring", progress.problem)
            fault.draw(canvas, theme.ABOVE_FOOTER)
        elif self.trend:
            wait = f"Next in {phrases.countdown(progress.remaining_s)}" if progress.active else ""
            risk_trend.draw_session(canvas, self.device, self.trend, wait)
        elif progress.active or not progress.problem:
            _draw_wait(canvas, progress)
            self._ecg.draw(canvas)
        else:
            fault = Notice("ban", theme.CAUTION, "No index", progress.problem)
            fault.draw(canvas, theme.ABOVE_FOOTER)
        self._draw_footer(canvas, progress)

    def _follow(self, progress: RiskProgress) -> None:
        if progress.session_id != self._asked_for[0]:
            self.trend = self._reply = None
        if progress.session_id and (progress.session_id, progress.windows) != self._asked_for:
            self._reply = risk_trend.ask(self.device, progress.session_id)
        self._asked_for = (progress.session_id, progress.windows)
        self.trend = (self._reply and self._reply.value) or self.trend

    def _draw_menu(self, canvas: Canvas) -> None:
        device = self.device
        header(canvas, device, "Risk index", "From five minutes of ECG", back=True)
        if fault := obstacle(device, must_save=False):
            fault.draw(canvas, theme.ABOVE_FOOTER)
        else:
            check, monitor = widgets.split(theme.ABOVE_FOOTER, 2, across=True)
            self._draw_choice(canvas, check, "timer", "Check", "One index, after 5 minutes", False)
            self._draw_choice(
                canvas, monitor, "activity", "Monitor", "AF alarms, and an index a minute", True
            )
        risk_trend.draw_caveat(canvas, _ADVICE)
        slot = widgets.footer_slot()
        draw_earlier_button(canvas, device, slot, Monitor.RISK, risk_trend.RiskSessionPage)

    def _draw_choice(
        self, canvas: Canvas, box: Rect, icon: str, title: str, detail: str, continuous: bool
    ) -> None:
        command = partial(StartRisk, continuous=continuous)
        widgets.card(canvas, box, title, lambda: start_for_patient(self.device, command, Go.BACK))
        widgets.badge(canvas, icon, (box.centerx, box.y + 104), 48, theme.BRAND)
        line = Rect(box.x, box.y + 172, box.width, 44)
        canvas.text(title, line, theme.HEADLINE, align="centre")
        canvas.text(detail, line.move(0, 40), theme.TEXT, theme.MUTED, "centre")

    def _draw_footer(self, canvas: Canvas, progress: RiskProgress) -> None:
        coaching = (self.device.state(Touch) or Touch()).coaching
        sensor = self.device.state(SensorStatus)
        if progress.problem and (progress.active or (self.trend and not progress.continuous)):
            widgets.banner(
                canvas, without_commands(progress.problem), "triangle-alert", _ADVICE, theme.ALERT
            )
        elif progress.active and sensor and not sensor.ready:
            widgets.banner(canvas, "No sensor. Check its cable.", "unplug", _ADVICE, theme.CAUTION)
        elif progress.active and (coaching is not Coaching.NONE or not self.trend):
            draw_coaching(canvas, coaching, _ADVICE)
        else:
            risk_trend.draw_caveat(canvas, _ADVICE)
        end = partial(self.device.send, EndRisk())
        if progress.active:
            widgets.button(canvas, "Stop", widgets.footer_slot(), end, icon="x")
        else:
            widgets.button(canvas, "Done", widgets.footer_slot(), end, tone=theme.BRAND)


def holds_the_display(progress: RiskProgress) -> bool:
    """A check stays in front, and so does a monitor that has stopped. A running one can be left."""
    return progress.phase is RiskPhase.DONE or (progress.active and not progress.continuous)


def _draw_wait(canvas: Canvas, progress: RiskProgress) -> None:
    box = risk_trend.NARROW
    widgets.card(canvas, box)
    remaining_s = WINDOW_S if progress.phase is RiskPhase.WAITING else progress.remaining_s
    centre = (box.centerx, box.y + 120)
    done = 1 - remaining_s / WINDOW_S
    canvas.picture(shapes.ring(180, done, theme.BRAND.strong, theme.BRAND.soft), centre)
    number = Rect(0, 0, 140, 60).move_to(center=centre)
    canvas.text(phrases.countdown(remaining_s), number, theme.NUMBER, align="centre")
    waiting = progress.phase is RiskPhase.WAITING
    words = "Waiting for steady contact" if waiting else "until there is enough signal"
    below = Rect(box.x + 24, box.y + 226, box.width - 48, 56)
    canvas.text(words, below, theme.TEXT, theme.MUTED, "centre")
