"""An LCUS-type USB relay board whose normally closed contacts carry the electrode wires."""

import time
from contextlib import suppress
from enum import IntEnum
from typing import Self

import serial

from afscreen_device.errors import DeviceError

_BAUD = 9600
_START = 0xA0
_COMMAND_BYTES = 4
#: Some boards miss a command that follows another at once.
_PAUSE_S = 0.02


class Wire(IntEnum):
    """Each wire's relay."""

    LEFT_ARM = 1
    RIGHT_ARM = 2
    #: With the divider's foot lifted, both electrodes carry the generator's whole voltage.
    DIVIDER_FOOT = 3


def _command(wire: Wire, cut: bool) -> bytes:
    return bytes([_START, wire, cut, _START + wire + cut])


class Relays:
    """Inside a `with` block, which starts and ends with every wire joined."""

    def __init__(self, port: str) -> None:
        self._port = port

    def __enter__(self) -> Self:
        try:
            self._serial = serial.Serial(self._port, _BAUD, write_timeout=1, exclusive=True)
        except (OSError, ValueError) as error:
            raise self._failure() from error
        try:
            self._join_all()
        except BaseException:
            self._serial.close()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(DeviceError):
            self._join_all()
        self._serial.close()

    def set(self, wire: Wire, *, cut: bool) -> None:
        try:
            self._serial.write(_command(wire, cut))
        except OSError as error:
            raise self._failure() from error
        time.sleep(_PAUSE_S)

    def _join_all(self) -> None:
        for wire in Wire:
            self.set(wire, cut=False)

    def _failure(self) -> DeviceError:
        return DeviceError(
            f"The relay board at {self._port} can't be reached: "
            "check its cable, and `relays` in the bench file."
        )


class SimulatedRelays:
    """The board's end of the cable. It ignores all but a whole, sound command."""

    def __init__(self) -> None:
        self.cut: set[Wire] = set()
        self._heard = b""
        self._known = {_command(wire, cut): (wire, cut) for wire in Wire for cut in (False, True)}

    def feed(self, data: bytes) -> None:
        for byte in data:
            self._heard = (self._heard + bytes([byte]))[-_COMMAND_BYTES:]
            if self._heard in self._known:
                wire, cut = self._known[self._heard]
                self.cut = self.cut | {wire} if cut else self.cut - {wire}
