"""The MAP's raw samples on the Pi: the live wave, and what is kept of them."""

from collections import deque

import numpy as np

from afscreen.alarms.strips import Tape
from afscreen.daemon import map_view
from afscreen.protocol.map import MapWave
from afscreen.records.capture import Capture
from afscreen.records.monitoring import SignalStrip
from afscreen_device.fpga import Fpga
from afscreen_gateware.events import Event, State
from afscreen_gateware.parameters import SAMPLE_MS
from afscreen_gateware.registers import BUFFER_SAMPLES, SAMPLE_RATE_HZ

#: An alarm's strip with the lag of its events, or a typical beat's worth of beats at 40 bpm.
_TAPE_S = 45.0

#: The FPGA writes over its oldest samples while they are being read, so a second of them is left.
_READABLE_SAMPLES = BUFFER_SAMPLES - SAMPLE_RATE_HZ

_RECENT_BEATS = 24  # A wave's worth at 600 bpm.

#: Some baseline, and the longest atrial action potential.
_BEAT_BEFORE_S, _BEAT_AFTER_S = 0.08, 0.5


class MapSignal:
    def __init__(self) -> None:
        self.tape = Tape(SAMPLE_RATE_HZ, _TAPE_S)
        self.beats: deque[Event] = deque(maxlen=_RECENT_BEATS)
        self.wave = MapWave()
        self._shown = range(0)

    def follow(self, fpga: Fpga, state: State, start_ms: int, now_ms: int) -> None:
        """Read the samples that are new, from an engine that was started at `start_ms`."""
        end = now_ms // SAMPLE_MS
        first = max(self.tape.end, start_ms // SAMPLE_MS, end - _READABLE_SAMPLES)
        if first < end:
            self.tape.write(first, _capture(fpga.samples(first, end - first)))
        beats = self.beats
        if state is State.NO_SIGNAL or (beats and now_ms - beats[-1].time_ms > map_view.RECENT_MS):
            beats.clear()
        wanted = map_view.wave_samples(beats, start_ms, now_ms)
        if wanted != self._shown:
            counts = self.tape.read(wanted).counts.clip(0).astype(np.uint8).tobytes()
            self.wave, self._shown = map_view.wave_of(wanted, counts, beats), wanted

    def forget_wave(self) -> None:
        self.beats.clear()
        self.wave, self._shown = MapWave(), range(0)

    def typical_beat(self, session_id: str) -> SignalStrip | None:
        """Of the last few valid beats. In AF, where few are valid, of any."""
        beats_s = [b.time_ms / 1000 for b in self.beats if b.valid or b.state is State.AF]
        return self.tape.typical_beat(session_id, beats_s, _BEAT_BEFORE_S, _BEAT_AFTER_S)


def _capture(counts: bytes) -> Capture:
    """The amplifier's gain is not known, so a MAP's unit is the count."""
    samples = np.frombuffer(counts, np.uint8)
    return Capture(samples.astype(np.int16), np.zeros_like(samples), SAMPLE_RATE_HZ, 1.0, 0.0)
