"""Finds and opens the sensor's serial port."""

import errno
import termios
from collections.abc import Callable, Iterable

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from afscreen_device.ecg.frames import BAUD
from afscreen_device.errors import DeviceError
from afscreen_device.permissions import access_advice

#: A Pro Mini has no USB of its own, so it is known by its adapter. Opening a port resets what is
#: behind it, so others are left alone: above all the FT2232H of an FPGA board.
ADAPTER_USB_IDS = frozenset(
    {
        (0x0403, 0x6001),  # FT232R
        (0x0403, 0x6015),  # FT231X
        (0x067B, 0x2303),  # PL2303
        (0x10C4, 0xEA60),  # CP210x
        (0x1A86, 0x55D4),  # CH9102
        (0x1A86, 0x7523),  # CH340
    }
)
#: The ULX3S has an FT231X with the stock id. Only its product name, such as "ULX3S FPGA 25K v1.7",
#: tells it from an adapter.
_FPGA_PRODUCT = "ULX3S"

NO_ADAPTER = "No ECG sensor found: plug in the Arduino's USB serial adapter."


def find_ports(listing: Callable[[], Iterable[ListPortInfo]] = list_ports.comports) -> list[str]:
    """The ports that may have the sensor behind them. None is opened."""
    try:
        return sorted(port.device for port in listing() if _is_adapter(port))
    except (OSError, TypeError, ValueError):
        # pyserial trips over an adapter that is pulled out while it reads sysfs.
        return []


def _is_adapter(port: ListPortInfo) -> bool:
    product = getattr(port, "product", None) or ""
    return (port.vid, port.pid) in ADAPTER_USB_IDS and _FPGA_PRODUCT not in product.upper()


def open_port(path: str) -> serial.Serial:
    """Open and lock a port for reads that don't block. This resets a board wired to DTR."""
    try:
        return serial.Serial(path, BAUD, timeout=0, exclusive=True)
    except (OSError, ValueError, termios.error) as error:
        raise DeviceError(_explain(path, getattr(error, "errno", None))) from error


def _explain(path: str, code: int | None) -> str:
    match code:
        case errno.ENOENT | errno.ENODEV | errno.ENXIO:
            return f"No ECG sensor at {path}: plug in the Arduino's USB serial adapter."
        case errno.EACCES | errno.EPERM:
            return f"No permission to open the ECG sensor at {path}: {access_advice(path)}."
        case errno.EBUSY | errno.EAGAIN:
            return (
                f"The ECG sensor's port {path} is busy: "
                "stop the program that has it open, such as a serial monitor or afscreen daemon."
            )
        case _:
            return f"{path} does not work as a serial port: check the ECG sensor's port and cable."
