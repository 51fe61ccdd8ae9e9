"""The demo's MAP patient, watched through the real UI by synthetic touches and with no display."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from afscreen.protocol.client import Client
from afscreen.protocol.map import MapPhase, MapStatus
from afscreen.records.alarms import AlarmCause
from afscreen.records.live import ActiveAlarm
from afscreen_gateware.events import Event, Level, State
from afscreen_ui.pages.home import HomePage
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device
from afscreen_ui.tours.robot import Robot
from afscreen_ui.tours.tour import PATIENT_CODE

#: What to wait for, by the name of its picture.
STAGES: dict[str, Callable[[Event], bool]] = {
    "map-plateau": lambda now: now.n_mapd75_permille > 0,
    "map-triangle": lambda now: now.morphology_level is Level.IMMINENT and not now.plateau,
    "map-af": lambda now: now.state is State.AF,
}


def watch_map(socket_path: Path, screenshots: Path, timeout_s: float) -> list[Event]:
    """Monitor the patient until AF. Returns the event at each of `STAGES`, and saves its picture.

    Raises:
        AfscreenError: A stage did not come in time. It says what the UI showed.
    """
    with closing(Client(socket_path)) as client:
        robot = Robot(Shell(Device(client)), time.sleep, timeout_s)
        _start(robot)
        seen = [_watch(robot, stage, screenshots) for stage in STAGES]
        _look_back(robot, screenshots)
        _stop(robot)
        return seen


def _status(robot: Robot) -> MapStatus:
    return robot.shell.device.state(MapStatus) or MapStatus()


def _unread(robot: Robot) -> list[ActiveAlarm]:
    return [alarm for alarm in robot.shell.device.vigil.alarms if not alarm.acknowledged]


def _start(robot: Robot) -> None:
    robot.wait_for("the MAP engine", lambda: _status(robot).phase is not MapPhase.NOT_FITTED)
    if not isinstance(robot.shell.page, HomePage):  # It asks about an earlier demo's patient.
        robot.tap("Back")
    robot.tap("MAP monitor")
    if _status(robot).phase is MapPhase.RUNNING:  # Left by an earlier demo.
        _stop(robot)
    robot.tap("Start monitoring")
    if robot.shell.device.preferences.screen.ask_patient_code:
        for name in (*PATIENT_CODE, "Start"):
            robot.tap(name)


def _watch(robot: Robot, stage: str, screenshots: Path) -> Event:
    robot.wait_for(
        f"the stage {stage}", lambda: (now := _status(robot).latest) and STAGES[stage](now)
    )
    robot.photograph(screenshots / f"{stage}.png")
    event = _status(robot).latest
    assert event is not None
    return event


def _look_back(robot: Robot, screenshots: Path) -> None:
    robot.wait_for("the alarm", lambda: any(each.cause is AlarmCause.AF for each in _unread(robot)))
    robot.photograph(screenshots / "map-alarm.png")
    alarm_id = _unread(robot)[0].id
    while unread := _unread(robot):
        robot.tap("Acknowledge")
        robot.wait_for("the alarm to go quiet", lambda: _unread(robot) != unread)
    for taps, shown, picture in (
        (["Trends"], lambda: "All" in robot.targets, "map-trends"),
        (["Beats"], lambda: "Latest beat" in robot.words, "map-beats"),
        (["Alarms", f"Alarm {alarm_id}"], lambda: "Before" in robot.targets, "map-strip"),
    ):
        for name in taps:
            robot.tap(name)
        robot.wait_for(f"the page for {picture}", shown)
        robot.photograph(screenshots / f"{picture}.png")
        for _ in taps:
            robot.tap("Back")


def _stop(robot: Robot) -> None:
    robot.tap("Stop")
    robot.tap("Yes, stop")
    robot.wait_for("the session to end", lambda: _status(robot).phase is MapPhase.IDLE)
