"""Running a whole trace through the MAP engine: the integer model, or the simulated gateware."""

from collections.abc import Callable, Iterable, Iterator

from afscreen.errors import AfscreenError
from afscreen_device.fpga import Fpga
from afscreen_gateware import scaling
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.events import Event
from afscreen_gateware.model import FLUSH_SAMPLES, Model, Settings
from afscreen_gateware.parameters import SAMPLE_MS, WINDOW
from afscreen_gateware.registers import SAMPLE_RATE_HZ, Source

#: An engine that has been started: it takes the next samples, and gives the events they complete.
Feed = Callable[[bytes], Iterable[Event]]


def find_scale(blocks: Iterable[Floats], fs: float) -> scaling.Scale:
    """The first pass over a trace in any unit. It refuses one that the engine cannot use."""
    try:
        scale = scaling.find_scale(blocks, fs)
    except GatewareError as error:
        raise AfscreenError(str(error)) from None
    if scale.samples < WINDOW:
        raise AfscreenError(
            f"The trace lasts {scale.samples / SAMPLE_RATE_HZ:.1f} s, and the MAP engine needs "
            f"{WINDOW / SAMPLE_RATE_HZ:g} s to find its level. Give a longer one, or check --fs."
        )
    return scale


def model_engine(settings: Settings) -> Feed:
    return Model(settings).feed


def gateware_engine(settings: Settings) -> Feed:
    """The compiled SoC, driven through its SPI pins by the Pi's own driver."""
    from afscreen_gateware.simulation import SimulatedSoC

    fpga = Fpga(SimulatedSoC().transfer)
    fpga.start(settings, Source.PUSHED)
    return fpga.push


def analyse(blocks: Iterable[scaling.Counts], feed: Feed) -> Iterator[Event]:
    """The events of a whole trace, as they come."""
    samples, last = 0, b""
    for block in blocks:
        yield from feed(block.tobytes())
        samples, last = samples + len(block), block[-1:].tobytes()
    # The padding brings out the last beats. It is no lost lead, so a notice of one is left out.
    for event in feed(last * FLUSH_SAMPLES):
        if event.beat and event.time_ms < samples * SAMPLE_MS:
            yield event
