"""The ECG monitor while it runs: the state, the rate, the live trace and the risk index's trend."""

from functools import partial

from afscreen.protocol.base import Event
from afscreen.protocol.risk import RiskPhase, RiskProgress, RiskTrend
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen_ui.drawing import theme
from afscreen_ui.pages import risk_trend
from afscreen_ui.pages.alarms import AlarmsPage
from afscreen_ui.pages.beats import BeatsPage
from afscreen_ui.pages.bed import draw_bed_button
from afscreen_ui.pages.stop import ask_to_stop
from afscreen_ui.parts import phrases, vitals
from afscreen_ui.parts.live import LiveEcg
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device

_TRACE = vitals.BELOW.move_to(width=450)
_TREND = vitals.BELOW.move_to(width=298, right=vitals.BELOW.right)


class EcgMonitorView:
    """A part of the risk index's page."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._ecg = LiveEcg(_TRACE, device.preferences.display.gain_mm_per_mv)

    def receive(self, event: Event) -> None:
        self._ecg.receive(event)

    def draw(
        self, canvas: Canvas, status: LiveStatus, progress: RiskProgress, trend: RiskTrend | None
    ) -> None:
        device = self._device
        vitals.monitor_header(canvas, device, status)
        vitals.draw_vitals(canvas, device, status, progress.problem or _index_words(status))
        self._ecg.draw(canvas)
        self._draw_trend(canvas, progress, trend)
        alarms, beats, bed, stop_box = widgets.split(theme.FOOTER, 4, across=True)
        widgets.button(canvas, "Alarms", alarms, partial(AlarmsPage, device, Monitor.RISK))
        widgets.button(canvas, "Beats", beats, partial(BeatsPage, device, Monitor.RISK))
        draw_bed_button(canvas, device, bed)
        widgets.button(
            canvas, "Stop", stop_box, partial(ask_to_stop, device, status.session), icon="x"
        )

    def _draw_trend(self, canvas: Canvas, progress: RiskProgress, trend: RiskTrend | None) -> None:
        if trend and trend.latest:
            details = partial(risk_trend.RiskSessionPage, self._device, trend.session.id)
            widgets.card(canvas, _TREND, "Index", details)
            inside = _TREND.inflate(-20, -12).move_to(width=_TREND.width - 52)
            risk_trend.draw_trend(canvas, self._device, inside, trend)
            return
        widgets.card(canvas, _TREND)
        words = "Waiting for steady contact"
        if progress.phase is RiskPhase.RUNNING:
            words = f"First risk index in {phrases.countdown(progress.remaining_s)}"
        canvas.text(words, _TREND.inflate(-24, 0), theme.TEXT, theme.MUTED, "centre")


def _index_words(status: LiveStatus) -> str:
    if status.risk_index is None:
        return "Watching for AF."
    return f"Risk index {status.risk_index:.2f}: a research figure, not a diagnosis."
