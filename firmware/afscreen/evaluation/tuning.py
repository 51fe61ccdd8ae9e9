"""The paper's search over the three thresholds of the classic method."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from afscreen.analysis import classic
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.model import shipped_model
from afscreen.analysis.observation import Observation
from afscreen.analysis.result import MIN_SIGNAL_S
from afscreen.analysis.rhythm import Rhythm
from afscreen.analysis.samples import checked
from afscreen.analysis.screening import classic_problem
from afscreen.errors import AfscreenError
from afscreen.evaluation.folders import Record, Window, windows
from afscreen.evaluation.outcomes import ratio
from afscreen.evaluation.reference import Label
from afscreen_gateware.common.arrays import Floats

# Each range includes the paper's value.
R_WAVE = np.arange(5, 66, 6) / 100
INTERVAL = np.arange(3, 32, 2) / 100
IRREGULAR = np.arange(5, 81, 5) / 100

#: By the three thresholds, by truth (no AF, AF) and by answer (no AF, AF, no heart rate).
Counts = NDArray[np.int64]
_SHAPE = (len(R_WAVE), len(INTERVAL), len(IRREGULAR), 2, 3)


class Criterion(StrEnum):
    DISTANCE = "distance"
    ACCURACY = "accuracy"


@dataclass(frozen=True)
class Statistics:
    """The paper's Table 1. A run with no heart rate counts as wrong in every rate."""

    thresholds: ClassicThresholds
    accuracy: float
    sensitivity: float
    one_minus_specificity: float
    distance: float
    true_positives: int
    true_negatives: int
    false_positives: int
    false_negatives: int
    heart_rate_errors: int
    runs: int


@dataclass(frozen=True, eq=False)
class Search:
    """The best set, where it was found and on held-out patients, and every set's ROC point."""

    best: Statistics
    held_out: Statistics | None
    one_minus_specificity: Floats
    sensitivity: Floats


def search(records: Iterable[Record], by: Criterion, lead: str | None = None) -> Search:
    searched, held_out = np.zeros((2, *_SHAPE), dtype=np.int64)
    for record in records:
        for window in windows(record, lead):
            _count(window, held_out if record.held_out else searched)
    if not (_has_both(searched) and _has_both(held_out)):  # Too few patients to spare any.
        searched, held_out = searched + held_out, 0 * held_out
    if not _has_both(searched):
        raise AfscreenError("the search needs readable windows of 20 s both with and without AF")

    sensitivity = searched[..., 1, 1] / searched[..., 1, :].sum(axis=-1)
    false_share = 1 - searched[..., 0, 0] / searched[..., 0, :].sum(axis=-1)
    cost = np.hypot(false_share, 1 - sensitivity)
    if by is Criterion.ACCURACY:  # The distance, which is under 2, only breaks ties.
        cost -= 2 * (searched[..., 0, 0] + searched[..., 1, 1])
    best = _middle_of(np.argwhere(cost == cost.min()))
    thresholds = ClassicThresholds(
        float(R_WAVE[best[0]]), float(INTERVAL[best[1]]), float(IRREGULAR[best[2]])
    )
    return Search(
        statistics_of(thresholds, searched[best]),
        statistics_of(thresholds, held_out[best]) if held_out.any() else None,
        false_share.ravel(),
        sensitivity.ravel(),
    )


def _count(window: Window, counts: Counts) -> None:
    if window.label in (None, Label.NOISY):
        return
    view_mv = device_view(*checked(window.ecg_mv, window.fs))
    seen = Observation.of(view_mv)
    if seen.trace.usable_s < MIN_SIGNAL_S or classic_problem(seen, shipped_model()):
        return
    output_mv = classic.preprocess(view_mv, seen.trace.usable)
    for r_wave, own in zip(R_WAVE, counts[..., int(window.label is Label.AF), :], strict=True):
        rhythm = Rhythm.of(classic.find_r_waves(output_mv, r_wave), seen.trace.usable, FS)
        if rhythm.heart_rate_bpm is None:
            own[..., 2] += 1
            continue
        shares = [rhythm.share_of_intervals(classic.irregular_beats(rhythm, i)) for i in INTERVAL]
        positive = np.array(shares)[:, None] > IRREGULAR
        own[..., 1] += positive
        own[..., 0] += ~positive


def _has_both(counts: Counts) -> bool:
    return bool(counts[0, 0, 0].sum(axis=-1).all())


def _middle_of(tied: NDArray[np.intp]) -> tuple[int, ...]:
    """Of equally good sets the central one, which is the least likely to be on an edge."""
    return tuple(tied[np.linalg.norm(tied - tied.mean(axis=0), axis=1).argmin()])


def statistics_of(thresholds: ClassicThresholds, counts: Counts) -> Statistics:
    """`counts` is by truth (no AF, AF) and by answer (no AF, AF, no heart rate)."""
    (true_negatives, false_positives, _), (false_negatives, true_positives, _) = counts.tolist()
    sensitivity = ratio(true_positives, int(counts[1].sum()))
    false_share = 1 - ratio(true_negatives, int(counts[0].sum()))
    return Statistics(
        thresholds=thresholds,
        accuracy=(true_positives + true_negatives) / int(counts.sum()),
        sensitivity=sensitivity,
        one_minus_specificity=false_share,
        distance=float(np.hypot(false_share, 1 - sensitivity)),
        true_positives=true_positives,
        true_negatives=true_negatives,
        false_positives=false_positives,
        false_negatives=false_negatives,
        heart_rate_errors=int(counts[:, 2].sum()),
        runs=int(counts.sum()),
    )
