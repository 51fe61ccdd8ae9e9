"""A light twin of the AD8232 and the sketch, behind a pty."""

import math
import os
import threading
import time
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from afscreen_device.ecg.frames import FIRMWARE_VERSION, FRAME_SIZE, LO_BOTH, Frame, encode_frame
from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ, mv_to_counts
from afscreen_device.ecg.virtual_port import VirtualPort

#: Real seconds between batches: about the latency of a USB serial adapter.
_TICK_S = 0.02
#: A starved twin catches up by no more than this, and lets the rest of the time go.
_MAX_BATCH_SAMPLES = SAMPLE_RATE_HZ // 2


class SignalSource(Protocol):
    def read(self, count: int) -> NDArray[np.float64]:
        """The next `count` samples at 250 Hz in millivolts, NaN while the leads are off."""


def sketch_frames(
    ecg_mv: NDArray[np.float64], first_sequence: int = 0, version: int = FIRMWARE_VERSION
) -> bytes:
    """What the sketch sends for these samples at the skin."""
    samples = zip(mv_to_counts(ecg_mv).tolist(), np.isnan(ecg_mv).tolist(), strict=True)
    return b"".join(
        encode_frame(Frame(sequence, counts, LO_BOTH if off else 0), version)
        for sequence, (counts, off) in enumerate(samples, first_sequence)
    )


class SimulatedSensor:
    """Sends `patient`'s signal to `port` at `speed` times real time, inside a `with` block.

    `clock` moves with the frames that have been sent, and stands still while the pty is full. So a
    busy machine slows the simulation down, but loses no sample and sees no silence.

    Attributes:
        speed: May be changed while it runs.
        clock_error: How fast the resonator runs: 0.005 gives 251.25 Hz.
        firmware_version: The version in each frame.
    """

    def __init__(
        self,
        patient: SignalSource,
        *,
        speed: float = 1.0,
        port_path: str | os.PathLike[str] | None = None,
        clock_error: float = 0.0,
        firmware_version: int = FIRMWARE_VERSION,
    ) -> None:
        if not 0 < speed < math.inf:
            raise ValueError(f"speed must be above 0, not {speed}")
        self.patient = patient
        self.clock_error = clock_error
        self.firmware_version = firmware_version
        self.speed = speed
        self._port = VirtualPort(port_path)
        self.port = self._port.path
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulated-sensor", daemon=True)
        self._sampled_s = 0.0
        self._sent_s = 0.0
        self._sequence = 0
        self._to_drop = 0
        self._garbage = b""
        self._unsent = b""

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()
        self._port.close()

    def clock(self) -> float:
        """Simulated seconds, for `EcgLink`."""
        with self._lock:
            return self._sent_s

    def unplug(self) -> None:
        with self._lock:
            self._port.unplug()
            self._unsent = b""

    def plug(self) -> None:
        """Plug the cable in again. The board has been without power, so it starts afresh."""
        with self._lock:
            if not self._port.plugged:
                self._port.plug()
                self._sequence = 0

    def reset(self) -> None:
        """Restart the board with the port left open, as a dip in the supply would."""
        with self._lock:
            self._sequence = 0

    def drop_frames(self, count: int) -> None:
        """Lose the next `count` frames on the way."""
        with self._lock:
            self._to_drop += count

    def inject_garbage(self, data: bytes) -> None:
        """Send `data` between two frames."""
        with self._lock:
            self._garbage += data

    def _run(self) -> None:
        due = 0.0
        last = time.monotonic()
        while not self._stop.wait(_TICK_S):
            now = time.monotonic()
            fs = SAMPLE_RATE_HZ * (1 + self.clock_error)
            due = min(due + (now - last) * self.speed * fs, _MAX_BATCH_SAMPLES)
            last = now
            with self._lock:
                if not self._unsent:
                    self._sample(int(due), fs)
                    due %= 1
                self._unsent = self._unsent[self._port.write(self._unsent) :]
                behind_s = math.ceil(len(self._unsent) / FRAME_SIZE) / fs
                self._sent_s = max(self._sent_s, self._sampled_s - behind_s)

    def _sample(self, count: int, fs: float) -> None:
        frames = sketch_frames(self.patient.read(count), self._sequence, self.firmware_version)
        dropped = min(self._to_drop, count)
        self._unsent, self._garbage = self._garbage + frames[dropped * FRAME_SIZE :], b""
        self._to_drop -= dropped
        self._sequence += count
        self._sampled_s += count / fs
