"""The screener paper's algorithm (Grieshop, Alt, Esch, Riillo and Le), step for step.

Departures, each explained in docs/analysis.md: the slope is taken after the amplifier's gain; a
recording that is upside down is turned over; mains is filtered out; the points of one upstroke
count as one R wave, and its T wave as none; and intervals across a gap are left out.
"""

from dataclasses import dataclass, fields
from numbers import Real

import numpy as np
from scipy import signal

from afscreen.analysis.conditioning import FS
from afscreen.analysis.rhythm import Rhythm
from afscreen.analysis.samples import block_rows, snippets
from afscreen_device.ecg.frontend import GAIN
from afscreen_gateware.common.arrays import Floats, Indices, Mask, bridged, convolved

SMOOTHING_WEIGHTS = np.array([1, 2, 3, 2, 1]) / 9  # The paper's equation 5.
MIN_SLOPE_MV_PER_MS = 0.15
# The paper gives no section length. One second holds about one beat and follows breathing.
SECTION_S = 1
# The heart can't beat again sooner.
REFRACTORY_S = 0.2
# After the gain a T wave is steep enough to pass. It is this soon after its R wave, and lower.
T_WAVE_S = 0.42
T_WAVE_HEIGHT = 0.6
# From the threshold crossing to the tip of the R wave.
UPSTROKE_S = 0.08

_MAINS_NOTCHES = np.array([np.concatenate(signal.iirnotch(hz, 8, fs=FS)) for hz in (50, 60)])


@dataclass(frozen=True)
class ClassicThresholds:
    """The paper's three thresholds, each between 0 and 1.

    Attributes:
        r_wave: An R wave is higher than this share of the signal's maximum.
        interval: An interval is regular within this share of the mean interval.
        irregular: AF is called when more than this share of the intervals is irregular.
    """

    r_wave: float = 0.17
    interval: float = 0.17
    irregular: float = 0.20

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if not isinstance(value, Real):
                raise TypeError(f"threshold {field.name} must be a number, not {value!r}")
            if not 0 < float(value) < 1:
                raise ValueError(f"threshold {field.name} must be between 0 and 1, not {value}")


def preprocess(view_mv: Floats, usable: Mask) -> Floats:
    """The amplifier's output in millivolts: smoothed, centred section by section, R waves up."""
    output = bridged(view_mv, np.isnan(view_mv) | ~usable) * GAIN
    output = convolved(signal.sosfiltfilt(_MAINS_NOTCHES, output), SMOOTHING_WEIGHTS)
    sections = np.array_split(output, max(1, len(output) // (SECTION_S * FS)))
    centred = np.concatenate([section - section.mean() for section in sections])
    centred[~usable] = 0
    blocks = block_rows(centred, 2 * FS)
    upside_down = np.median(blocks.max(axis=1) + blocks.min(axis=1)) < 0
    return -centred if upside_down else centred


def find_r_waves(output_mv: Floats, r_wave: float) -> Indices:
    """The tip of each upstroke that is both high enough and steep enough."""
    slope_mv_per_ms = np.diff(output_mv, prepend=output_mv[0]) * FS / 1000
    points = (output_mv > r_wave * output_mv.max()) & (slope_mv_per_ms > MIN_SLOPE_MV_PER_MS)
    crossings = np.flatnonzero(points & ~np.roll(points, 1))
    upstroke = np.arange(round(UPSTROKE_S * FS))
    tips: list[int] = []
    for tip in crossings + snippets(output_mv, crossings, upstroke).argmax(axis=1):
        since_s = (tip - tips[-1]) / FS if tips else np.inf
        if since_s < REFRACTORY_S:
            tips[-1] = max(tips[-1], tip, key=lambda index: output_mv[index])
        elif since_s > T_WAVE_S or output_mv[tip] > T_WAVE_HEIGHT * output_mv[tips[-1]]:
            tips.append(tip)
    return np.array(tips, dtype=np.intp)


def irregular_beats(rhythm: Rhythm, interval: float) -> Mask:
    """The paper's equations 6 and 7: beats whose interval is outside a band around the mean."""
    rr_s = rhythm.rr_s
    return rhythm.irregular_beats(float(rr_s.mean()) if len(rr_s) else 0.0, interval)
