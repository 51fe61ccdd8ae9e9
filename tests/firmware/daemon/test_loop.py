"""The whole daemon, on the sensor's twin behind a pty."""

import random
import subprocess
import sys
import time

from afscreen.daemon.demo import running_demo
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.history import GetScreen, ScreenDetail
from afscreen.protocol.screening import Phase, Restart, ScreenProgress, StartScreen
from afscreen.protocol.system import SensorStatus
from afscreen.store import Store
from afscreen.store.screens import load_screen
from afscreen.system.paths import Home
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
