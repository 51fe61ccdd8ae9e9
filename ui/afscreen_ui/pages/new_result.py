"""The result of the screen just taken, and where to go from it."""

from functools import partial

from afscreen.analysis.result import WITHHELD, Finding, Verdict
from afscreen.protocol.base import Event
from afscreen.protocol.history import ScreenDetail
from afscreen.protocol.risk import RiskProgress, StartRisk
from afscreen.protocol.screening import EndScreen, ScreenProgress, StartScreen
from afscreen_ui.drawing import theme
from afscreen_ui.pages.history import HistoryPage
from afscreen_ui.pages.result import ResultPage
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device


class NewResultPage(ResultPage):
    _has_back = False

    def __init__(self, device: Device) -> None:
        super().__init__(device, _progress(device).screen_id, HistoryPage)

    def receive(self, event: Event) -> None:
        super().receive(event)
        if isinstance(event, ScreenProgress) and event.screen_id not in ("", self._screen_id):
            self._open(event.screen_id)

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        send, detail = self.device.send, self.detail
        done = partial(send, EndScreen())
        widgets.button(canvas, "Done", widgets.footer_slot(), done, tone=theme.BRAND)
        if detail is None or detail.row.voided:
            return
        code, result, slot = detail.row.patient_code, detail.result, widgets.footer_slot(1)
        needs_twelve_lead = (
            result.verdict is Verdict.AF
            or result.urgent
            or Finding.FLUTTER in result.findings
            or result.verdict is self._previous(detail) is Verdict.INCONCLUSIVE
        )
        if result.verdict is Verdict.UNREADABLE or (
            result.verdict in WITHHELD and not needs_twelve_lead
        ):
            again = partial(send, StartScreen(code, detail.subject))
            widgets.button(canvas, "Screen again", slot, again, icon="rotate-ccw")
        elif not needs_twelve_lead and not self._risk_is_running():
            widgets.button(canvas, "Risk check, 5 min", slot, partial(self._check_risk, code))

    def _previous(self, detail: ScreenDetail) -> Verdict | None:
        """With no code, only having come here by "Screen again" links two screens."""
        return detail.previous if detail.row.patient_code else _progress(self.device).previous

    def _risk_is_running(self) -> bool:
        return (self.device.state(RiskProgress) or RiskProgress()).active

    def _check_risk(self, patient_code: str) -> None:
        self.device.send(StartRisk(patient_code))
        self.device.send(EndScreen())


def _progress(device: Device) -> ScreenProgress:
    return device.state(ScreenProgress) or ScreenProgress()
