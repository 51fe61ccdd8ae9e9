"""Stretches of real rhythm from PhysioNet's beat labels, as cycle lengths in ms.

The labels mark the ventricles' beats. Outside AF and flutter the atrium keeps the same time.
"""

from collections.abc import Iterator

import numpy as np

from afscreen.evaluation.annotations import Annotations
from afscreen_gateware import parameters as p
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.events import Condition, Event
from afscreen_gateware.model.conditions import Persistence
from afscreen_gateware.model.interpretation import Evidence, Interpreter
from afscreen_gateware.settings import Settings

HALF_HOUR_S = 1800
#: A healthy stretch may have this many odd beats, and no pause or hole in its labels.
_ODD_BEATS = 5
_LONGEST_CYCLE_MS = 2000
#: Where beats have no types, one that is this much shorter than the last counts as odd.
_PREMATURE = 0.8
#: As in afpdb, a stretch is far from AF if there is none for 45 minutes on each side.
_FAR_S = 45 * 60
_SHORTEST_AF_S = 30


def cycles_ms(record: Annotations, start_s: float, stop_s: float) -> Floats:
    return 1000 * np.diff(record.beats_in(start_s, stop_s))


def _labelled_from_s(record: Annotations) -> float:
    """The time before a record's first rhythm label may be AF: ltafdb 64 has 19 hours of it."""
    return float(record.changes_s[0]) if record.rhythms else 0.0


def _stretches(record: Annotations, length_s: float) -> Iterator[tuple[float, float]]:
    for start_s in np.arange(_labelled_from_s(record), record.beats_s[-1] - length_s + 5, length_s):
        yield float(start_s), float(start_s + length_s)


def healthy(record: Annotations, length_s: float) -> Iterator[Floats]:
    """Sinus rhythm, however much it varies, with hardly an extra beat."""
    for start_s, stop_s in _stretches(record, length_s):
        cycles = cycles_ms(record, start_s, stop_s)
        if record.normal.all():
            odd = np.sum(cycles[1:] < _PREMATURE * cycles[:-1])
        else:
            odd = np.sum(~record.normal[slice(*np.searchsorted(record.beats_s, [start_s, stop_s]))])
        whole = cycles.sum() > 990 * length_s and cycles.max() <= _LONGEST_CYCLE_MS
        if whole and odd <= _ODD_BEATS and record.rhythms_in(start_s, stop_s) <= {"N", "SBR"}:
            yield cycles


def _episodes(record: Annotations, rhythm: str, shortest_s: float) -> list[tuple[float, float]]:
    ends_s = [*record.changes_s[1:], record.beats_s[-1]]
    spans = zip(record.changes_s, ends_s, record.rhythms, strict=False)
    return [
        (start, end) for start, end, name in spans if name == rhythm and end - start >= shortest_s
    ]


def bigeminy(record: Annotations) -> Iterator[Floats]:
    """Half a minute or more of atrial bigeminy, with the two minutes on each side."""
    for start_s, _ in _episodes(record, "AB", 30):
        if "AFIB" not in record.rhythms_in(start_s - 120, start_s + 150):
            yield cycles_ms(record, start_s - 120, start_s + 150)


def before_onsets(record: Annotations) -> Iterator[Floats]:
    """The half hour before each AF of 30 s or more, if that half hour has none."""
    last_end_s = _labelled_from_s(record)
    for start_s, end_s in _episodes(record, "AFIB", 0):
        if start_s - last_end_s >= HALF_HOUR_S and end_s - start_s >= _SHORTEST_AF_S:
            yield cycles_ms(record, start_s - HALF_HOUR_S, start_s)
        last_end_s = end_s


def far_from_af(record: Annotations) -> Iterator[Floats]:
    """Half hours, with whatever extra beats they hold."""
    for start_s, stop_s in _stretches(record, HALF_HOUR_S):
        cycles = cycles_ms(record, start_s, stop_s)
        calm = "AFIB" not in record.rhythms_in(start_s - _FAR_S, stop_s + _FAR_S)
        if calm and cycles.sum() > 900 * HALF_HOUR_S:
            yield cycles


def starts_rhythm_condition(cycles: Floats) -> bool:
    """By the engine's last two steps alone, as if it had found every beat and timed it exactly."""
    settings, judged, conditions = Settings(), Interpreter(None), Persistence()
    until_window_ms = 0
    for cl_ms in np.rint(cycles).astype(int).tolist():
        beat = Event(0, beat=True, cl_ms=cl_ms if cl_ms <= p.MAX_CL_MS else 0)
        judged.add_features(beat, Evidence(0, 0, 0, 0), settings)
        judged.judge(settings, may_learn=False)
        until_window_ms -= min(cl_ms, p.MAX_CL_MS)
        while until_window_ms < 0:
            until_window_ms += p.HOP * p.SAMPLE_MS
            conditions.update(judged.causes(conditions.present), held=Condition(0))
        if Condition.RHYTHM in conditions.present:
            return True
    return False
