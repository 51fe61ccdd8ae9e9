"""Timings from the beat and rhythm labels of day-long records."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from numpy.random import Generator

from afscreen.analysis.result import BeatKind
from afscreen.evaluation.annotations import EXTRA_SYMBOLS, Annotations
from afscreen.evaluation.episodes.records import AF, FLUTTER, UNKNOWN
from afscreen.training import scripts
from afscreen.training.augment import log_uniform
from afscreen.training.examples import EARLY, MAX_RR_S, UNEVEN, unevenness
from afscreen.training.timings import MIN_RR_S, TIMING_S, Origin, Timing

MIN_BEATS = 30
# Of each patient and kind: fewer would be learnt by heart, and more would only take memory.
MIN_WINDOWS, MAX_WINDOWS = 3, 200
# A window is known for its extra beats if it has this many of one kind.
MANY_EXTRA_BEATS = 6
# These can't be laid, or don't say what the atria do.
_DOUBTFUL = {FLUTTER, UNKNOWN, "VFL", "VF", "VFIB", "ASYS", "NOISE", "P"}
# Labels break AF at each slow stretch and ventricular run, though the atria go on fibrillating.
_BREAKS_IN_AF = {"SBR", "VT", "IVR", "B", "T"}


class Kind(Enum):
    AF = auto()
    CHANGE = auto()  # AF starts or ends.
    ATRIAL = auto()
    VENTRICULAR = auto()
    UNEVEN = auto()
    STEADY = auto()


class RealTimings:
    """Windows of annotated records, by kind of rhythm and then by patient."""

    def __init__(self, records: Sequence[Annotations], rng: Generator) -> None:
        self._kinds: dict[Kind, list[list[Timing]]] = defaultdict(list)
        for annotations in records:
            own = defaultdict(list)
            for start_s in range(0, int(annotations.beats_s.max(initial=0)), TIMING_S):
                if timing := _window(annotations, start_s):
                    own[_kind_of(timing)].append(timing)
            for kind, timings in own.items():
                if len(timings) >= MIN_WINDOWS:
                    kept = rng.permutation(len(timings))[:MAX_WINDOWS]
                    self._kinds[kind].append([timings[at] for at in kept])

    def draw(self, kind: Kind, rng: Generator) -> Timing:
        """A window at another rate. A script stands in where the records have none of the kind."""
        patients = self._kinds[kind]
        if not patients:
            stand_ins = {Kind.AF: scripts.fibrillation, Kind.CHANGE: scripts.paroxysm}
            return stand_ins.get(kind, scripts.extra_beats)(rng)
        timings = patients[rng.integers(len(patients))]
        timing = timings[rng.integers(len(timings))]
        shortest = max(0.85, MIN_RR_S / np.diff(timing.times_s).min())
        return replace(timing, times_s=timing.times_s * log_uniform(rng, shortest, 1.25))


def _window(annotations: Annotations, start_s: int) -> Timing | None:
    """None unless the labels say what the atria do at every beat."""
    span_s = start_s, start_s + TIMING_S
    times_s, symbols = annotations.beats_in(*span_s), annotations.symbols_in(*span_s)
    rhythms, rr_s = annotations.rhythms_in(*span_s), np.diff(times_s)
    if len(times_s) < MIN_BEATS or np.ptp(times_s) < TIMING_S - 2 * MAX_RR_S:
        return None
    if not rhythms or rhythms & _DOUBTFUL or (AF in rhythms and rhythms & _BREAKS_IN_AF):
        return None
    changes = np.searchsorted(annotations.changes_s, times_s) - 1
    if changes[0] < 0 or not MIN_RR_S < rr_s.min() <= rr_s.max() < MAX_RR_S:
        return None
    in_af = np.array([annotations.rhythms[change] == AF for change in changes.tolist()])
    if not len(symbols):  # Where nobody typed the beats, the early ones pass for atrial.
        symbols = np.where(np.append(np.inf, rr_s) < EARLY * np.median(rr_s), "A", "N")
    origins = np.where(
        np.isin(symbols, EXTRA_SYMBOLS[BeatKind.ATRIAL]), Origin.ATRIAL, Origin.SINUS
    )
    origins[in_af] = Origin.JUNCTIONAL
    origins[np.isin(symbols, EXTRA_SYMBOLS[BeatKind.VENTRICULAR])] = Origin.VENTRICULAR
    return Timing.of(times_s - start_s, origins, in_af)


def _kind_of(timing: Timing) -> Kind:
    if timing.in_af.any():
        return Kind.AF if timing.in_af.all() else Kind.CHANGE
    atrial, ventricular = (
        np.count_nonzero(timing.origins == origin) for origin in (Origin.ATRIAL, Origin.VENTRICULAR)
    )
    if max(atrial, ventricular) >= MANY_EXTRA_BEATS:
        return Kind.ATRIAL if atrial >= ventricular else Kind.VENTRICULAR
    return Kind.UNEVEN if unevenness(np.diff(timing.times_s)) > UNEVEN else Kind.STEADY
