"""A screen or a risk session through the real UI, by synthetic touches and with no display."""

import time
from contextlib import closing
from pathlib import Path

from afscreen.analysis.risk.result import WINDOW_S
from afscreen.protocol.client import Client
from afscreen.protocol.demo import PatientState
from afscreen.protocol.history import ScreenDetail
from afscreen.protocol.risk import RiskProgress, RiskTrend
from afscreen.protocol.screening import SCREEN_S, Phase, ScreenProgress
from afscreen_ui.pages.history import HistoryPage
from afscreen_ui.pages.hold import HoldPage
from afscreen_ui.pages.result import ResultPage
from afscreen_ui.pages.risk import RiskPage
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device
from afscreen_ui.tours.robot import Robot

PATIENT_CODE = "1042"

_RISK_WINDOWS = 4
_PHOTOGRAPH_AT_S = 0.44 * SCREEN_S  # The trace has filled the paper, and the rate is known.


def take_screen(socket_path: Path, screenshots: Path | None, timeout_s: float) -> ScreenDetail:
    """Screen the demo's patient, and save a picture of each page on the way.

    Raises:
        AfscreenError: The screen failed, or was not done in time. It says what the UI showed.
    """
    with closing(Client(socket_path)) as client:
        return Tour(Robot(Shell(Device(client)), time.sleep, timeout_s), screenshots).take()


def watch_risk(socket_path: Path, screenshots: Path | None, timeout_s: float) -> RiskTrend:
    """Monitor the demo's patient until the risk index has a short trend."""
    with closing(Client(socket_path)) as client:
        robot = Robot(Shell(Device(client)), time.sleep, timeout_s)
        return Tour(robot, screenshots).watch_risk()


class Tour:
    def __init__(self, robot: Robot, screenshots: Path | None) -> None:
        self._robot = robot
        self._device = robot.shell.device
        self._screenshots = screenshots

    def take(self) -> ScreenDetail:
        self._start()
        self._record()
        detail = self._read_result()
        self._open_history()
        return detail

    def watch_risk(self) -> RiskTrend:
        robot = self._robot
        self._arrive()
        robot.tap("Risk index")
        page = robot.shell.page
        assert isinstance(page, RiskPage)
        robot.tap("Monitor")
        self._give_patient_code()
        self._set_touching(True)
        robot.wait_for("the signal", lambda: 0 < self._risk_remaining_s() < WINDOW_S / 2)
        self._photograph("risk-waiting")
        robot.wait_for("the trend", lambda: page.trend and len(page.trend.start_s) >= _RISK_WINDOWS)
        self._photograph("risk")
        trend = page.trend
        assert trend is not None
        robot.touch((0, 0))  # The display may have dimmed.
        robot.tap("Stop")
        robot.tap("Yes, stop")
        robot.wait_for("the monitor to stop", lambda: "Monitor" in robot.targets)
        return trend

    def _risk_remaining_s(self) -> int:
        return (self._device.state(RiskProgress) or RiskProgress()).remaining_s

    def _arrive(self) -> None:
        robot = self._robot
        robot.wait_for("the demo's patient", lambda: self._device.state(PatientState))
        robot.wait_for("the sensor", lambda: "Start a screen" in robot.targets)
        self._set_touching(False)
        self._photograph("home")

    def _give_patient_code(self) -> None:
        robot = self._robot
        if self._device.preferences.screen.ask_patient_code:
            robot.tap(PATIENT_CODE[0])
            for digit in PATIENT_CODE[1:]:
                robot.touch(next(t.box.center for t in robot.canvas.targets if t.name == digit))
            self._photograph("keypad")
            robot.tap("Start")

    def _start(self) -> None:
        robot = self._robot
        self._arrive()
        robot.tap("Start a screen")
        self._give_patient_code()
        robot.wait_for("the screen to start", lambda: isinstance(robot.shell.page, HoldPage))
        self._photograph("hold")

    def _record(self) -> None:
        self._set_touching(True)
        self._robot.wait_for("the recording", lambda: self._has_recorded(_PHOTOGRAPH_AT_S))
        self._photograph("recording")

    def _read_result(self) -> ScreenDetail:
        self._robot.wait_for("the result", self._shown_result)
        detail = self._shown_result()
        assert detail is not None
        self._photograph("result")
        self._set_touching(False)
        self._robot.tap("Done")
        return detail

    def _open_history(self) -> None:
        shell = self._robot.shell
        self._robot.tap("History")
        self._robot.wait_for(
            "History", lambda: isinstance(shell.page, HistoryPage) and shell.page.listing
        )
        self._photograph("history")
        self._robot.tap("Back")

    def _progress(self) -> ScreenProgress:
        progress = self._device.state(ScreenProgress)
        if progress is None or progress.phase in (Phase.FAILED, Phase.UNSAVED):
            raise self._robot.stuck("The screen could not finish")
        return progress

    def _has_recorded(self, duration_s: float) -> bool:
        progress = self._progress()
        return progress.elapsed_s >= duration_s or progress.phase in (Phase.ANALYSING, Phase.DONE)

    def _shown_result(self) -> ScreenDetail | None:
        page = self._robot.shell.page
        is_done = self._progress().phase is Phase.DONE
        return page.detail if is_done and isinstance(page, ResultPage) else None

    def _set_touching(self, touching: bool) -> None:
        def is_set() -> bool:
            patient = self._device.state(PatientState)
            return patient is not None and patient.touching == touching

        if not is_set():
            self._robot.tap("Electrodes")
            self._robot.wait_for("the patient's fingers", is_set)

    def _photograph(self, name: str) -> None:
        if self._screenshots:
            self._robot.photograph(self._screenshots / f"{name}.png")
