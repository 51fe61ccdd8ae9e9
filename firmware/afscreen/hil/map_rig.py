"""One generator channel, the FPGA's ADC, and the SPI driver."""

from dataclasses import dataclass

from afscreen.errors import AfscreenError
from afscreen.hil.bench_file import MapTable
from afscreen.hil.stimuli import Loop
from afscreen.hil.timebase import Timebase
from afscreen_device.bench.fpga import ADC_REFERENCE_V
from afscreen_device.fpga.driver import Fpga
from afscreen_device.generator import Generator, Waveform
from afscreen_gateware.events import Event
from afscreen_gateware.settings import Settings

#: The generator is wired straight to the ADC, so it keeps this far inside the ADC's supply.
MARGIN_V = 0.1
_COUNTS = 256
_POLL_S = 1.0
#: The engine loses the signal between two loops whether the upload is slow or takes no time.
_PAUSE_S = 5


@dataclass(frozen=True, eq=False)
class MapRig:
    wiring: MapTable
    generator: Generator
    fpga: Fpga
    time: Timebase

    def new_patient(self) -> None:
        """Start the engine afresh on its ADC, with the default thresholds."""
        self.fpga.start(Settings())

    def measure(self, loop: Loop, duration_s: float) -> list[Event]:
        """The events that the engine reports while `loop`, in 8-bit counts, is played."""
        volts = (loop.samples + 0.5) / _COUNTS * ADC_REFERENCE_V
        if volts.min() < MARGIN_V or volts.max() > ADC_REFERENCE_V - MARGIN_V:
            raise AfscreenError(
                f"{volts.min():.2f} to {volts.max():.2f} V at the ADC is past the bench's limit "
                f"of {MARGIN_V:g} to {ADC_REFERENCE_V - MARGIN_V:g} V"
            )
        self._read_for(_PAUSE_S)
        self.generator.play(self.wiring.channel, Waveform(volts, loop.fs))
        try:
            return self._read_for(duration_s)
        finally:
            self.generator.off(self.wiring.channel)

    def _read_for(self, duration_s: float) -> list[Event]:
        events: list[Event] = []
        end_s = self.time.monotonic() + duration_s
        while self.time.monotonic() < end_s:
            self.time.sleep(_POLL_S)
            events += self.fpga.take_events()
        return events
