"""The alarms that the touchscreen sounds itself."""

import logging
from functools import cache
from typing import Any, Self

import numpy as np
import pygame

from afscreen.alarms.melody import MelodyPlayer
from afscreen.errors import AfscreenError
from afscreen.present.alarms import PRIORITIES, Melody
from afscreen.records.alarms import Priority
from afscreen.settings import load_settings
from afscreen.system.paths import Home
from afscreen_device.errors import DeviceError
from afscreen_device.pi.buzzer import Buzzer
from afscreen_ui.toolkit.device import Device

_SAMPLE_RATE_HZ = 22_050
_HARMONICS = (1, 2, 3, 4, 5)  # A pure tone is easily masked, and hard to find in a room.
_EDGE_S = 0.02

log = logging.getLogger(__name__)


class Sounder:
    """The buzzer is the daemon's until that falls silent. A speaker, if there is one, sounds then
    too, and whenever no buzzer is fitted."""

    def __init__(self, has_buzzer: bool, gpio_api: Any = None) -> None:
        self._buzzer = Buzzer(gpio_api) if has_buzzer else None
        self._melody = MelodyPlayer()
        self._playing: Priority | None = None
        self._problems: set[str] = set()

    @classmethod
    def of(cls, home: Home) -> Self:
        try:
            return cls(load_settings(home).gpio.buzzer)
        except (AfscreenError, OSError):  # Such settings stop the daemon too, so try the buzzer.
            return cls(has_buzzer=True)

    def step(self, device: Device) -> None:
        vigil = device.vigil
        sounding = vigil.annunciator.sounding
        if self._buzzer:
            try:
                own = sounding if vigil.is_alone else None
                self._buzzer.sound(self._melody.is_on(own, device.clock()))
            except DeviceError as error:
                self._report(f"can't sound the buzzer: {error}")
        self._play(sounding if vigil.is_alone or not self._buzzer else None)

    def close(self) -> None:
        self._play(None)
        if self._buzzer:
            self._buzzer.sound(False)

    def _play(self, priority: Priority | None) -> None:
        if priority is self._playing:
            return
        self._playing = priority
        try:
            pygame.mixer.quit()  # An open mixer costs the processor even while it is silent.
            if priority:
                pygame.mixer.init(_SAMPLE_RATE_HZ, channels=1, allowedchanges=0)
                pygame.mixer.Sound(buffer=_samples(PRIORITIES[priority].melody)).play(loops=-1)
        except (pygame.error, NotImplementedError) as error:  # The second: built with no mixer.
            self._report(f"there is no speaker for alarms: {error}")

    def _report(self, problem: str) -> None:
        if problem not in self._problems:
            self._problems.add(problem)
            log.warning("%s", problem)


@cache
def _samples(melody: Melody) -> bytes:
    """One turn of a melody, as 16-bit sound."""
    time_s = np.arange(round(melody.pulse_s * _SAMPLE_RATE_HZ)) / _SAMPLE_RATE_HZ
    tone = sum(np.sin(2 * np.pi * n * melody.pitch_hz * time_s) / n for n in _HARMONICS)
    pulse = tone * np.clip(np.minimum(time_s, time_s[::-1]) / _EDGE_S, 0, 1)
    sound = np.zeros(round(melody.repeat_s * _SAMPLE_RATE_HZ), np.int16)
    for start_s in melody.starts_s:
        first = round(start_s * _SAMPLE_RATE_HZ)
        sound[first : first + pulse.size] = pulse / np.abs(pulse).max() * 0.8 * 2**15
    return sound.tobytes()
