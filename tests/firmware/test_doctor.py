import shutil
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from afscreen.daemon.demo import running_demo
from afscreen.doctor import Doctor, Status, wiring
from afscreen.settings import update_settings
from afscreen.system.frame_check import FrameCheck, save_frame_check
from afscreen.system.paths import Home
from afscreen_device.ecg.twin import SimulatedSensor
from afscreen_device.patient import SimulatedPatient
from afscreen_device.pi.gpio_twin import SimulatedGpio
from afscreen_device.pi.pins import CHARGER_SENSE

PI = {
    "proc/device-tree/model": "Raspberry Pi 4",
    "proc/bus/input/devices": "B: PROP=0\n\nB: PROP=2\n",
    "run/systemd/timesync/synchronized": "",
    "sys/class/drm/card1-HDMI-A-1/status": "connected\n",
    "sys/class/drm/card1-HDMI-A-2/status": "disconnected\n",
}


@pytest.fixture
def root(tmp_path, home, monkeypatch):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(variable, raising=False)
    update_settings({"sensor": {"port": str(home / "no-port")}})
    for name, content in PI.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    (tmp_path / "run/afscreen-ui").mkdir()
    save_frame_check(FrameCheck("", at_s=time.monotonic() + 600), tmp_path)  # Never stale.
    return tmp_path


def examine(root):
    return {check.name: check for check in Doctor(Home.default(), root).examine()}


def failure(root, name):
    check = examine(root)[name]
    assert check.status is Status.FAILED
    return check.detail


def test_a_sound_device_passes_beside_its_running_daemon(root, home):
    with running_demo(Home(home)):
        checks = examine(root)
    assert {name for name, check in checks.items() if check.status is not Status.OK} == {
        "spi",
        "gpio",
        "database",
    }
    assert Status.FAILED not in {check.status for check in checks.values()}
    assert "simulated" in checks["daemon"].detail


def test_with_no_daemon_it_opens_the_sensor_itself(root):
    assert "No ECG sensor" in failure(root, "serial")
    with SimulatedSensor(SimulatedPatient()) as sensor:
        update_settings({"sensor": {"port": str(sensor.port)}})
        checks = examine(root)
    assert (checks["daemon"].status, checks["serial"].status) == (Status.FAILED, Status.OK)


@pytest.mark.parametrize(
    ("gone", "name", "fix"),
    [
        ("sys/class/drm/card1-HDMI-A-1/status", "display", "Check its cable"),
        ("run/afscreen-ui/frame-check.json", "display", "restart afscreen-ui"),
        ("run/systemd/timesync/synchronized", "clock", "Join Wi-Fi"),
    ],
)
def test_a_missing_part_gets_its_fix(root, gone, name, fix):
    (root / gone).unlink()
    assert fix in failure(root, name)


def test_a_connected_display_fails_if_it_is_black_or_frozen(root):
    save_frame_check(FrameCheck("The panel is blank."), root)
    assert failure(root, "display") == "The panel is blank."
    save_frame_check(FrameCheck("", at_s=time.monotonic() - 60), root)
    assert "not drawing" in failure(root, "display")


def test_a_display_without_touch_fails(root):
    (root / "proc/bus/input/devices").write_text("B: PROP=0\n")
    assert "USB cable" in failure(root, "display")


def test_a_full_disk_a_damaged_store_and_bad_settings_are_each_named(root, home, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1 << 20))
    (home / "store.sqlite").write_bytes(b"\xa5" * 8192)
    assert "Only 1 MB" in failure(root, "disk")
    assert "damaged" in failure(root, "store")
    (home / "settings.toml").write_text("[sensr]")
    monkeypatch.setattr(wiring, "check_sensor", lambda *_: "")  # It would look for real ports.
    assert "sensr" in failure(root, "settings")


def test_the_charger_wire_is_read(root, monkeypatch):
    api = SimulatedGpio()
    monkeypatch.setitem(sys.modules, "RPi.GPIO", api)
    update_settings({"gpio": {"charger_sense": True, "buzzer": True}})
    assert "header pin 15" in failure(root, "gpio")
    api.levels[CHARGER_SENSE.gpio] = 0
    assert examine(root)["gpio"].detail == "charger sense, buzzer"


def test_a_blank_fpga_gets_its_fix(root, monkeypatch):
    silent = SimpleNamespace(transfer=lambda data: b"\xff" * len(data), close=lambda: None)
    monkeypatch.setattr(wiring, "Spidev", lambda _: silent)
    update_settings({"map": {"enabled": True}})
    assert "gateware flash" in failure(root, "spi")


def test_the_server_is_logged_in_to_and_its_password_is_not_shown(root, database, monkeypatch):
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", database.secret_url())
    assert examine(root)["database"].status is Status.OK
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", replace(database, password="s3cret").secret_url())
    assert "s3cret" not in failure(root, "database")


def test_the_command_prints_every_check_and_exits_1_on_a_failure(root, cli):
    run = cli("doctor", "--json")
    passed = {check["name"]: check["passed"] for check in run.objects}
    assert (run.code, passed["serial"], passed["disk"], len(passed)) == (1, False, True, 10)
    assert "serial" in run.err
