"""A check of every part of the device, with the fix for each failure.

It is safe beside a running daemon: for the parts that the daemon holds, it asks the daemon.
"""

import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from afscreen.daemon.panel import ON_MAINS, fitted_pins
from afscreen.daemon.system import MIN_FREE_MB
from afscreen.errors import AfscreenError
from afscreen.mysql import configured_address, connect
from afscreen.protocol.base import State
from afscreen.protocol.client import Client
from afscreen.protocol.system import Battery, Hello, Interlock, SensorStatus
from afscreen.settings import Settings, load_settings
from afscreen.store import Store
from afscreen.system import clock
from afscreen.system.paths import Home
from afscreen_device.ecg.link import REOPEN_S, EcgLink, LinkState
from afscreen_device.errors import DeviceError
from afscreen_device.fpga import Fpga, Spidev
from afscreen_device.pi import pins
from afscreen_device.pi.gpio import Gpio

_DAEMON_ANSWERS_S = 5.0
_INPUT_PROP_DIRECT = 0b10  # The kernel's mark of a touchscreen.


class Status(StrEnum):
    OK = "ok"
    FAILED = "failed"
    OFF = "off"  # An optional part that the settings don't use.


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    detail: str  # For a failure, the cause and the fix.


class _NotUsedError(Exception):
    """How to turn the part on."""


class Doctor:
    """`root` is where the system's /sys, /proc and /run are."""

    def __init__(self, home: Home, root: Path = Path("/")) -> None:
        self._home = home
        self._root = root
        self._settings = Settings()
        self._states: dict[type, State] = {}

    def examine(self) -> Iterator[Check]:
        checks: dict[str, Callable[[], str]] = {
            "settings": self._read_settings,
            "daemon": self._daemon,
            "serial": self._serial,
            "spi": self._spi,
            "gpio": self._gpio,
            "display": self._display,
            "clock": self._clock,
            "disk": self._disk,
            "store": self._store,
            "database": self._database,
        }
        for name, check in checks.items():
            try:
                yield Check(name, Status.OK, check())
            except _NotUsedError as how:
                yield Check(name, Status.OFF, str(how))
            except (AfscreenError, DeviceError) as error:
                yield Check(name, Status.FAILED, str(error))
            except OSError as error:
                fix = "Check that it exists and is this user's; on the device, use sudo."
                yield Check(name, Status.FAILED, f"{error.filename}: {error.strerror}. {fix}")

    def _read_settings(self) -> str:
        self._settings = load_settings(self._home)
        return str(self._home.settings) if self._home.settings.exists() else "the defaults"

    def _daemon(self) -> str:
        deadline_s = time.monotonic() + _DAEMON_ANSWERS_S
        with closing(Client(self._home.socket)) as client:
            while time.monotonic() < deadline_s:
                self._states |= {type(e): e for e in client.poll() if isinstance(e, State)}
                if not client.connected:
                    raise AfscreenError(
                        "It is not running. Start it with `sudo systemctl start afscreen-daemon`, "
                        "and read `journalctl -u afscreen-daemon` if it stops again."
                    )
                sensor, hello = self._states.get(SensorStatus), self._states.get(Hello)
                if isinstance(sensor, SensorStatus) and not sensor.starting:
                    break
                time.sleep(0.05)
        if not isinstance(hello, Hello):
            raise AfscreenError("It does not answer. Run `sudo systemctl restart afscreen-daemon`.")
        return f"version {hello.software_version}{', simulated' if hello.simulated else ''}"

    def _serial(self) -> str:
        if isinstance(sensor := self._states.get(SensorStatus), SensorStatus):
            if not sensor.ready:
                raise DeviceError(sensor.problem)
            return f"sketch version {sensor.firmware_version}, streaming to the daemon"
        deadline_s = time.monotonic() + REOPEN_S + 2
        with EcgLink(self._settings.sensor.port or None) as link:
            link.read(0.1)
            while link.state is LinkState.STARTING and time.monotonic() < deadline_s:
                link.read(0.1)
            if link.state is not LinkState.STREAMING:
                raise DeviceError(link.problem)
            return f"sketch version {link.firmware_version} on {link.port}"

    def _spi(self) -> str:
        if not self._settings.map.enabled:
            raise _NotUsedError("With the FPGA fitted, set `enabled` under [map].")
        with closing(Spidev(self._settings.map.spi_device)) as port:
            return f"MAP engine, build {Fpga(port.transfer).read().build_id:08x}"

    def _gpio(self) -> str:
        inputs, outputs = fitted_pins(self._settings.gpio)
        if not (inputs or outputs):
            raise _NotUsedError("Name the parts that are wired under [gpio].")
        interlock, battery = self._states.get(Interlock), self._states.get(Battery)
        if isinstance(interlock, Interlock) and isinstance(battery, Battery):
            active = {
                pins.CHARGER_SENSE: bool(interlock.problem),
                pins.LOW_BATTERY: battery.shutdown_in_s is not None,
            }
        else:
            with closing(Gpio(inputs, outputs)) as gpio:
                active = {pin: gpio.read(pin) for pin in inputs}
        for pin, problem in {
            pins.CHARGER_SENSE: ON_MAINS,
            pins.LOW_BATTERY: "The battery is empty. Charge it.",
            pins.BUTTON: "The start button is held down. Free it.",
        }.items():
            if active.get(pin):
                raise DeviceError(f"{problem} If not, check the wire at header pin {pin.header}.")
        return ", ".join(pin.signal.lower() for pin in (*inputs, *outputs))

    def _display(self) -> str:
        if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
            return "a desktop"
        ports = sorted(self._root.glob("sys/class/drm/card*-*/status"))
        panels = [port.parent.name for port in ports if port.read_text().strip() == "connected"]
        if not panels:
            raise DeviceError(
                "No display is connected. Check its cable, and that config.txt has "
                "`dtoverlay=vc4-kms-v3d`."
            )
        inputs = (self._root / "proc/bus/input/devices").read_text(errors="replace")
        if not any(
            int(bits, 16) & _INPUT_PROP_DIRECT for bits in re.findall(r"PROP=(\w+)", inputs)
        ):
            raise DeviceError("The display has no touch panel. Plug in the display's USB cable.")
        return f"{panels[0]}, with touch"

    def _clock(self) -> str:
        if not clock.clock_is_trusted(self._root):
            raise AfscreenError(
                "It has not been set since the Pi started, so times are flagged. "
                "Join Wi-Fi, and check `timedatectl`."
            )
        return f"{clock.now().utc:%Y-%m-%d %H:%M} UTC"

    def _disk(self) -> str:
        folder = next(f for f in (self._home.folder, *self._home.folder.parents) if f.exists())
        free_mb = shutil.disk_usage(folder).free >> 20
        if not os.access(folder, os.W_OK):
            raise AfscreenError(f"{folder} can't be written. Check its owner, or replace the card.")
        if free_mb < MIN_FREE_MB:
            raise AfscreenError(
                f"Only {free_mb} MB is free. Upload what waits, or free some space."
            )
        return f"{free_mb:,} MB free"

    def _store(self) -> str:
        if not self._home.store.exists():
            return "none yet; the daemon makes it"
        with Store(self._home.store) as store:
            store.check()
            return f"sound; device {store.device_id}"

    def _database(self) -> str:
        if (address := configured_address(self._settings.upload)) is None:
            raise _NotUsedError("To upload, set `url` under [upload].")
        with connect(address):
            return f"logged in to {address}"
