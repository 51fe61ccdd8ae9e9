"""Turns frames into evenly spaced samples: gaps filled in, lead-off debounced."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from afscreen_device.ecg.frames import LO_MINUS, LO_PLUS, SEQUENCE_MODULUS, Frame
from afscreen_device.ecg.frontend import GAP, SAMPLE_RATE_HZ

#: A longer jump in the sequence is taken as a break. This bounds the size of a block.
MAX_GAP_SAMPLES = 3600 * SAMPLE_RATE_HZ
#: A lead counts as off at once, and as on after 120 ms of quiet. Narrow 60 Hz pulses sampled at
#: 250 Hz may show only once in 100 ms.
LEAD_OFF_HOLD_SAMPLES = 30


@dataclass(frozen=True, eq=False)
class SampleBlock:
    """Consecutive samples. `counts` is `GAP` where one was lost; `lead_off` holds `LO_*` bits."""

    counts: NDArray[np.int16]
    lead_off: NDArray[np.uint8]

    @classmethod
    def empty(cls) -> Self:
        return cls(np.empty(0, np.int16), np.empty(0, np.uint8))

    def __len__(self) -> int:
        return len(self.counts)


class SampleRun:
    """The samples of one epoch, in which the sequence numbers account for all the time."""

    def __init__(self, first: Frame) -> None:
        #: Samples given out so far, lost ones included.
        self.length = 0
        self._next_sequence = first.sequence
        self._pins = 0
        self._hold = {LO_MINUS: 0, LO_PLUS: 0}

    def count_continuing(self, frames: Sequence[Frame]) -> int:
        """How many of `frames` come before the first break."""
        expected = self._next_sequence
        for index, frame in enumerate(frames):
            if (frame.sequence - expected) % SEQUENCE_MODULUS > MAX_GAP_SAMPLES:
                return index
            expected = frame.sequence + 1
        return len(frames)

    def extend(self, frames: Sequence[Frame]) -> SampleBlock:
        """The samples up to the last of `frames`, which must all continue this run."""
        counts: list[int] = []
        lead_off: list[int] = []
        for frame in frames:
            if lost := (frame.sequence - self._next_sequence) % SEQUENCE_MODULUS:
                counts += [GAP] * lost
                lead_off += [self._pins] * lost
            self._pins = self._debounce(frame.lead_off)
            counts.append(frame.counts)
            lead_off.append(self._pins)
            self._next_sequence = frame.sequence + 1
        self.length += len(counts)
        return SampleBlock(np.array(counts, np.int16), np.array(lead_off, np.uint8))

    def _debounce(self, raw: int) -> int:
        pins = 0
        for pin, left in self._hold.items():
            if raw & pin or left:
                self._hold[pin] = LEAD_OFF_HOLD_SAMPLES if raw & pin else left - 1
                pins |= pin
        return pins
