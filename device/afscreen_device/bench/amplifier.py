"""The divider and the AD8232 board, as a stream: `frontend`'s response with a memory."""

import math
from collections.abc import Set
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from afscreen_device.bench.relays import Wire
from afscreen_device.ecg import frontend
from afscreen_device.ecg.frames import LO_MINUS, LO_PLUS

_PINS = {Wire.LEFT_ARM: LO_PLUS, Wire.RIGHT_ARM: LO_MINUS}


@dataclass(frozen=True)
class Analogue:
    """One board's analogue qualities. The defaults are a sound board's.

    Attributes:
        gain: Relative to the nominal gain.
        noise_uv: RMS at the input, over the board's band. An assumed figure.
        offset_mv: The resting level's error, referred to the input.
    """

    gain: float = 1.0
    low_pass_hz: float = frontend.LOW_PASS_HZ
    noise_uv: float = 2.5
    offset_mv: float = 0.0
    cmrr_db: float = 80.0


class Amplifier:
    """From the generator's volts to the Arduino's pins. `fs` must be far above the band."""

    def __init__(self, divider: float, analogue: Analogue, fs: float) -> None:
        self._divider = divider
        self._analogue = analogue
        high, low = math.tau * frontend.HIGH_PASS_HZ, math.tau * analogue.low_pass_hz
        sections = (
            signal.bilinear([1, 0, 0], [1, math.sqrt(2) * high, high**2], fs),
            signal.bilinear([low**2], [1, low / frontend.LOW_PASS_Q, low**2], fs),
        )
        self._sections = np.array([np.concatenate(section) for section in sections])
        self._state = np.zeros((len(sections), 2))
        self._white_mv = analogue.noise_uv / 1000 * math.sqrt(fs / 2 / analogue.low_pass_hz)
        self._random = np.random.default_rng(0)

    def feed(self, volts: NDArray[np.float64], cut: Set[Wire]) -> tuple[NDArray[np.float64], int]:
        """The voltage on A0 in millivolts, and the `LO_*` bits, while the `cut` wires are open."""
        common = Wire.DIVIDER_FOOT in cut
        input_mv = 1000 * volts / (10 ** (self._analogue.cmrr_db / 20) if common else self._divider)
        input_mv += self._random.normal(0, self._white_mv, len(volts))
        band_mv, self._state = signal.sosfilt(self._sections, input_mv, zi=self._state)
        if lead_off := sum(pin for wire, pin in _PINS.items() if wire in cut):
            band_mv[:] = np.nan
        output_mv = self._analogue.gain * band_mv + self._analogue.offset_mv
        return frontend.mv_to_pin_mv(output_mv), lead_off
