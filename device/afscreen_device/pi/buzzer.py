"""The buzzer, which the daemon and the touchscreen share."""

from typing import Any

from afscreen_device.pi.gpio import Gpio
from afscreen_device.pi.pins import BUZZER


class Buzzer:
    """It holds its pin only while it sounds.

    The kernel gives a pin to one process at a time. So a process that freezes either leaves the
    pin free for the other, or leaves the buzzer sounding: it can't keep it silent.
    """

    def __init__(self, api: Any = None) -> None:
        self._api = api
        self._held: Gpio | None = None

    def sound(self, on: bool) -> None:
        """Raises DeviceError if the pin can't be had, as while the other process sounds it."""
        if on and self._held is None:
            self._held = Gpio([], [BUZZER], self._api)
            self._held.write(BUZZER, True)
        elif not on and self._held:
            held, self._held = self._held, None
            held.close()
