"""Running a whole trace through the MAP engine: the integer model, or the simulated gateware."""

import os
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen.errors import AfscreenError
from afscreen_device.fpga import Fpga
from afscreen_gateware import electrode
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.events import Event
from afscreen_gateware.model import FLUSH_SAMPLES, Model, Settings
from afscreen_gateware.parameters import SAMPLE_MS, WINDOW
from afscreen_gateware.registers import SAMPLE_RATE_HZ, Source

Counts = NDArray[np.uint8]

#: An engine that has been started: it takes the next samples, and gives the events they complete.
Feed = Callable[[bytes], Iterable[Event]]

_PIECE_SAMPLES = 30 * SAMPLE_RATE_HZ

#: The memory that scaling takes for each sample. Linux would grant more than it has, and then kill.
_SCALING_BYTES = 60


def to_counts(trace: ArrayLike, fs: float) -> Counts:
    """A trace in any unit as the engine takes it: 8 bits at 500 Hz."""
    samples = np.size(trace) * max(SAMPLE_RATE_HZ / fs, 1) if fs > 0 else 0
    if samples * _SCALING_BYTES > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise AfscreenError("The trace is too long for this computer's memory: split it.")
    try:
        counts = electrode.to_counts(trace, fs)
    except GatewareError as error:
        raise AfscreenError(str(error)) from None
    if len(counts) < WINDOW:
        raise AfscreenError(
            f"The trace lasts {len(counts) / SAMPLE_RATE_HZ:.1f} s, and the MAP engine needs "
            f"{WINDOW / SAMPLE_RATE_HZ:g} s to find its level. Give a longer one, or check --fs."
        )
    return counts


def model_engine(settings: Settings) -> Feed:
    return Model(settings).feed


def gateware_engine(settings: Settings) -> Feed:
    """The compiled SoC, driven through its SPI pins by the Pi's own driver."""
    from afscreen_gateware.simulation import SimulatedSoC

    fpga = Fpga(SimulatedSoC().transfer)
    fpga.start(settings, Source.PUSHED)
    return fpga.push


def analyse(counts: Counts, feed: Feed) -> Iterator[Event]:
    """The events of a whole trace, as they come."""
    samples = counts.tobytes()
    for first in range(0, len(samples), _PIECE_SAMPLES):
        yield from feed(samples[first : first + _PIECE_SAMPLES])
    # The padding brings out the last beats. It is no lost lead, so a notice of one is left out.
    for event in feed(samples[-1:] * FLUSH_SAMPLES):
        if event.beat and event.time_ms < len(samples) * SAMPLE_MS:
            yield event
