"""A patient who can be told what to do while the sensor reads."""

import threading

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ
from afscreen_device.ecg.resample import to_sensor_rate
from afscreen_device.patient.rhythm import Rhythm
from afscreen_device.patient.synthesis import EcgSynthesiser


class SimulatedPatient:
    """An endless signal at 250 Hz, synthetic or replayed. Any thread may change it."""

    def __init__(self, rhythm: Rhythm = Rhythm.SINUS, seed: int = 0) -> None:
        self._lock = threading.Lock()
        self._seed = seed
        self._touching = False
        self._recording_mv: NDArray[np.float64] | None = None
        self._position = 0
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
            self._recording_mv = None

    @property
    def touching(self) -> bool:
        """Whether the fingers are on the electrodes."""
        return self._touching

    @touching.setter
    def touching(self, touching: bool) -> None:
        with self._lock:
            if touching and not self._touching:
                self._position = 0
            self._touching = touching

    @property
    def replaying(self) -> bool:
        return self._recording_mv is not None

    def replay(self, ecg_mv: ArrayLike, fs: float) -> None:
        """Play a recording in a loop, from its start at each new touch. NaN lifts the fingers."""
        recording_mv = to_sensor_rate(ecg_mv, fs)
        with self._lock:
            self._recording_mv, self._position = recording_mv, 0

    def read(self, count: int) -> NDArray[np.float64]:
        """The next `count` samples in millivolts, NaN while not touching."""
        with self._lock:
            if not self._touching:
                return np.full(count, np.nan)
            if self._recording_mv is None:
                return self._synthesiser.read(count).ecg_mv
            indices = (self._position + np.arange(count)) % len(self._recording_mv)
            self._position += count
            return self._recording_mv[indices]
