"""Five measures of the averaged P wave. docs/risk-index.md draws them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from afscreen.analysis.pwave.beat_table import BeatTable
from afscreen.analysis.pwave.outline import Outline, sinus_outline
from afscreen.analysis.samples import checked
from afscreen_gateware.common.arrays import Floats

# More beats than five minutes hold would blur the wave, not sharpen it.
MAX_AVERAGED_S = 300


@dataclass(frozen=True)
class PWave:
    """Measured from the line that joins the wave's ends, with its larger lobe turned upwards.

    Attributes:
        duration_ms: From onset to offset.
        inflection_ms: From onset to the steepest point of the last downstroke.
        shape: The share of the wave that one smooth hump does not explain, from 0 to 1. Notched,
            skewed and biphasic waves score high.
        energy_ratio: The share of the wave's energy that is in its second half.
        magnitude_mv: From its lowest point to its highest.
    """

    duration_ms: float
    inflection_ms: float
    shape: float
    energy_ratio: float
    magnitude_mv: float

    @classmethod
    def of(cls, outline: Outline) -> "PWave":
        wave = outline.wave_mv
        phase = np.linspace(0, 1, len(wave))
        energy = np.cumsum(wave**2) - wave**2 / 2
        peak = int(wave.argmax())
        steepest = peak + int(np.gradient(wave)[peak:].argmin())
        return cls(
            duration_ms=outline.duration_ms,
            inflection_ms=float(phase[steepest] * outline.duration_ms),
            shape=float(np.linalg.norm(wave - smooth_hump(wave)) / np.linalg.norm(wave)),
            energy_ratio=float(1 - np.interp(0.5, phase, energy) / energy[-1]),
            magnitude_mv=float(np.ptp(wave)),
        )


def smooth_hump(wave_mv: Floats) -> Floats:
    """The curve sin^1.5, which is close to a healthy P wave, at the height that fits best."""
    hump = np.sin(np.linspace(0, np.pi, len(wave_mv))) ** 1.5
    return np.asarray(hump * (wave_mv @ hump) / (hump @ hump))


def measure_p_wave(ecg_mv: ArrayLike, fs: float) -> PWave | None:
    """The P wave of the first five minutes' averaged beat; None if no wave repeats before the QRS.

    Ten seconds are enough. Polarity and offset don't matter, and NaN marks a missing sample.
    """
    samples, fs = checked(ecg_mv, fs)
    outline = sinus_outline(BeatTable.of(samples[: round(MAX_AVERAGED_S * fs)], fs))
    return PWave.of(outline) if outline else None
