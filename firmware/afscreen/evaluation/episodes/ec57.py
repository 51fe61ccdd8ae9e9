"""Comparing found episodes with labelled ones, by duration and by count."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from afscreen.analysis.episodes.result import SUSTAINED_S, AfReport, Period
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.episodes.records import AF, FLUTTER, UNKNOWN
from afscreen_gateware.common.arrays import Floats, Indices, Mask, mask_of, runs

# Time is compared in ticks of this length, far shorter than a beat.
TICK_S = 0.1


@dataclass(frozen=True)
class Comparison:
    """Sums for one record, or for many. Flutter, and time with no rhythm label, are not scored.

    Attributes:
        labelled_s, found_s, agreed_s: Time in AF by the labels, by the detector and by both.
            Labelled AF that was called unreadable is missed.
        labelled, labelled_found: Labelled episodes of 30 s or more, and those that a found one
            overlaps.
        found, found_true: Found episodes of 30 s or more, and those that overlap a labelled one.
    """

    scored_s: float
    unreadable_s: float
    labelled_s: float
    found_s: float
    agreed_s: float
    labelled: int
    labelled_found: int
    found: int
    found_true: int

    @classmethod
    def total(cls, each: Sequence["Comparison"]) -> "Comparison":
        return cls(*(sum(getattr(one, field.name) for one in each) for field in fields(cls)))


@dataclass(frozen=True)
class Outcome:
    """One record's comparison.

    Attributes:
        burden_error: The found burden less the labelled one, as shares.
        onset_errors, end_errors: For each labelled episode of 30 s or more that was found, how
            many beats lie between its edge and the nearest found one. An edge counts only if 30 s
            of another rhythm lie beyond it: the labels also break AF at each ventricular run.
    """

    record: str
    sums: Comparison
    burden_error: float
    onset_errors: tuple[int, ...]
    end_errors: tuple[int, ...]


def compare(record: str, report: AfReport, labels: Annotations, beats_s: Floats) -> Outcome:
    """`beats_s` are the beats in which the edges' errors are counted."""
    ticks = round(report.duration_s / TICK_S)
    ends_s = [*labels.changes_s[1:], report.duration_s][: len(labels.changes_s)]
    spans = list(zip(labels.rhythms, map(Period, labels.changes_s, ends_s), strict=True))
    labelled = _covered([span for rhythm, span in spans if rhythm == AF], ticks)
    scored = _covered([span for rhythm, span in spans if rhythm not in (FLUTTER, UNKNOWN)], ticks)
    readable = ~_covered(report.unreadable, ticks)
    found = _covered(report.episodes, ticks)
    true_episodes = _sustained(labelled)
    caught = [(start, stop) for start, stop in true_episodes if found[start:stop].any()]
    calls = [
        labelled[start:stop].any()
        for start, stop in _sustained(found)
        if labelled[start:stop].any() or scored[start:stop].all()
    ]
    in_af = found & readable & scored
    sums = Comparison(
        scored_s=_seconds(scored),
        unreadable_s=_seconds(scored & ~readable),
        labelled_s=_seconds(labelled),
        found_s=_seconds(in_af),
        agreed_s=_seconds(in_af & labelled),
        labelled=len(true_episodes),
        labelled_found=len(caught),
        found=len(calls),
        found_true=int(sum(calls)),
    )
    burden = sums.found_s / max(sums.scored_s - sums.unreadable_s, TICK_S)
    margin = round(SUSTAINED_S / TICK_S)
    starts, stops = runs(found)

    def without_af(first: int) -> bool:
        beyond = slice(max(first, 0), first + margin)
        return int(np.count_nonzero(scored[beyond] & ~labelled[beyond])) == margin

    def errors(true_edges: list[int], found_edges: Indices) -> tuple[int, ...]:
        found_s = np.asarray(found_edges * TICK_S, dtype=np.float64)
        return tuple(_beats_to_nearest(edge * TICK_S, found_s, beats_s) for edge in true_edges)

    return Outcome(
        record,
        sums,
        burden - sums.labelled_s / max(sums.scored_s, TICK_S),
        errors([start for start, _ in caught if without_af(start - margin)], starts),
        errors([stop for _, stop in caught if without_af(stop)], stops),
    )


def _covered(periods: Sequence[Period], ticks: int) -> Mask:
    edges_s = np.array([(period.start_s, period.end_s) for period in periods]).reshape(-1, 2)
    starts, stops = np.rint(edges_s.T / TICK_S).astype(np.intp)
    return mask_of(starts, stops, ticks)


def _seconds(ticks: Mask) -> float:
    return int(np.count_nonzero(ticks)) * TICK_S


def _sustained(in_af: Mask) -> list[tuple[int, int]]:
    spans = zip(*(edges.tolist() for edges in runs(in_af)), strict=True)
    return [(start, stop) for start, stop in spans if (stop - start) * TICK_S >= SUSTAINED_S]


def _beats_to_nearest(edge_s: float, found_s: Floats, beats_s: Floats) -> int:
    nearest_s = found_s[np.abs(found_s - edge_s).argmin()]
    return round(float(np.ptp(np.interp([edge_s, nearest_s], beats_s, np.arange(len(beats_s))))))
