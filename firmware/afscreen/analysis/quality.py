"""The signal-quality gate: faults that are plain without a model, and so hold for both methods."""

import numpy as np
from numpy.typing import ArrayLike

from afscreen.analysis.conditioning import FS, Trace, device_view
from afscreen.analysis.observation import Observation
from afscreen.analysis.result import Reason
from afscreen.analysis.samples import block_rows, checked, median

# More than a third of a screen gone leaves less than the 20 s that a verdict needs.
MAX_UNUSABLE_SHARE = 1 / 3
MAX_CLIPPED_SHARE = 0.2
# Dropped samples are bridged one by one, but this many of them distort every beat.
MAX_LOST_SHARE = 0.25
# Seven counts: anything smaller is the converter's own noise, or what is left of mains hum.
MIN_QRS_MV = 0.03
# Heartbeats resemble one another; the peaks of noise don't.
MIN_TWIN_LIKENESS = 0.8
# A trace that swings this much each second could be hiding beats.
MIN_NOISE_MV = 0.15
MIN_RATE_BPM = 20
MAX_RATE_BPM = 280
# A heart at 30 bpm needs this long to show its rate.
MIN_RATE_S = 10

LIVE_S = 4
# Two beats at 30 bpm need this long; before that there is nothing to say.
MIN_LIVE_S = 2.5
# The share of the QRS height at which what lies between the beats starts to hide them.
MAX_LIVE_FLOOR = 0.04
MAX_LIVE_SWING = 3.0


def signal_problem(seen: Observation) -> Reason | None:
    """Why a recording can't be read at all, or None."""
    trace = seen.trace
    if not len(trace.usable):
        return Reason.NO_CONTACT
    if (
        1 - trace.usable.mean() > MAX_UNUSABLE_SHARE
        or trace.clipped.mean() > MAX_CLIPPED_SHARE
        or trace.lost.mean() > MAX_UNUSABLE_SHARE
        or (trace.lost & trace.usable).mean() > MAX_LOST_SHARE
    ):
        causes = {
            Reason.LOST_SAMPLES: trace.lost,
            Reason.CLIPPING: trace.clipped,
            Reason.NO_CONTACT: trace.flat,
        }
        return max(causes, key=lambda cause: np.count_nonzero(causes[cause]))
    rate_bpm = seen.rhythm.heart_rate_bpm
    if rate_bpm is None and trace.duration_s < MIN_RATE_S:
        return Reason.TOO_SHORT
    if rate_bpm is None or rate_bpm < MIN_RATE_BPM or seen.shapes.qrs_mv < MIN_QRS_MV:
        return _why_no_beats(trace)
    if rate_bpm > MAX_RATE_BPM or median(seen.shapes.twin_likeness) < MIN_TWIN_LIKENESS:
        return Reason.NOISE
    return None


def live_problem(ecg_mv: ArrayLike, fs: float) -> Reason | None:
    """What to coach on in the last four seconds: CLIPPING, NOISE, NO_BEATS or nothing."""
    samples, fs = checked(ecg_mv, fs)
    if len(samples) < MIN_LIVE_S * fs:
        return None
    seen = Observation.of(device_view(samples[-round(LIVE_S * fs) :], fs))
    trace = seen.trace
    if trace.clipped.mean() > MAX_CLIPPED_SHARE / 2:
        return Reason.CLIPPING
    swing_mv = np.ptp(trace.clean_mv)
    if not len(seen.beats) or seen.shapes.qrs_mv < MIN_QRS_MV:
        return _why_no_beats(trace)
    # At high rates the waves themselves fill the trace, but then the beats are alike.
    alike = median(seen.shapes.twin_likeness)
    floor = median(np.abs(np.diff(trace.clean_mv))) / seen.shapes.qrs_mv
    if (
        swing_mv > MAX_LIVE_SWING * seen.shapes.qrs_mv
        or (floor > MAX_LIVE_FLOOR and alike < 0.95)
        or (len(seen.beats) > 2 and alike < MIN_TWIN_LIKENESS - 0.1)
    ):
        return Reason.NOISE
    return None


def _why_no_beats(trace: Trace) -> Reason:
    swing_mv = median(np.ptp(block_rows(trace.clean_mv, FS), axis=1))
    return Reason.NOISE if swing_mv > MIN_NOISE_MV else Reason.NO_BEATS
