"""One generator channel, the divider, and the sensor's serial driver."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.hil.bench_file import EcgTable
from afscreen.hil.results import UnavailableError
from afscreen.hil.stimuli import Loop
from afscreen.hil.timebase import Timebase
from afscreen.records.capture import Capture
from afscreen_device.bench.relays import Relays, Wire
from afscreen_device.ecg.link import EcgLink, LinkState, SampleBlock
from afscreen_device.errors import DeviceError
from afscreen_device.generator import Generator, Waveform

#: Between the electrodes. The largest check plays ±3 mV.
MAX_ELECTRODE_MV = 5.0
#: On both electrodes at once, which must stay inside the AD8232's 3.3 V supply.
MAX_COMMON_MV = 500.0
#: The 0.5 Hz high-pass forgets a step to 1 part in 700 in this time.
SETTLE_S = 3.0
#: The bootloader, and one more try by the driver.
_START_S = 12.0
_POLL_S = 0.1


@dataclass(frozen=True, eq=False)
class EcgRig:
    wiring: EcgTable
    generator: Generator
    link: EcgLink
    relays: Relays | None
    time: Timebase

    def wait_for_sensor(self) -> None:
        deadline_s = self.time.monotonic() + _START_S
        self.link.read(0)
        while self.link.state is not LinkState.STREAMING:
            if self.link.port is None or self.time.monotonic() > deadline_s:
                raise DeviceError(self.link.problem)
            self.time.sleep(_POLL_S)
            self.link.read(0)

    def measure(self, loop: Loop | None, duration_s: float) -> Capture:
        """What the sensor reads of `loop`, in millivolts at the electrodes, or of silence."""
        with self.playing(loop):
            return self.record(duration_s)

    def measure_common_mode(self, loop: Loop, duration_s: float) -> Capture:
        """The same, with `loop` on both electrodes at once."""
        waveform = _waveform(loop, MAX_COMMON_MV, divider=1)
        with self.cutting(Wire.DIVIDER_FOOT), self._output(waveform):
            return self.record(duration_s)

    @contextmanager
    def playing(self, loop: Loop | None) -> Iterator[None]:
        with self._output(_waveform(loop, MAX_ELECTRODE_MV, self.wiring.divider) if loop else None):
            yield

    @contextmanager
    def cutting(self, wire: Wire) -> Iterator[None]:
        if self.relays is None:
            raise UnavailableError("The bench can't switch a wire: it has no `ecg.relays`.")
        self.relays.set(wire, cut=True)
        try:
            yield
        finally:
            self.relays.set(wire, cut=False)

    def record(self, duration_s: float) -> Capture:
        """The samples of the next `duration_s`, at the rate and scale that the driver measured."""
        epoch = self.link.epoch
        blocks = self._read_for(duration_s)
        if self.link.epoch != epoch:
            raise DeviceError("The ECG sensor restarted during a check: check its power and cable.")
        counts = np.concatenate([block.counts for block in blocks])
        if self.link.state is not LinkState.STREAMING or not counts.size:
            raise DeviceError(self.link.problem or "The ECG sensor went silent: check its cable.")
        lead_off = np.concatenate([block.lead_off for block in blocks])
        return Capture(counts, lead_off, self.link.fs, *self.link.scale)

    @contextmanager
    def _output(self, waveform: Waveform | None) -> Iterator[None]:
        if waveform:
            self.generator.play(self.wiring.channel, waveform)
        try:
            self._read_for(SETTLE_S)  # This also drops what piled up during the upload.
            yield
        finally:
            self.generator.off(self.wiring.channel)

    def _read_for(self, duration_s: float) -> list[SampleBlock]:
        end_s = self.time.monotonic() + duration_s
        blocks = [SampleBlock.empty()]
        while self.time.monotonic() < end_s:
            self.time.sleep(_POLL_S)
            blocks.append(self.link.read(0))
        return blocks


def _waveform(loop: Loop, limit_mv: float, divider: float) -> Waveform:
    if (peak_mv := np.abs(loop.samples).max()) > limit_mv:
        raise AfscreenError(
            f"{peak_mv:.3g} mV at the electrodes is past the bench's limit of ±{limit_mv:g} mV"
        )
    return Waveform(loop.samples * divider / 1000, loop.fs)
