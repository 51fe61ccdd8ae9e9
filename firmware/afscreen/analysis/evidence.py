"""What the classifier's parts are shown of one observation."""

from dataclasses import dataclass

import numpy as np

from afscreen.analysis.network import Network, Singles
from afscreen.analysis.observation import Observation
from afscreen.analysis.samples import median
from afscreen_gateware.common.arrays import Floats

# The trace has nothing above 45 Hz, so every second sample is enough.
WAVE_STEP = 2
# Wave samples to each column of `Evidence.timing`, and to each of the network's last frames.
TIMING_STEP = 16
FRAME_STEP = 32


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays of shape (channels, time), in units of the QRS height, and a row of features.

    Attributes:
        waves: At 125 Hz: the trace, the usual beat repeated, and the difference.
        timing: For each 16 of those samples, the intervals and shape of the nearest beat.
        features: The observation's, then the interval network's log odds of AF.
    """

    waves: Singles
    timing: Singles
    features: Floats

    @classmethod
    def of(cls, seen: Observation, interval_network: Network) -> "Evidence":
        shapes = seen.shapes
        upright = shapes.upright_mv / shapes.qrs_mv
        repeated = shapes.repeated_mv * seen.trace.usable / shapes.qrs_mv
        length = len(upright) // (WAVE_STEP * FRAME_STEP) * (WAVE_STEP * FRAME_STEP)
        waves = np.array([upright, repeated, upright - repeated])[:, :length:WAVE_STEP]

        frames = np.arange(0, length, WAVE_STEP * TIMING_STEP) + WAVE_STEP * TIMING_STEP // 2
        nearest = np.searchsorted((shapes.beats[1:] + shapes.beats[:-1]) / 2, frames)
        timing = _per_beat(seen)[:, nearest] * seen.trace.usable[frames]

        af_log_odds = interval_network(interval_input(seen.rhythm.rr_s)).item()
        return cls(
            compressed(waves).astype(np.float32),
            timing.astype(np.float32),
            np.array([*seen.features.values(), af_log_odds]),
        )


def interval_input(rr_s: Floats) -> Floats:
    """For each interval: its length against the usual one and the last one, and the usual one."""
    log_rr = np.log(rr_s)
    usual = median(log_rr)
    step = np.diff(log_rr, prepend=usual)
    return np.array(
        [
            3 * (log_rr - usual),
            compressed(3 * (log_rr - usual)),
            compressed(3 * step),
            np.full(len(rr_s), 3 * (usual + 0.25)),
        ]
    )


def _per_beat(seen: Observation) -> Floats:
    rhythm, shapes = seen.rhythm, seen.shapes
    usual_s = median(rhythm.rr_s)
    rr_s = np.where(rhythm.whole, np.diff(rhythm.beats_s), usual_s)
    before = interval_input(np.append(usual_s, rr_s))
    after = np.roll(before[1:3], -1, axis=1)
    unlike = np.sqrt(np.abs(1 - np.array([shapes.likeness, shapes.twin_likeness])))
    return np.vstack([before, after, 3 * unlike, shapes.p_likeness, np.ones(len(seen.beats))])


def compressed(values: Floats) -> Floats:
    """Linear for waves as small as a P wave, and logarithmic for an artefact."""
    return np.arcsinh(10 * values) / 1.5
