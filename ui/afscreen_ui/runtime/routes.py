"""The pages that the daemon's state calls for, whatever the user was looking at.

Since these follow from states alone, a UI that restarts lands on the right page, and a fault's
page clears when the fault does.
"""

from collections.abc import Callable

from afscreen.protocol.base import PROTOCOL_VERSION
from afscreen.protocol.risk import RiskProgress
from afscreen.protocol.screening import Phase, ScreenProgress
from afscreen.protocol.system import Hello, SensorStatus
from afscreen.records.monitoring import Monitor
from afscreen_ui.pages.faults import NoDaemonPage, NoSensorPage, WrongVersionPage
from afscreen_ui.pages.finishing import AnalysingPage, FailedPage, UnsavedPage
from afscreen_ui.pages.hold import HoldPage
from afscreen_ui.pages.map import MapPage
from afscreen_ui.pages.new_result import NewResultPage
from afscreen_ui.pages.recording import RecordingPage
from afscreen_ui.pages.risk import RiskPage, holds_the_display
from afscreen_ui.pages.same_patient import SamePatientPage, unconfirmed
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page

Route = Callable[[Device], type[Page] | None]

_PHASE_PAGES: dict[Phase, type[Page]] = {
    Phase.WAITING: HoldPage,
    Phase.RECORDING: RecordingPage,
    Phase.ANALYSING: AnalysingPage,
    Phase.UNSAVED: UnsavedPage,
    Phase.FAILED: FailedPage,
    Phase.DONE: NewResultPage,
}


def _daemon(device: Device) -> type[Page] | None:
    hello = device.state(Hello)
    if hello is None:
        return NoDaemonPage
    return WrongVersionPage if hello.protocol_version != PROTOCOL_VERSION else None


def _screen(device: Device) -> type[Page] | None:
    phase = (device.state(ScreenProgress) or ScreenProgress()).phase
    sensor = device.state(SensorStatus)
    if phase in (Phase.WAITING, Phase.RECORDING) and sensor and not sensor.ready:
        return NoSensorPage
    return _PHASE_PAGES.get(phase)


def _risk(device: Device) -> type[Page] | None:
    return RiskPage if holds_the_display(device.state(RiskProgress) or RiskProgress()) else None


def _patient(device: Device) -> type[Page] | None:
    return SamePatientPage if unconfirmed(device) else None


#: The most pressing first.
ROUTES: tuple[Route, ...] = (_daemon, _screen, _risk, _patient)


def required_page(device: Device) -> type[Page] | None:
    return next(filter(None, (route(device) for route in ROUTES)), None)


def page_after(device: Device, left: type[Page] | None) -> type[Page] | None:
    """Where to go when no page is required any more: after a break, back to the monitor."""
    if left not in (NoDaemonPage, SamePatientPage) or not device.vigil.statuses:
        return None
    return MapPage if device.monitor(Monitor.MAP) else RiskPage
