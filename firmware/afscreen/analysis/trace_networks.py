"""The networks that read the whole trace. Only a model of the first release has them."""

from collections.abc import Sequence

import numpy as np

from afscreen.analysis.evidence import compressed, interval_input
from afscreen.analysis.network import Network, log_chances
from afscreen.analysis.observation import Observation
from afscreen.analysis.samples import median
from afscreen_gateware.common.arrays import Floats

# Samples of the trace to each sample of the waves, to each column of the timing, and to each of
# the networks' last frames.
_WAVE_STEP, _TIMING_STEP, _FRAME_STEP = 2, 32, 64


def trace_opinion(seen: Observation, networks: Sequence[Network]) -> Floats:
    """Their mean log probability of each class. They are shown the trace, the usual beat repeated
    and the difference, and beside those the intervals and the shape of the nearest beat."""
    shapes = seen.shapes
    upright = shapes.upright_mv / shapes.qrs_mv
    repeated = shapes.repeated_mv * seen.trace.usable / shapes.qrs_mv
    length = len(upright) // _FRAME_STEP * _FRAME_STEP
    waves = compressed(np.array([upright, repeated, upright - repeated])[:, :length:_WAVE_STEP])

    frames = np.arange(0, length, _TIMING_STEP) + _TIMING_STEP // 2
    nearest = np.searchsorted((shapes.beats[1:] + shapes.beats[:-1]) / 2, frames)
    timing = _per_beat(seen)[:, nearest] * seen.trace.usable[frames]
    scores = np.hstack([network(waves, timing) for network in networks])
    return np.asarray(log_chances(scores).mean(axis=1))


def _per_beat(seen: Observation) -> Floats:
    rhythm, shapes = seen.rhythm, seen.shapes
    usual_s = median(rhythm.rr_s)
    rr_s = np.where(rhythm.whole, np.diff(rhythm.beats_s), usual_s)
    before = interval_input(np.append(usual_s, rr_s))
    after = np.roll(before[1:3], -1, axis=1)
    unlike = np.sqrt(np.abs(1 - np.array([shapes.likeness, shapes.twin_likeness])))
    return np.vstack([before, after, 3 * unlike, shapes.p_likeness, np.ones(len(seen.beats))])
