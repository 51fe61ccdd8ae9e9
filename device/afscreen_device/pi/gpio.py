"""Header pins through the RPi.GPIO API.

Inputs are polled: edge detection fails in RPi.GPIO from kernel 6.6, while polling works there and
in rpi-lgpio alike.
"""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from afscreen_device.errors import DeviceError
from afscreen_device.permissions import access_advice
from afscreen_device.pi.pins import Pin

_CHIP = Path("/dev/gpiochip0")


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise DeviceError("The GPIO library is missing: install afscreen's `pi` extra.") from None
    except FileNotFoundError as error:  # lgpio could not make its pipe, and then looks for it.
        raise DeviceError(
            f"The GPIO library can't make its file {error.filename} here: run this from a folder "
            "that this user may write to."
        ) from error
    except Exception as error:  # lgpio has a class of its own, and RPi.GPIO uses RuntimeError.
        raise DeviceError(f"The GPIO pins can't be used ({error}): {_advice()}.") from error


def _advice() -> str:
    if _CHIP.exists() and not os.access(_CHIP, os.R_OK | os.W_OK):
        return f"{_CHIP} is closed to this user; {access_advice(str(_CHIP))}"
    return "check that this is a Raspberry Pi, and that no other program holds them"


class Gpio:
    """`api` stands in for the `RPi.GPIO` module. Values are "active", whichever level that is."""

    def __init__(self, inputs: Collection[Pin], outputs: Collection[Pin], api: Any = None) -> None:
        self._inputs, self._outputs = inputs, outputs
        with _plain_errors():
            self._api = api = api or import_module("RPi.GPIO")
            api.setmode(api.BCM)
            for pin in inputs:
                api.setup(pin.gpio, api.IN, pull_up_down=api.PUD_UP)
            for pin in outputs:
                api.setup(pin.gpio, api.OUT, initial=int(not pin.active_high))

    def read(self, pin: Pin) -> bool:
        with _plain_errors():
            return bool(self._api.input(pin.gpio)) == pin.active_high

    def write(self, pin: Pin, active: bool) -> None:
        with _plain_errors():
            self._api.output(pin.gpio, int(active == pin.active_high))

    def close(self) -> None:
        for pin in self._outputs:
            self.write(pin, False)
        with _plain_errors():
            self._api.cleanup([pin.gpio for pin in (*self._inputs, *self._outputs)])


class Debounced:
    """A level that counts only once it has lasted: `rise_s` to turn on, `fall_s` to turn off."""

    def __init__(self, rise_s: float, fall_s: float) -> None:
        self.active = False
        self._rise_s, self._fall_s = rise_s, fall_s
        self._differs_since_s: float | None = None

    def update(self, active: bool, now_s: float) -> bool:
        """Take a reading, and say whether the level has just turned on."""
        if active == self.active:
            self._differs_since_s = None
            return False
        if self._differs_since_s is None:
            self._differs_since_s = now_s
        if now_s - self._differs_since_s < (self._rise_s if active else self._fall_s):
            return False
        self.active, self._differs_since_s = active, None
        return active
