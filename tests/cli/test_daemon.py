import subprocess
import sys

from afscreen.protocol.base import Refused
from afscreen.protocol.screening import StartScreen
from afscreen.protocol.system import Hello, SensorStatus
from afscreen_device.ecg.twin import SimulatedSensor
from afscreen_device.patient import SimulatedPatient
from tests.firmware.daemon.rig import calling


def command(port):
    return [sys.executable, "-m", "afscreen_cli", "daemon", "--port", str(port)]


def refusal(port):
    run = subprocess.run(command(port), capture_output=True, text=True, timeout=120)
    assert run.returncode == 1
    [line] = run.stderr.splitlines()
    return line


def test_with_no_sensor_it_says_so_and_keeps_its_place(home):
    port = home / "no-such-port"
    with subprocess.Popen(command(port)) as daemon, calling(home) as caller:
        try:
            assert not caller.wait_for(Hello).simulated
            problem = caller.wait_for(SensorStatus).problem
            assert "no-such-port" in problem
            assert "already running" in refusal(port)
            caller.send(StartScreen())
            assert caller.wait_for(Refused).message == problem
        finally:
            daemon.terminate()
    assert daemon.returncode == 0


def test_what_comes_from_a_pty_is_marked_simulated(home):
    with (
        SimulatedSensor(SimulatedPatient()) as sensor,
        subprocess.Popen(command(sensor.port)) as daemon,
        calling(home) as caller,
    ):
        try:
            assert caller.wait_for(Hello).simulated
            assert caller.wait_for(SensorStatus, lambda status: status.ready).firmware_version
        finally:
            daemon.terminate()


def test_a_damaged_store_is_kept_aside_and_the_daemon_starts(home):
    (home / "store.sqlite").write_bytes(b"\xa5" * 8192)
    with subprocess.Popen(command(home / "no-such-port")) as daemon, calling(home) as caller:
        try:
            caller.wait_for(Hello)
        finally:
            daemon.terminate()
    assert b"\xa5" * 8192 in [kept.read_bytes() for kept in home.glob("store.sqlite.damaged-*")]
