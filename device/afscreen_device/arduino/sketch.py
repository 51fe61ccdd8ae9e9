"""Compiles the sketch and writes it to a board."""

from pathlib import Path

from afscreen_device.arduino.tools import cached, run_tool
from afscreen_device.ecg import ports
from afscreen_device.errors import DeviceError

_NAME = "afscreen_sampler"
_PACKAGES = "arduino-builder arduino-core-avr gcc-avr avr-libc"
_BUILD = [
    *("arduino-builder", "-compile"),
    *("-hardware", "/usr/share/arduino/hardware"),
    *("-hardware", "/usr/share/arduino-builder"),  # Says where ctags is.
    *("-tools", "/usr/bin"),
    *("-fqbn", "arduino:avr:pro:cpu=16MHzatmega328"),
    # Debian's core uses a macro that its compiler's C++ headers lack.
    *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
]
#: The rate of the Pro Mini's stock bootloader.
UPLOAD_BAUD = 57_600


def _source() -> Path:
    here = Path(__file__).resolve().parent
    folder = here / _NAME if (here / _NAME).is_dir() else here.parents[2] / "arduino" / _NAME
    return folder / f"{_NAME}.ino"


def build() -> Path:
    """The sketch as an Intel HEX file in the user's cache, compiled if it is not there."""
    source = _source()

    def make(scratch: Path) -> Path:
        command = [*_BUILD, "-build-path", str(scratch), str(source)]
        run_tool(command, f"check that {_PACKAGES} are installed", _PACKAGES)
        return scratch / f"{source.name}.hex"

    return cached(f"{_NAME}.hex", [source.read_bytes(), *map(str.encode, _BUILD)], make)


def flash(port: str | None = None, baud: int = UPLOAD_BAUD) -> str:
    """Write and verify the sketch, by default on the only adapter there is. Returns the port."""
    if port is None:
        found = ports.find_ports()
        if not found:
            raise DeviceError(ports.NO_ADAPTER)
        if len(found) > 1:
            raise DeviceError(f"Several adapters ({', '.join(found)}): choose one with --port.")
        port = found[0]
    image = build()
    # avrdude ignores the lock, but holding it keeps a daemon from reading the board's replies.
    with ports.open_port(port):
        command = ["avrdude", "-p", "atmega328p", "-c", "arduino", "-b", str(baud), "-D"]
        command += ["-P", str(Path(port).absolute()), "-U", f"flash:w:{image}:i"]
        run_tool(command, "check the Arduino's power and its RX, TX and DTR wires", "avrdude")
    return port
