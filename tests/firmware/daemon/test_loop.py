"""The whole daemon, on the sensor's twin behind a pty."""

import random
import signal
import subprocess
import sys
import time

import pytest

from afscreen.daemon.demo import running_demo
from afscreen.protocol.alarms import Heartbeat, Monitors
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.history import GetScreen, ScreenDetail
from afscreen.protocol.map import StartMap
from afscreen.protocol.screening import Phase, Restart, ScreenProgress, StartScreen
from afscreen.protocol.system import SensorStatus
from afscreen.store import Store
from afscreen.store.screens import load_screen
from afscreen.system.paths import Home
from afscreen_device.ecg.link import EcgLink
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device
from afscreen_ui.tours.robot import Robot
from tests.firmware.daemon.rig import calling

SERVE_FOR_EVER = """
import time
from afscreen.daemon.demo import running_demo
from afscreen.system.paths import Home
with running_demo(Home.default(), "af", speed=20):
    time.sleep(300)
"""


def start(caller):
    caller.wait_for(SensorStatus, lambda status: status.ready)
    caller.send(SetPatient(touching=True))
    caller.send(StartScreen())


def reach(caller, phase):
    return caller.wait_for(ScreenProgress, lambda progress: progress.phase is phase)


def test_a_screen_outlasts_an_unplugged_sensor_and_a_new_client(home):
    with running_demo(Home(home), "slow", speed=20) as sensor:
        with calling(home) as caller:
            start(caller)
            reach(caller, Phase.RECORDING)
            sensor.unplug()
            assert caller.wait_for(SensorStatus, lambda status: not status.ready).problem
            assert reach(caller, Phase.WAITING).restart is Restart.SENSOR_LOST
        sensor.plug()
        with calling(home) as caller:
            caller.send(GetScreen(reach(caller, Phase.DONE).screen_id))
            detail = caller.wait_for(ScreenDetail)
    assert (detail.result.verdict, detail.result.reasons[0]) == ("other", "slow")
    assert detail.row.simulated
    assert abs(len(detail.ecg_mv) / detail.fs - 30) < 0.01
    assert not Home(home).socket.exists()


def test_killing_the_daemon_loses_no_screen_that_was_shown(home, monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    shown = []
    for moment in (Phase.DONE, Phase.ANALYSING, Phase.DONE):
        command = [sys.executable, "-c", SERVE_FOR_EVER]
        with subprocess.Popen(command) as daemon, calling(home) as caller:
            try:
                start(caller)
                screen_id = reach(caller, moment).screen_id
                if moment is Phase.ANALYSING:
                    time.sleep(random.Random(len(shown)).uniform(0, 0.1))
            finally:
                daemon.kill()
        shown += [screen_id] if screen_id else []
    with Store(Home(home).store) as store:
        store.check()
        assert [load_screen(store, screen_id).result.verdict for screen_id in shown] == ["af", "af"]


@pytest.mark.parametrize(
    "part", ["afscreen.daemon.live.to_points", f"{EcgLink.__module__}.EcgLink.read"]
)
def test_a_fault_in_the_preview_or_the_sensor_leaves_the_map_monitor_running(
    home, monkeypatch, caplog, part
):
    with running_demo(Home(home), speed=1), calling(home) as caller:
        caller.wait_for(SensorStatus, lambda status: status.ready)
        monkeypatch.setattr(part, lambda *_: 1 / 0)
        caller.send(SetPatient(touching=True))
        caller.send(StartMap("7"))
        caller.wait_for(Monitors, lambda now: any(each.heart_rate_bpm for each in now.statuses))
        count = caller.wait_for(Heartbeat).count
        assert caller.wait_for(Heartbeat).count == count + 1
    assert caplog.text.count("failed, and the daemon goes on") == 1


def test_a_frozen_daemon_is_an_alarm_on_the_real_touchscreen(home, monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with (
        subprocess.Popen([sys.executable, "-c", SERVE_FOR_EVER]) as daemon,
        calling(home) as caller,
    ):
        try:
            robot = Robot(Shell(device := Device(caller)), time.sleep, timeout_s=90)
            robot.wait_for("the daemon", lambda: device.state(Heartbeat))
            device.send(StartMap("7"))
            robot.wait_for("a rate", lambda: any(s.heart_rate_bpm for s in device.vigil.statuses))
            daemon.send_signal(signal.SIGSTOP)
            robot.wait_for("the alarm", lambda: "Not monitoring" in robot.words)
            assert device.vigil.annunciator.sounding
            daemon.send_signal(signal.SIGCONT)
            robot.wait_for("the monitor", lambda: "Details" in robot.targets)
        finally:
            daemon.kill()
