"""Recognising ventricular tachycardia, flutter and fibrillation from the trace alone.

These rhythms often have no beats that the detector or the quality gate would accept, so the
network that looks for them is shown none.
"""

import numpy as np
from scipy.special import expit

from afscreen.analysis.conditioning import FS, Trace
from afscreen.analysis.network import Network
from afscreen.analysis.samples import block_rows, median
from afscreen_gateware.common.arrays import Floats

#: The rhythm has to last this long. Shorter runs are ventricular extra beats, or a jolt of the arm.
SUSTAINED_S = 8
# A trace that swings less than this is what the filters leave of hum, or the amplifier's noise.
MIN_SWING_MV = 0.1
# The trace has nothing above 45 Hz, so every second sample is enough.
WAVE_STEP = 2
#: Those samples to each of the network's outputs.
FRAME_STEP = 32
_FRAMES = SUSTAINED_S * FS // (WAVE_STEP * FRAME_STEP)


def fast_wide_chance(trace: Trace, network: Network) -> float:
    """The probability of a fast, wide rhythm in the stretch that looks most like one."""
    waves = fast_wide_input(trace)
    if waves is None:
        return 0.0
    log_odds = np.convolve(network(waves)[0], np.ones(_FRAMES) / _FRAMES, "valid")
    return float(expit(log_odds.max()))


def fast_wide_input(trace: Trace) -> Floats | None:
    """The usable samples at 125 Hz, scaled by their usual swing. None if there is too little."""
    usable_mv = trace.clean_mv[trace.usable]
    if len(usable_mv) < SUSTAINED_S * FS:
        return None
    swing_mv = median(np.ptp(block_rows(usable_mv, 2 * FS), axis=1))
    if swing_mv < MIN_SWING_MV:
        return None
    return np.asarray(np.arcsinh(5 * usable_mv[None, ::WAVE_STEP] / swing_mv))
