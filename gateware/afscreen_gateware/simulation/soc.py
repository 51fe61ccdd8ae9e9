"""The pins of the compiled SoC, with a Pi on one side and a Pmod AD1 on the other."""

import ctypes
import weakref
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from afscreen_gateware.errors import GatewareError

#: The fastest SCLK that the bridge follows is a quarter of the clock.
MIN_CLOCKS_PER_BIT = 4
ADC_CODES = 4096
MIN_SAMPLE_PERIOD = 70  # The length of a conversion.
#: Clocks in which the engine keeps up even with AF. Half as many are enough up to 140 bpm.
FAST_SAMPLE_PERIOD = 500

_PRESS_CLOCKS = 16

_POINTER, _COUNT, _BYTES = ctypes.c_void_p, ctypes.c_uint64, ctypes.c_char_p
_FUNCTIONS = {
    "board_new": (_POINTER, []),
    "board_free": (None, [_POINTER]),
    "board_run": (None, [_POINTER, _COUNT]),
    "board_transfer": (None, [_POINTER, _BYTES, _BYTES, _COUNT, _COUNT]),
    "board_convert": (_COUNT, [_POINTER, _BYTES, _COUNT, _COUNT]),
    "board_button": (None, [_POINTER, _COUNT]),
    "board_leds": (_COUNT, [_POINTER]),
    "board_clocks": (_COUNT, [_POINTER]),
}


@dataclass(frozen=True)
class Leds:
    red: bool
    green: bool


class SimulatedSoC:
    """The FPGA just after power-up. Its clock runs only within these methods.

    The first one on a machine is compiled, which takes about 15 s and needs g++.
    """

    def __init__(
        self, clocks_per_bit: int = MIN_CLOCKS_PER_BIT, library: Path | None = None
    ) -> None:
        if library is None:
            from afscreen_gateware.simulation.compiler import soc_library

            library = soc_library()
        self._clocks_per_bit = clocks_per_bit
        self._library = ctypes.CDLL(str(library))
        for name, (result, arguments) in _FUNCTIONS.items():
            if function := getattr(self._library, name, None):  # Version 1 has no button.
                function.restype, function.argtypes = result, arguments
        self._power_up()

    def _power_up(self) -> None:
        self._board = _POINTER(self._library.board_new())
        self._power_down = weakref.finalize(self, self._library.board_free, self._board)

    def reset(self) -> None:
        """Cut the power and load the bitstream again."""
        self._power_down()
        self._power_up()

    def run(self, clocks: int) -> None:
        self._library.board_run(self._board, max(clocks, 0))

    def transfer(self, data: bytes) -> bytes:
        """One chip select, like spidev's `xfer2`: send `data` and return what came back."""
        reply = ctypes.create_string_buffer(len(data))
        self._library.board_transfer(
            self._board, bytes(data), reply, len(data), self._clocks_per_bit
        )
        return reply.raw

    def convert(self, codes: ArrayLike, sample_period: int = FAST_SAMPLE_PERIOD) -> None:
        """Run while the Pmod AD1 answers one conversion with each of the 12-bit `codes`.

        The sample timer stands still outside this method, so transfers cost no samples. On the
        iCEBreaker `sample_period` is 24,000 clocks. With too short a one, samples are lost.
        """
        values = np.asarray(codes)
        if values.dtype.kind not in "iu" or ((values < 0) | (values >= ADC_CODES)).any():
            raise GatewareError("the ADC gives whole numbers from 0 to 4095")
        if not MIN_SAMPLE_PERIOD <= sample_period < 1 << 16:
            raise GatewareError(f"give a sample period of {MIN_SAMPLE_PERIOD} to 65,535 clocks")
        data = values.astype(np.uint16).tobytes()
        if self._library.board_convert(self._board, data, values.size, sample_period):
            raise GatewareError("the FPGA made too few conversions: its sampler is at fault")

    def press_button(self) -> None:
        for pressed in (True, False):
            self._library.board_button(self._board, pressed)
            self.run(_PRESS_CLOCKS)

    @property
    def leds(self) -> Leds:
        lit = self._library.board_leds(self._board)
        return Leds(red=bool(lit & 1), green=bool(lit & 2))

    @property
    def clocks(self) -> int:
        """Since power-up."""
        return int(self._library.board_clocks(self._board))
