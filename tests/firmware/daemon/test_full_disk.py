"""The whole daemon on a real file system with no free byte: a tmpfs in a namespace of its own."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from afscreen.daemon.demo import running_demo
from afscreen.protocol.alarms import Monitors
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.map import EndMap, StartMap
from afscreen.protocol.risk import EndRisk, StartRisk
from afscreen.protocol.system import Hello, SensorStatus
from afscreen.system.paths import Home
from tests.firmware.daemon.rig import calling
from tests.firmware.store.test_full_disk import fill


@contextmanager
def daemon(folder):
    with running_demo(Home(folder), speed=4, risk_speed=4):
        with calling(folder) as first:
            first.wait_for(SensorStatus, lambda sensor: sensor.ready)
        with calling(folder) as caller:
            caller.wait_for(Hello)
            yield caller


def start_both(caller, code):
    for command in (SetPatient(touching=True), StartMap(code), StartRisk(code, continuous=True)):
        caller.send(command)
    return caller.wait_for(
        Monitors, lambda now: sum(bool(status.heart_rate_bpm) for status in now.statuses) == 2
    )


def stop_both(caller, monitors):
    caller.send(EndMap(monitors.statuses[0].session.id))
    caller.send(EndRisk())
    caller.wait_for(Monitors, lambda now: not now.statuses)


def main(folder):
    with daemon(folder) as caller:
        start_both(caller, "1")
    fill(folder)
    with daemon(folder) as caller:
        monitors = caller.wait_for(Monitors)
        assert [status.patient_code for status in monitors.statuses] == ["1", "1"]
        fill(folder)
        stop_both(caller, monitors)
        stop_both(caller, start_both(caller, "2"))
    fill(folder)
    with daemon(folder) as caller:
        assert caller.wait_for(Monitors) == Monitors()


def test_with_no_free_byte_it_starts_and_monitors_and_stop_works(tmp_path, tool):
    script = 'mount -t tmpfs -o size=24m none "$1" && exec "$2" -m "$3" "$1"'
    arguments = [tmp_path, sys.executable, "tests.firmware.daemon.test_full_disk"]
    command = [tool("unshare"), "-rm", "sh", "-c", script, "sh", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert run.returncode == 0, run.stderr


if __name__ == "__main__":
    main(Path(sys.argv[1]))
