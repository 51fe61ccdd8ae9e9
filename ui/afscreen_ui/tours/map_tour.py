"""The demo's MAP patient, watched through the real UI by synthetic touches and with no display."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from afscreen.protocol.client import Client
from afscreen.protocol.map import MapAlarms, MapPhase, MapStatus
from afscreen.records.monitoring import AlarmCause
from afscreen_gateware.events import Event, Level, State
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device
from afscreen_ui.tours.robot import Robot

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


def _alarms(robot: Robot) -> tuple[AlarmCause, ...]:
    return (robot.shell.device.state(MapAlarms) or MapAlarms()).unacknowledged


def _start(robot: Robot) -> None:
    robot.wait_for("the MAP engine", lambda: _status(robot).phase is not MapPhase.NOT_FITTED)
    robot.tap("MAP monitor")
    if _status(robot).phase is MapPhase.RUNNING:  # Left by an earlier demo.
        _stop(robot)
    robot.tap("Start monitoring")
    if robot.shell.device.preferences.screen.ask_patient_code:
        robot.tap("Start")


def _watch(robot: Robot, stage: str, screenshots: Path) -> Event:
    robot.wait_for(
        f"the stage {stage}", lambda: (now := _status(robot).latest) and STAGES[stage](now)
    )
    robot.photograph(screenshots / f"{stage}.png")
    event = _status(robot).latest
    assert event is not None
    return event


def _look_back(robot: Robot, screenshots: Path) -> None:
    robot.wait_for("the alarm", lambda: _alarms(robot))
    while waiting := _alarms(robot):
        robot.tap("Acknowledge")
        robot.wait_for("the alarm to clear", lambda: _alarms(robot) != waiting)
    robot.tap("Trends")
    robot.wait_for("the trends", lambda: "All" in robot.targets)
    robot.photograph(screenshots / "map-trends.png")
    robot.tap("Back")


def _stop(robot: Robot) -> None:
    robot.tap("Stop")
    robot.tap("Yes, stop")
    robot.wait_for("the session to end", lambda: _status(robot).phase is MapPhase.IDLE)
