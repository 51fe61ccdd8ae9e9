"""One output of a simulated generator."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

_SOURCE_OHMS = 50
#: Outside sample-rate mode the whole table repeats at the factory frequency.
_FACTORY_HZ = 1000.0


@dataclass
class Channel:
    """Attributes:

    points: The selected upload, from -1 to 1. Built-in waveforms are not modelled.
    arbitrary: Whether the function is the arbitrary waveform.
    by_rate: Whether the points are played at `fs`.
    load_ohms: What the generator has been told that it drives. The levels are meant for that.
    """

    load_ohms: float = np.inf
    on: bool = False
    arbitrary: bool = False
    by_rate: bool = False
    points: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    vpp: float = 0.1
    offset_v: float = 0.0
    fs: float = 40_000.0

    @property
    def repeats_hz(self) -> float:
        return self.fs / self.points.size if self.by_rate and self.points.size else _FACTORY_HZ

    def volts(self, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """The voltage into a high impedance. The table runs freely, on or off."""
        if not (self.on and self.arbitrary and self.points.size):
            return np.zeros(len(time_s))
        index = np.floor(time_s * self.repeats_hz * self.points.size).astype(np.int64)
        level = self.offset_v + self.vpp / 2 * self.points[index % self.points.size]
        return level * (1 + _SOURCE_OHMS / self.load_ohms)
