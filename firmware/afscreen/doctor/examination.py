"""Every check, in order. The first two learn what the others need."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from afscreen.doctor import data, display, wiring
from afscreen.doctor.check import Check, run_check
from afscreen.errors import AfscreenError
from afscreen.protocol.base import State
from afscreen.protocol.client import Client
from afscreen.protocol.system import Hello, SensorStatus
from afscreen.settings import Settings, load_settings
from afscreen.system.paths import Home

_DAEMON_ANSWERS_S = 5.0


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
            "serial": lambda: wiring.check_sensor(self._settings, self._states),
            "spi": lambda: wiring.check_fpga(self._settings),
            "gpio": lambda: wiring.check_pins(self._settings, self._states),
            "display": lambda: display.check_display(self._root),
            "clock": lambda: data.check_clock(self._root),
            "disk": lambda: data.check_disk(self._home),
            "store": lambda: data.check_store(self._home),
            "database": lambda: data.check_database(self._settings),
        }
        for name, check in checks.items():
            yield run_check(name, check)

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
