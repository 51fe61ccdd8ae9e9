"""What a builder and a nurse do with a new device, in order. Each docstring names its step."""

import json
import shlex
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from afscreen_device.ecg.frontend import MV_PER_COUNT
from tests.boot.guest import SERVER, Guest
from tests.boot.patient import SUPPLY_V, Patient
from tests.boot.person import HOME, Person
from tests.boot.root import CHECKOUT, CLONE, RELEASE, Cards
from tests.boot.server import SERVER_NAME, Server
from tests.boot.waiting import START_S, wait_for
from tests.mariadb import query

DAEMON, UI = "afscreen-daemon", "afscreen-ui"
AF = "Possible AF"
CODE = "4711"
NETWORK, PASSWORD, WRONG_PASSWORD = "Ward 4", "wardgate", "wardgaze"

#: A screen's 30 s, the wait for steady contact, and an analysis that loads its models first.
_SCREEN_S = 400
_SETTINGS = "/var/lib/afscreen/settings.toml"


@dataclass(frozen=True)
class Rig:
    cards: Cards
    guest: Guest
    person: Person
    patient: Patient
    server: Server
    out: Path
    installer_options: tuple[str, ...]


def first_boot(rig):
    """A new card boots to Home, and the daemon opens the sensor."""
    rig.guest.insert_card(rig.cards.new(*rig.installer_options))
    _boot(rig)
    assert rig.guest.run("stat -c %G /dev/ttyUSB0") == "dialout"


def screen(rig):
    """A finger takes a screen of an AF record, and the power fails as the result shows."""
    person = rig.person
    person.plug_in_touch_panel()
    person.uses_finger = True
    person.go_home()
    person.tap(HOME, *CODE, "Start")
    rig.patient.touching = True
    person.see(AF, timeout_s=_SCREEN_S)
    assert person.look(rig.out / "result.png").shows(AF)
    rig.guest.cut_power()
    rig.patient.touching = person.uses_finger = False


def power_cut(rig):
    """After the power cut, History has the result. From here on the taps are a mouse's."""
    _boot(rig)
    rig.person.tap("History")
    rig.person.see(AF)


def scanner(rig):
    """A barcode scanner enters a patient's code."""
    rig.person.go_home()
    rig.person.scan("90210")
    rig.person.see("90210")


def wifi(rig):
    """The touchscreen joins a WPA2 network, with a wrong password first."""
    guest, person = rig.guest, rig.person
    if not guest.succeeds("test -e /run/netns/router"):
        guest.put("/run/router.sh", (Path(__file__).with_name("inside") / "router.sh").read_bytes())
        guest.run(shlex.join(["sh", "/run/router.sh", NETWORK, PASSWORD, SERVER_NAME, SERVER]))
    wait_for("the router", lambda: guest.succeeds(f"nmcli device wifi list | grep '{NETWORK}'"))
    person.go_home()
    person.tap("Settings")
    person.choose("Wi-Fi")
    person.tap(NETWORK, *WRONG_PASSWORD, "Join")
    person.see("The password is wrong.")
    assert NETWORK not in guest.run("nmcli connection show"), "the wrong password was kept"
    person.tap("Back")
    person.see("Strong signal")  # The page that is leaving has the network's name too.
    person.tap(NETWORK, *PASSWORD, "Join")
    person.see("The device will join")
    # It joins by itself again, as it must after a restart, with nobody to ask for the password.
    guest.run("systemctl restart NetworkManager")
    wait_for("Wi-Fi to come back", lambda: guest.succeeds(f"getent hosts {SERVER_NAME}"))


def upload(rig):
    """The screen reaches MariaDB, over Wi-Fi and TLS, with the scale of a 5.2 V supply."""
    guest, server = rig.guest, rig.server
    device_id = _doctor(guest)["store"]["detail"].split()[-1]
    guest.run("mkdir -p /etc/afscreen")
    guest.put("/etc/afscreen/ca.pem", server.ca_pem)
    settings = (
        f'[upload]\nurl = "{server.add_device(device_id)}"\nca_file = "/etc/afscreen/ca.pem"\n'
    )
    guest.put(_SETTINGS, settings.encode())
    guest.run(f"chown afscreen: {_SETTINGS}; systemctl restart {DAEMON}", START_S)
    sql = "SELECT patient_code, verdict, simulated, mv_per_count FROM screens"
    [row] = wait_for("the upload", lambda: query(server.address, sql))
    scale = pytest.approx(MV_PER_COUNT * SUPPLY_V / 5, rel=0.005)
    assert list(row.values()) == [CODE, "af", False, scale], row


def usb_stick(rig):
    """A report is exported to a stick, which is then pulled out with no more ado."""
    guest, person, stick = rig.guest, rig.person, rig.guest.folder / "stick.img"
    stick.unlink(missing_ok=True)
    subprocess.run(["mkfs.vfat", "-C", stick, "65536"], check=True, capture_output=True)
    person.go_home()
    person.tap("Settings")
    person.choose("Export")
    person.see("Plug in a USB stick")
    file = {"driver": "file", "filename": str(stick)}
    name = f"stick{time.monotonic_ns()}"  # QEMU keeps the name of one that was pulled.
    guest.qmp("blockdev-add", driver="raw", file=file, **{"node-name": name})
    guest.qmp("device_add", driver="usb-storage", id=name, drive=name, removable=True)
    try:
        person.see("A USB stick is plugged in")
        person.tap("Export")
        done = "Safe to remove the stick"
        shown = person.see(done, "Export failed", HOME, timeout_s=START_S)
        assert shown == done, shown
    finally:
        guest.qmp("device_del", id=name)
    report = subprocess.check_output(["mtype", "-i", stick, "::afscreen/*.pdf"])
    assert (report[:4], report.rstrip()[-5:]) == (b"%PDF", b"%%EOF"), "the report is not whole"
    person.tap("Export more")
    person.see("Plug in a USB stick")


def doctor(rig):
    """`sudo afscreen doctor` passes, in a folder that the services' user can't write to."""
    rig.person.plug_in_touch_panel()
    checks = _doctor(rig.guest)
    failed = [check for check in checks.values() if not check["passed"]]
    assert not failed, failed
    assert "a frame reached it" in checks["display"]["detail"]


def sudo(rig):
    """From that folder, a command reads a file that is there, and saves one of its own."""
    guest = rig.guest
    guest.run(f"cd {CLONE}; (echo ecg_mv; yes 0 | head -n 7500) >flat.csv")
    _sudo(guest, "export flat.csv --fs 250 --format csv --out copy")
    guest.run("ls /var/lib/afscreen/files/copy/*.csv")


def black_panel(rig):
    """With a graphics driver that draws nothing, the UI runs on, and `doctor` says so."""
    guest, restart = rig.guest, f"systemctl restart {UI}"
    try:
        guest.run(f"systemctl set-environment LP_NO_RAST=1; {restart}", START_S)
        display = _doctor(guest)["display"]
        assert not rig.person.look().shows(HOME), "Mesa still draws, so nothing was tested"
        assert "the panel is blank" in display["detail"], display
    finally:
        guest.run(f"systemctl unset-environment LP_NO_RAST; {restart}", START_S)
    rig.person.see(HOME)


def watchdogs(rig):
    """A frozen daemon and a frozen UI are each restarted by their watchdog."""
    guest = rig.guest
    for unit in (DAEMON, UI):
        frozen = _property(guest, unit, "MainPID")
        guest.run(f"kill -STOP {frozen}")

        def has_restarted(unit=unit, frozen=frozen):
            is_active = guest.succeeds(f"systemctl is-active {unit}")
            return is_active and _property(guest, unit, "MainPID") not in ("0", frozen)

        wait_for(f"{unit} to be restarted", has_restarted, START_S, every_s=10)
        assert "Watchdog timeout" in guest.run(f"journalctl -b -u {unit}")
        rig.person.go_home()


def gateware(rig):
    """`sudo afscreen gateware flash` builds in 1 GB, and gets as far as looking for the board."""
    _, output = rig.guest.try_run(_as_pi("gateware flash"), 4 * START_S)
    assert "openFPGALoader failed" in output, output
    report = json.loads(rig.guest.run("cat /var/lib/afscreen/files/build/gateware/report.json"))
    assert report["fmax_mhz"] >= report["clock_mhz"]
    assert _property(rig.guest, DAEMON, "ActiveState") == "active"


def upgrade(rig):
    """The first release, running with its data, is upgraded in place."""
    guest, stored = rig.guest, CHECKOUT / "tests/released" / RELEASE
    guest.insert_card(rig.cards.released(stored / "home/store.sqlite"))
    guest.power_on()
    _wait_until_active(guest, DAEMON)
    guest.run(f"cd {CLONE}; sudo -u pi sudo deploy/install.py", START_S)
    _wait_until_ready(rig)
    rig.person.go_home()
    rig.person.tap("History")
    rig.person.see(AF)
    _sudo(guest, "export --all --format csv --out all")
    assert len(guest.run("ls /var/lib/afscreen/files/all/*.csv").split()) == 7


def uninstall(rig):
    """Uninstalling stops the services, restores the boot files and keeps the data."""
    guest = rig.guest
    guest.run(f"cd {CLONE}; sudo -u pi sudo deploy/install.py --uninstall", START_S)
    assert not guest.succeeds("pgrep -u afscreen")
    assert guest.run("find /etc /opt /usr/local -name '*afscreen*'") == ""
    assert "afscreen" not in guest.run("cat /boot/firmware/config.txt")
    assert "console=serial0" in guest.run("cat /boot/firmware/cmdline.txt")
    count = "sqlite3 -readonly /var/lib/afscreen/store.sqlite 'SELECT count(*) FROM screens'"
    assert int(guest.run(count)) > 0


STEPS = (first_boot, screen, power_cut, scanner, wifi, upload, usb_stick, doctor, sudo)
STEPS += (black_panel, watchdogs, gateware, upgrade, uninstall)


def _boot(rig):
    rig.guest.cut_power()
    rig.guest.power_on()
    _wait_until_ready(rig)
    for unit in (DAEMON, UI):
        assert _property(rig.guest, unit, "NRestarts") == "0", f"{unit} did not start at once"


def _wait_until_ready(rig):
    """Home offers a screen only once the daemon has the sensor's samples."""
    rig.person.see(HOME, timeout_s=START_S)  # Looking costs the guest nothing, unlike asking.
    for unit in (DAEMON, UI):
        _wait_until_active(rig.guest, unit)


def _wait_until_active(guest, unit):
    wait_for(unit, lambda: guest.succeeds(f"systemctl is-active {unit}"), START_S, every_s=10)


def _property(guest, unit, name):
    return guest.run(f"systemctl show --value -p {name} {unit}")


def _as_pi(arguments):
    """The clone is root's, and lies in the private home of the user pi."""
    return f"cd {CLONE}; sudo -u pi sudo afscreen {arguments}"


def _sudo(guest, arguments):
    return guest.run(_as_pi(arguments), START_S)


def _doctor(guest):
    output = guest.try_run(_as_pi("doctor --json"), START_S)[1]
    checks = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    assert checks, output
    return {check["name"]: check for check in checks}
