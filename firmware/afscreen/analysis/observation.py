"""Everything that is measured on one recording before any judgement is made."""

from dataclasses import dataclass
from functools import cached_property

from afscreen.analysis.beats import find_beats, shipped_detector
from afscreen.analysis.conditioning import FS, Trace, condition
from afscreen.analysis.dominant import DominantShapes
from afscreen.analysis.network import Network
from afscreen.analysis.rhythm import Rhythm, interval_features
from afscreen.analysis.shape import BeatShapes, shape_features
from afscreen_gateware.common.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Observation:
    """A trace and its beats. `shapes` and `features` need a rhythm that has a heart rate."""

    trace: Trace
    beats: Indices
    rhythm: Rhythm

    @classmethod
    def of(cls, view_mv: Floats, detector: Network | None = None) -> "Observation":
        trace = condition(view_mv)
        beats = find_beats(trace.clean_mv, FS, detector or shipped_detector())
        beats = beats[trace.usable[beats]]
        return cls(trace, beats, Rhythm.of(beats, trace.usable, FS))

    @cached_property
    def shapes(self) -> BeatShapes:
        return BeatShapes.of(self.trace, self.beats)

    @cached_property
    def dominant(self) -> DominantShapes:
        return DominantShapes.find(self.trace.clean_mv, self.beats)

    @cached_property
    def features(self) -> dict[str, float]:
        return interval_features(self.rhythm.rr_s) | shape_features(self.trace, self.shapes)
