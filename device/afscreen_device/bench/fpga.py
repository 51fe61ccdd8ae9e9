"""The MAP side of the virtual bench: the generator, wired to the compiled SoC's Pmod AD1."""

import math

import numpy as np

from afscreen_device.bench.sensor import Source
from afscreen_gateware.registers import SAMPLE_RATE_HZ
from afscreen_gateware.simulation import SimulatedSoC
from afscreen_gateware.simulation.soc import ADC_CODES

#: The ADC's supply is its reference.
ADC_REFERENCE_V = 3.3


class VirtualFpga:
    """Converts only while it is slept on. `soc` is the SPI bus for the driver."""

    def __init__(self, source: Source) -> None:
        self.soc = SimulatedSoC()
        self._source = source
        self._samples = 0

    def monotonic(self) -> float:
        return self._samples / SAMPLE_RATE_HZ

    def sleep(self, seconds: float, /) -> None:
        count = math.ceil(seconds * SAMPLE_RATE_HZ)
        # Half a sample on, so that rounding can't pick the point before.
        time_s = (self._samples + 0.5 + np.arange(count)) / SAMPLE_RATE_HZ
        codes = np.floor(self._source(time_s) / ADC_REFERENCE_V * ADC_CODES)
        self.soc.convert(np.clip(codes, 0, ADC_CODES - 1).astype(np.uint16))
        self._samples += count
