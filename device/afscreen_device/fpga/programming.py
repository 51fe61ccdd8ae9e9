"""Writing a bitstream to the FPGA's flash over USB, and checking over SPI that it runs."""

import shutil
import time
from pathlib import Path

from afscreen_device.arduino.tools import run_tool
from afscreen_device.errors import DeviceError
from afscreen_device.fpga.driver import Fpga
from afscreen_gateware.bitstream import Board

#: For each board, the commands that write its flash, in order of preference.
PROGRAMMERS = {
    Board.ICEBREAKER: (("openFPGALoader", "-b", "ice40_generic"), ("iceprog",)),
    Board.ULX3S: (("openFPGALoader", "-b", "ulx3s", "-f"),),
}

#: The FPGA loads itself from the flash in well under a second.
_LOAD_CHECKS = 12
LOAD_CHECK_S = 0.25


def find_programmer(board: Board) -> tuple[str, ...]:
    for command in PROGRAMMERS[board]:
        if shutil.which(command[0]):
            return command
    raise DeviceError("openFPGALoader is missing: run `sudo apt install openfpgaloader`.")


def program(programmer: tuple[str, ...], bitstream: Path) -> None:
    fix = "check the board's USB cable, and that this user may open it"
    run_tool([*programmer, str(bitstream.absolute())], fix, "openfpgaloader")


def verify(fpga: Fpga, build_id: int) -> None:
    """Raises DeviceError unless the FPGA comes up with this build."""
    for _ in range(_LOAD_CHECKS):
        time.sleep(LOAD_CHECK_S)
        try:
            found = fpga.read().build_id
        except DeviceError as error:
            problem = str(error)
            continue
        if found == build_id:
            return
        problem = f"The FPGA runs build {found:08x}, not {build_id:08x}: switch it off and on."
    raise DeviceError(f"The bitstream was written, but could not be confirmed. {problem}")
