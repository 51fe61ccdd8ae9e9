"""Which beats are premature atrial ones, and which intervals are normal-to-normal."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from afscreen.analysis.pwave.beat_table import BeatTable
from afscreen_gateware.common.arrays import Floats, Mask

# Outside 24 to 240 bpm an interval is a missed or a false beat.
MIN_RR_S = 0.25
MAX_RR_S = 2.5
# A premature beat shortens the interval by at least this share ...
MIN_PREMATURITY = 0.12
# ... and by this many times the step between intervals, which breathing can make large. The step
# is taken low in its range, where frequent extra beats don't reach it.
STEPS_OF_PREMATURITY, STEP_QUANTILE = 6.5, 0.3
# Breathing never shortens one interval by this much.
SURE_PREMATURITY = 0.25
# A longer run of early beats is a change of rhythm, not extra beats.
MAX_RUN = 30
# Two intervals that sum to less than this many usual ones are one, split by a false beat.
SPLIT_INTERVAL = 1.2
# Unless the next is this many usual ones long: a true couplet resets the sinus node.
MIN_PAUSE = 1.05
# A normal interval differs from those around it by less than this many times that least share.
NN_MARGINS = 1.6
# Some ventricular beats look much like sinus ones in one lead. So an atrial beat must match the
# template as closely as the sinus beats of this trace do, but for a little aberrant conduction.
NOISE_FACTOR = 2
ABERRATION = 0.12
# The last minute gets a rate of its own if this much of it was watched.
MIN_LAST_MINUTE_S = 30


@dataclass(frozen=True, eq=False)
class Intervals:
    """For each beat, the interval that it ends and what kind that is.

    Attributes:
        watched: Clean enough for a premature beat to have been seen in it.
        normal: From one sinus beat to the next.
        atrial: Ends in a premature atrial beat.
    """

    times_s: Floats
    rr_s: Floats
    watched: Mask
    normal: Mask
    atrial: Mask

    @property
    def watched_s(self) -> float:
        return float(self.rr_s[self.watched].sum())

    @property
    def normal_s(self) -> float:
        return float(self.rr_s[self.normal].sum())


def classify(beats: BeatTable) -> Intervals:
    """An early beat is atrial if it and the beat before have the usual QRS, in a quiet trace."""
    watched = beats.quiet & (beats.rr_s > MIN_RR_S) & (beats.rr_s < MAX_RR_S)
    if np.count_nonzero(watched) < 2:
        none = np.zeros_like(watched)
        return Intervals(beats.times_s, beats.rr_s, none, none, none)
    rr_s = np.where(np.isnan(beats.rr_s), np.median(beats.rr_s[watched]), beats.rr_s)
    # Means of pairs, so that the short and long intervals of bigeminy give the rate between them.
    pairs_s = np.maximum(rr_s + np.roll(rr_s, 1), MIN_RR_S) / 2
    local_s = ndimage.median_filter(pairs_s, 11, mode="mirror")
    step = float(np.quantile(np.abs(np.diff(rr_s)) / local_s[1:], STEP_QUANTILE))
    margin = min(max(STEPS_OF_PREMATURITY * step, MIN_PREMATURITY), SURE_PREMATURITY)
    early = _early(rr_s, local_s, 1 - margin)
    sound = watched & beats.usual & np.roll(beats.usual, 1)
    sinus_mismatch = np.quantile(beats.mismatch[~early], 0.25)
    conducted = beats.mismatch < ABERRATION + NOISE_FACTOR * sinus_mismatch
    atrial = early & sound & conducted & np.roll(watched, -1) & np.roll(watched, 1)
    in_range = np.abs(rr_s - local_s) < NN_MARGINS * margin * local_s
    normal = sound & in_range & ~early & ~np.roll(early, 1)
    return Intervals(beats.times_s, beats.rr_s, watched, normal, atrial)


def atrial_parameters(intervals: Intervals) -> dict[str, float]:
    """How many atrial beats there are, how early they come, and how many came just now."""
    rr_s, atrial = intervals.rr_s, intervals.atrial
    usual_s = np.median(rr_s[intervals.normal if intervals.normal.any() else intervals.watched])
    minutes = intervals.watched_s / 60
    found = {
        "pac_per_min": int(atrial.sum()) / minutes,
        "pac_prematurity_per_min": float(np.maximum(1 - rr_s[atrial] / usual_s, 0).sum()) / minutes,
    }
    last = intervals.watched & (intervals.times_s > intervals.times_s[-1] - 60)
    if (last_s := float(rr_s[last].sum())) >= MIN_LAST_MINUTE_S:
        found["pac_last_minute"] = 60 * int(atrial[last].sum()) / last_s
    return found


def _early(rr_s: Floats, local_s: Floats, share: float) -> Mask:
    """Intervals that drop below `share` of the expected one, alone or in a run, and then pause."""
    expected_s = np.minimum(np.roll(rr_s, 1), np.maximum(local_s, np.roll(local_s, 5)))
    early = np.zeros(len(rr_s), dtype=np.bool_)
    for first in 1 + np.flatnonzero((rr_s < share * expected_s)[1:-1]):
        ahead = rr_s[first : first + MAX_RUN + 1]
        ends = (ahead[1:] >= share * expected_s[first]) & (share * ahead[1:] > ahead[:-1])
        length = int(ends.argmax()) + 1
        split = length == 2 and ahead[:2].sum() < SPLIT_INTERVAL * expected_s[first]
        stays_early = (ahead[:length] < share * expected_s[first]).all()
        if ends.any() and stays_early and not (split and ahead[2] < MIN_PAUSE * expected_s[first]):
            early[first : first + length] = True
    return early
