"""A Pro Mini in simavr, stepped on simulated time."""

import ctypes
import math
import platform
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from afscreen_device.arduino.sketch import build
from afscreen_device.arduino.tools import cached, run_tool
from afscreen_device.ecg import frontend
from afscreen_device.errors import DeviceError

_CPU_HZ = 16_000_000
_PACKAGES = "gcc libc6-dev libsimavr-dev"
#: Above what the UART sends at any rate in use.
_MAX_BYTES_PER_S = 25_000


@cache
def _harness() -> ctypes.CDLL:
    source = Path(__file__).with_name("board.c")

    def make(scratch: Path) -> Path:
        library = scratch / "board.so"
        command = ["gcc", "-O2", "-shared", "-fPIC", str(source), "-lsimavr", "-o", str(library)]
        run_tool(command, f"check that {_PACKAGES} are installed", _PACKAGES)
        return library

    path = cached("board.so", [source.read_bytes(), platform.machine().encode()], make)
    try:
        harness = ctypes.CDLL(str(path))
    except OSError as error:
        raise DeviceError(f"simavr did not load: run `sudo apt install {_PACKAGES}`.") from error
    pointer, size = ctypes.c_void_p, ctypes.c_size_t
    harness.board_open.argtypes = [ctypes.c_char_p, ctypes.c_uint32]
    harness.board_open.restype = pointer
    harness.board_close.argtypes = [pointer]
    harness.board_receive.argtypes = [pointer, ctypes.c_uint8]
    harness.board_run.argtypes = [pointer, size, pointer, pointer, pointer, pointer, size]
    harness.board_run.restype = ctypes.c_long
    return harness


class SimulatedBoard:
    """Runs the compiled sketch, or another HEX `image`, inside a `with` block.

    `clock_error` is how fast the resonator runs: 0.005 gives 251.25 Hz. With none, the sketch
    converts in the middle of each 250 Hz input sample, and its frame ends during the next.
    `supply_v` is the converter's reference.
    """

    def __init__(
        self, image: Path | None = None, *, clock_error: float = 0.0, supply_v: float = 5.0
    ) -> None:
        image = image or build()
        self._stretch = frontend.ADC_REFERENCE_MV / (1000 * supply_v)
        self._cpu_hz = _CPU_HZ * (1 + clock_error)
        self._time_s = 0.0
        self._board = _harness().board_open(bytes(image), _CPU_HZ)
        if not self._board:
            raise DeviceError(f"{image} is not an ATmega328P image: give an Intel HEX file.")
        self.run([0], fs=2 * frontend.SAMPLE_RATE_HZ)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._board:
            _harness().board_close(self._board)
            self._board = None

    def clock(self) -> float:
        """True seconds since power-up, for `EcgLink`."""
        return self._time_s

    def receive(self, data: bytes) -> None:
        """Put bytes on the board's RX pin. simavr queues at most 63 between runs."""
        for byte in data:
            _harness().board_receive(self._handle(), byte)

    def run(
        self, pin_mv: ArrayLike, lead_off: ArrayLike = 0, fs: float = frontend.SAMPLE_RATE_HZ
    ) -> bytes:
        """Hold each voltage on A0, with its `LO_*` bits, for 1/`fs` s. Returns what was sent."""
        # simavr takes whole millivolts of its own 5 V, scales by 1023 and rounds down. Aiming at
        # the middle of its step makes it read what an ideal converter on our supply would.
        steps = frontend.pin_mv_to_counts(np.multiply(pin_mv, self._stretch)) + 0.5
        level_mv = np.rint(steps * frontend.ADC_REFERENCE_MV / (frontend.ADC_STEPS - 1))
        levels = np.minimum(level_mv, frontend.ADC_REFERENCE_MV).astype(np.uint16)
        pins = np.full(len(levels), lead_off, dtype=np.uint8)
        ends_s = self._time_s + np.arange(1, len(levels) + 1) / fs
        until = np.rint(ends_s * self._cpu_hz).astype(np.uint64)
        output = ctypes.create_string_buffer(math.ceil(len(levels) / fs * _MAX_BYTES_PER_S) + 1)
        inputs = (until.ctypes.data, levels.ctypes.data, pins.ctypes.data)
        sent = _harness().board_run(self._handle(), len(levels), *inputs, output, len(output))
        if sent < 0:
            raise DeviceError("The simulated Arduino crashed: check the sketch.")
        self._time_s += len(levels) / fs
        return output.raw[:sent]

    def _handle(self) -> int:
        if not self._board:
            raise ValueError("the simulated board is closed")
        return int(self._board)
