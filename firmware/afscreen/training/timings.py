"""When each beat comes, where it comes from, and what the atria do meanwhile."""

from dataclasses import dataclass, replace
from enum import IntEnum, auto

import numpy as np
from numpy.random import Generator

from afscreen_gateware.common.arrays import Floats, Indices, Mask

#: A timing lasts this long. A screen takes a part of it.
TIMING_S = 80
#: No two beats can be told apart when they are closer than this.
MIN_RR_S = 0.24


class Origin(IntEnum):
    SINUS = auto()
    ATRIAL = auto()
    VENTRICULAR = auto()
    JUNCTIONAL = auto()  # The usual QRS complex with no P wave before it, as in AF too.
    PACED = auto()
    BLOCKED = auto()  # A P wave with no QRS complex after it.


@dataclass(frozen=True, eq=False)
class Timing:
    """One entry a beat.

    Attributes:
        in_af: Whether the atria fibrillate in the interval that the beat ends.
        delays_s: How much later than usual the beat follows its P wave.
        flutter_s: The cycle of the atria if they flutter, or else zero.
    """

    times_s: Floats
    origins: Indices
    in_af: Mask
    delays_s: Floats
    flutter_s: float = 0.0

    @classmethod
    def of(cls, times_s: Floats, origins: Indices | Origin, in_af: Mask | bool = False) -> "Timing":
        """The beats that come within `TIMING_S`."""
        shape = times_s.shape
        whole = cls(times_s, np.full(shape, origins), np.full(shape, in_af), np.zeros(shape))
        return whole.only(times_s < TIMING_S)

    @property
    def rr_s(self) -> float:
        return float(np.diff(self.times_s).mean())

    @property
    def conducted(self) -> "Timing":
        return self.only(self.origins != Origin.BLOCKED)

    def only(self, beats: Mask) -> "Timing":
        return replace(
            self,
            times_s=self.times_s[beats],
            origins=self.origins[beats],
            in_af=self.in_af[beats],
            delays_s=self.delays_s[beats],
        )

    def part(self, length_s: float, rng: Generator) -> "Timing":
        """Some stretch of about this length, with two beats or more. It starts on one at zero."""
        starts = np.count_nonzero(self.times_s <= self.times_s[-1] - length_s)
        first = rng.integers(max(int(starts), 1))
        times_s = self.times_s - self.times_s[first]
        inside = (times_s >= 0) & (times_s <= max(length_s, times_s[first + 1]))
        return replace(self, times_s=times_s).only(inside)
