"""The Pi's boot settings: SPI on, and the full UART on the header with no login on it."""

import platform
import re

from target import InstallError, Target

CONFIG = "/boot/firmware/config.txt"
CMDLINE = "/boot/firmware/cmdline.txt"

# Without Bluetooth the header gets the PL011, whose baud rate does not follow the core clock.
_SETTINGS = """\
[all]
dtparam=spi=on
enable_uart=1
dtoverlay=disable-bt
[pi5]
dtparam=uart0=on
[all]
"""
_BLOCK = re.compile(r"\n# afscreen begin(.*)\n(?s:.*?)# afscreen end\n")
_SERIAL_CONSOLE = re.compile(r"console=(?:serial0|ttyAMA0|ttyS0)\S* ?")


def check(target: Target) -> None:
    if not (target.path(CONFIG).is_file() and target.path(CMDLINE).is_file()):
        raise InstallError(f"There is no {CONFIG}: this needs Raspberry Pi OS 12 or later.")
    if target.is_live and platform.architecture()[0] != "64bit":
        raise InstallError("This needs the 64-bit Raspberry Pi OS: NumPy has no 32-bit wheels.")


def enable_buses(target: Target) -> bool:
    """Returns whether the Pi must restart. The block's first line keeps what was taken out."""
    config, cmdline = _read(target, CONFIG), _read(target, CMDLINE)
    block, console = _BLOCK.search(config), _SERIAL_CONSOLE.search(cmdline)
    taken = f" {console[0].strip()}" if console else block[1] if block else ""
    ours = f"\n# afscreen begin{taken}\n{_SETTINGS}# afscreen end\n"
    changed = target.write(CONFIG, config.replace(block[0], ours) if block else config + ours)
    return target.write(CMDLINE, _SERIAL_CONSOLE.sub("", cmdline)) or changed


def restore(target: Target) -> None:
    if not target.path(CONFIG).is_file() or not (block := _BLOCK.search(_read(target, CONFIG))):
        return
    cmdline = _read(target, CMDLINE)
    if block[1] and not _SERIAL_CONSOLE.search(cmdline):
        target.write(CMDLINE, f"{block[1].strip()} {cmdline}")
    target.write(CONFIG, _read(target, CONFIG).replace(block[0], ""))


def _read(target: Target, absolute: str) -> str:
    return target.path(absolute).read_text(encoding="utf-8")
