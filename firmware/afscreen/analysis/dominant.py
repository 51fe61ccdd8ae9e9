"""The patient's own beat, told from extra beats even where half of the beats are extra."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afscreen.analysis.samples import median, snippets
from afscreen.analysis.shape import BEAT, QRS, TINY, BeatShapes, aligned, span, unit_rows
from afscreen_gateware.common.arrays import Floats, Indices, Mask

# Long enough to hold a wide QRS complex.
WIDE_QRS = span(-80, 120)
# Beats that correlate this well have the same origin.
SAME_ORIGIN = 0.85
# Extra beats come early, so a beat's vote grows with the wait before it, up to this many mean ones.
LONGEST_WAIT = 1.3


@dataclass(frozen=True, eq=False)
class DominantShapes(BeatShapes):
    """Beat shapes whose usual beat is made only of the `members`, the beats of the main shape."""

    members: Mask

    @classmethod
    def find(cls, clean_mv: Floats, beats: Indices) -> "DominantShapes":
        """Needs at least two beats."""
        rr = np.diff(beats)
        votes = np.minimum(np.append(1, rr / rr.mean()), LONGEST_WAIT) ** 2
        rows = unit_rows(snippets(clean_mv, beats, WIDE_QRS))
        alike = rows @ rows.T > SAME_ORIGIN
        leader = int((alike @ votes).argmax())
        alike[leader, leader] = True
        usual = snippets(clean_mv, beats[alike[leader]], QRS).mean(axis=0)
        sign = 1 if usual.max() >= -usual.min() else -1
        upright = sign * clean_mv
        beats = aligned(upright, beats, sign * usual)
        rows = unit_rows(snippets(upright, beats, WIDE_QRS))
        likeness = rows @ unit_rows(rows[alike[leader]].mean(axis=0))
        return cls(upright, beats, likeness >= min(SAME_ORIGIN, likeness.max()))

    @cached_property
    def usual_beat_mv(self) -> Floats:
        return median(snippets(self.upright_mv, self.beats[self.members], BEAT))

    @cached_property
    def qrs_mv(self) -> float:
        return float(np.ptp(self.usual_beat_mv[QRS - BEAT[0]])) + TINY
