"""The ECG side of the virtual bench: relays, divider, amplifier, and the sketch in simavr."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from afscreen_device.arduino import SimulatedBoard
from afscreen_device.bench.amplifier import Amplifier, Analogue
from afscreen_device.bench.relays import SimulatedRelays
from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_device.ecg.virtual_port import VirtualPort

#: A generator's output at the given times.
Source = Callable[[NDArray[np.float64]], NDArray[np.float64]]

#: Steps of the analogue model to a sample. At 4 kHz its filters are true to 0.2 % at 60 Hz.
_STEPS = 16


@dataclass(frozen=True)
class Specimen:
    """One simulated sensor. The defaults are a sound one's.

    Attributes:
        clock_error: How fast its resonator runs. Not zero, so that there is a rate to measure.
        drop_every: Its cable loses one byte in so many, and with it a frame.
        supply_v: What its Arduino is fed, which is the converter's reference.
    """

    analogue: Analogue = field(default_factory=Analogue)
    clock_error: float = 0.002
    drop_every: int | None = None
    supply_v: float = 5.0


class VirtualSensor:
    """Runs only while it is slept on, so a busy machine changes no result. Use in `with`."""

    def __init__(self, source: Source, divider: float, specimen: Specimen) -> None:
        self._source = source
        self._specimen = specimen
        self._fs = _STEPS * SAMPLE_RATE_HZ * (1 + specimen.clock_error)
        self._amplifier = Amplifier(divider, specimen.analogue, self._fs)
        self._relays = SimulatedRelays()
        self._sent = 0

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            specimen = self._specimen
            self._board = stack.enter_context(
                SimulatedBoard(clock_error=specimen.clock_error, supply_v=specimen.supply_v)
            )
            self.port = stack.enter_context(VirtualPort())
            self.relay_port = stack.enter_context(VirtualPort())
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def monotonic(self) -> float:
        return self._board.clock()

    def sleep(self, seconds: float, /) -> None:
        """Let time pass. A pty holds a little over a second of frames that are not read."""
        self._relays.feed(self.relay_port.read())
        time_s = self.monotonic() + np.arange(math.ceil(seconds * self._fs)) / self._fs
        pin_mv, lead_off = self._amplifier.feed(self._source(time_s), self._relays.cut)
        data = self._board.run(pin_mv, lead_off, self._fs)
        first, self._sent = self._sent, self._sent + len(data)
        if every := self._specimen.drop_every:
            data = bytes(byte for index, byte in enumerate(data, first + 1) if index % every)
        self.port.write(data)
