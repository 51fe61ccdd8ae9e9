"""One VISA session, whose every failure is a `DeviceError`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, cast

from afscreen_device.errors import DeviceError
from afscreen_gateware.common.extras import install_advice

if TYPE_CHECKING:
    from pyvisa.resources import MessageBasedResource


class Instrument:
    """Opens `resource` and nothing else: the bus and the network are never searched."""

    def __init__(self, resource: str, timeout_s: float) -> None:
        try:
            import pyvisa

            manager = pyvisa.ResourceManager("@py")
        except (ImportError, ValueError):
            raise DeviceError(
                f"The bench needs pyvisa and pyvisa-py: {install_advice('hil')}."
            ) from None
        try:
            parsed = pyvisa.rname.parse_resource_name(resource)
        except pyvisa.rname.InvalidResourceName:
            raise DeviceError(
                f"{resource} is not a VISA resource: write it like "
                "USB0::0x1AB1::0x0642::SERIAL::INSTR or TCPIP0::HOST::INSTR."
            ) from None
        self.resource = resource
        #: A raw socket has no end-of-message signal but the newline.
        self.is_socket = parsed.resource_class == "SOCKET"
        timeout_ms = round(timeout_s * 1000)
        with self._explained("could not be opened"):
            session = manager.open_resource(
                resource,
                open_timeout=timeout_ms,
                timeout=timeout_ms,
                read_termination="\n",
                write_termination="\n",
                encoding="latin-1",
            )
        self._session = cast("MessageBasedResource", session)

    def write(self, *commands: str) -> None:
        for command in commands:
            self.write_raw(f"{command}\n".encode())

    def write_raw(self, message: bytes) -> None:
        with self._explained("can't be reached"):
            self._session.write_raw(message)

    def write_block(self, command: str, data: bytes) -> None:
        """Send `command` and then `data` as an IEEE 488.2 block of definite length."""
        length = str(len(data))
        self.write_raw(f"{command}#{len(length)}{length}".encode() + data + b"\n")

    def query(self, command: str) -> str:
        self.write(command)
        with self._explained(f"did not answer {command}"):
            return self._session.read().strip()

    def close(self) -> None:
        with suppress(DeviceError), self._explained("could not be closed"):
            self._session.close()

    @contextmanager
    def _explained(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # pyvisa-py and pyusb raise many kinds, bare Exception too.
            cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
            raise DeviceError(
                f"The generator at {self.resource} {what} ({cause}): "
                "check its power, its cable and the resource in the bench file."
            ) from error
