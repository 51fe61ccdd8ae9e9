"""A strip as the classifiers will see it: measured once, and then used by every later stage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afscreen.analysis.beat_typing import beat_input
from afscreen.analysis.beat_votes import voter_input
from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.evidence import measurements
from afscreen.analysis.model import Answer
from afscreen.analysis.network import Network
from afscreen.analysis.observation import Observation
from afscreen.analysis.quality import signal_problem
from afscreen.evaluation.outcomes import BEAT_TOLERANCE_S
from afscreen.evaluation.splits import fold_of
from afscreen.training.strips import Recorder, Strip
from afscreen_gateware.common.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Readers:
    """The networks that are fitted before any case is measured."""

    detector: Network
    intervals: Network


@dataclass(frozen=True, eq=False)
class BeatCase:
    """What the typing network learns from.

    Attributes:
        rows: `beat_input`, turned so that there is a row for each beat.
        kinds: For each beat, the `Beat` flags of what it may be.
    """

    patient: str
    recorder: Recorder
    answers: tuple[Answer, ...]
    rows: NDArray[np.float16]
    kinds: Indices

    @property
    def fold(self) -> int:
        return fold_of(self.patient)


@dataclass(frozen=True, eq=False)
class Case(BeatCase):
    """What the trees and the blend learn from too."""

    as_recorded: bool
    usable_s: float
    beats_s: Floats
    features: Floats
    af_log_odds: float
    voter_rows: NDArray[np.float16]


def beat_case(strip: Strip, detector: Network) -> BeatCase | None:
    """None if the quality gate refuses the strip, as no classifier would then see it."""
    seen = Observation.of(device_view(strip.ecg_mv, FS), detector)
    return None if signal_problem(seen) else _beat_case(strip, seen)


def case(strip: Strip, readers: Readers) -> Case | None:
    """None if the quality gate refuses the strip."""
    seen = Observation.of(device_view(strip.ecg_mv, FS), readers.detector)
    if signal_problem(seen):
        return None
    features, af_log_odds = measurements(seen, readers.intervals)
    return Case(
        **vars(_beat_case(strip, seen)),
        as_recorded=strip.as_recorded,
        usable_s=seen.trace.usable_s,
        beats_s=seen.rhythm.beats_s,
        features=features,
        af_log_odds=af_log_odds,
        voter_rows=voter_input(seen).astype(np.float16),
    )


def _beat_case(strip: Strip, seen: Observation) -> BeatCase:
    found_s = seen.rhythm.beats_s
    kinds = np.full(len(found_s), strip.otherwise, dtype=np.intp)
    # Each known beat labels only the nearest one found, so that a beat found twice is false once.
    apart_s = np.abs(strip.beats_s[:, None] - found_s)
    matched = apart_s.min(axis=1) < BEAT_TOLERANCE_S
    kinds[apart_s.argmin(axis=1)[matched]] = strip.kinds[matched]
    rows = np.ascontiguousarray(beat_input(seen.dominant, seen.rhythm).T, dtype=np.float16)
    return BeatCase(strip.patient, strip.recorder, strip.answers, rows, kinds)
