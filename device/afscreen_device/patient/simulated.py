"""A patient who can be told what to do while the sensor reads."""

import threading
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_device.ecg.resample import to_sensor_rate
from afscreen_device.patient.rhythm import Rhythm
from afscreen_device.patient.synthesis import EcgSynthesiser
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.common.streams import resampled_blocks

#: Gives a recording's blocks, from its start each time that it is called.
Source = Callable[[], Iterable[Floats]]


class SimulatedPatient:
    """An endless signal at 250 Hz, synthetic or replayed. Any thread may change it."""

    def __init__(self, rhythm: Rhythm = Rhythm.SINUS, seed: int = 0) -> None:
        self._lock = threading.Lock()
        self._seed = seed
        self._touching = False
        self._replay: _Loop | None = None
        self.rhythm = rhythm

    @property
    def rhythm(self) -> Rhythm:
        """The synthetic rhythm. Setting it ends a replay."""
        return self._rhythm

    @rhythm.setter
    def rhythm(self, rhythm: Rhythm) -> None:
        with self._lock:
            self._rhythm = Rhythm(rhythm)
            self._synthesiser = EcgSynthesiser(rhythm, SAMPLE_RATE_HZ, seed=self._seed)
            self._replay = None

    @property
    def touching(self) -> bool:
        """Whether the fingers are on the electrodes."""
        return self._touching

    @touching.setter
    def touching(self, touching: bool) -> None:
        with self._lock:
            if touching and not self._touching and self._replay:
                self._replay.rewind()
            self._touching = touching

    @property
    def replaying(self) -> bool:
        return self._replay is not None

    def replay(self, ecg_mv: ArrayLike, fs: float) -> None:
        """Play a recording in a loop, from its start at each new touch. NaN lifts the fingers."""
        recording_mv = to_sensor_rate(ecg_mv, fs)
        self.replay_blocks(lambda: [recording_mv], SAMPLE_RATE_HZ)

    def replay_blocks(self, source: Source, fs: float) -> None:
        """As `replay`, for a recording of any length: it is read only as it is played."""
        with self._lock:
            self._replay = _Loop(source, fs)

    def read(self, count: int) -> NDArray[np.float64]:
        """The next `count` samples in millivolts, NaN while not touching."""
        with self._lock:
            if not self._touching:
                return np.full(count, np.nan)
            if self._replay is None:
                return self._synthesiser.read(count).ecg_mv
            return self._replay.read(count)


class _Loop:
    """A recording at the sensor's rate, over and over."""

    def __init__(self, source: Source, fs: float) -> None:
        self._source = source
        self._fs = fs
        self.rewind()

    def rewind(self) -> None:
        self._blocks = self._endless()
        self._held: Floats = np.empty(0)

    def read(self, count: int) -> Floats:
        while len(self._held) < count:
            self._held = np.concatenate([self._held, next(self._blocks)])
        taken, self._held = self._held[:count], self._held[count:]
        return taken

    def _endless(self) -> Iterator[Floats]:
        while True:
            samples = 0
            for block in resampled_blocks(self._source(), self._fs, SAMPLE_RATE_HZ):
                samples += len(block)
                yield block
            if not samples:  # The recording is shorter than one of the sensor's samples.
                yield np.full(SAMPLE_RATE_HZ, np.nan)
