"""The figures for a folder, on the patients that the model has not seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from afscreen.analysis.episodes.detector import AfDetector
from afscreen.analysis.episodes.intervals import Interval, judged_intervals
from afscreen.analysis.episodes.model import EpisodeModel
from afscreen.analysis.episodes.report import Tally
from afscreen.analysis.episodes.result import AfReport
from afscreen.analysis.episodes.signs import WAVE_ROWS
from afscreen.analysis.episodes.tracking import EpisodeTracker
from afscreen.analysis.streams import pieces_of
from afscreen.errors import AfscreenError
from afscreen.evaluation.episodes.ec57 import Comparison, Outcome, compare
from afscreen.evaluation.episodes.records import LongRecord, long_records
from afscreen_gateware.common.arrays import Floats

# In beat labels, a longer interval is a stretch that their authors could not read.
MAX_LABELLED_RR_S = 6.0

Track = Callable[[Sequence[LongRecord]], Iterable[LongRecord]]


@dataclass(frozen=True)
class EpisodeFigures:
    """Gross figures: every second, and every episode, weighs the same. None if there is no case.

    Attributes:
        timing_only: How many of the records had no signal, and were judged by beat times alone.
        left_out: How many records were of patients that the model was fitted on.
        burden_error: The mean, over records, of how far the burden is from the labelled one.
        onset_error_beats, end_error_beats: Medians.
    """

    algorithm: str
    records: int
    timing_only: int
    left_out: int
    hours: float
    af_hours: float
    duration_sensitivity: float | None
    duration_predictivity: float | None
    duration_specificity: float | None
    episode_sensitivity: float | None
    episode_predictivity: float | None
    burden_error: float
    onset_error_beats: float | None
    end_error_beats: float | None
    unreadable_share: float | None
    outcomes: tuple[Outcome, ...]


def evaluate(
    folder: Path,
    model: EpisodeModel,
    lead: str | None = None,
    include_seen: bool = False,
    track: Track = iter,
) -> EpisodeFigures:
    records = long_records(folder)
    if not records:
        raise AfscreenError(f"{folder} holds no .atr rhythm labels, and is not afpdb or aftdb")
    known = {record.patient for record in records if record.fingerprint in model.seen}
    chosen = [record for record in records if include_seen or record.patient not in known]
    if not chosen:
        raise AfscreenError(f"the model was fitted on every patient in {folder}: name another")
    outcomes = [_outcome(record, model, lead) for record in track(chosen)]
    timing_only = sum(not record.leads for record in chosen)
    return figures_of(outcomes, model.algorithm, timing_only, len(records) - len(chosen))


def figures_of(
    outcomes: Sequence[Outcome], algorithm: str, timing_only: int = 0, left_out: int = 0
) -> EpisodeFigures:
    sums = Comparison.total([outcome.sums for outcome in outcomes])
    without_af_s = sums.scored_s - sums.labelled_s
    return EpisodeFigures(
        algorithm=algorithm,
        records=len(outcomes),
        timing_only=timing_only,
        left_out=left_out,
        hours=sums.scored_s / 3600,
        af_hours=sums.labelled_s / 3600,
        duration_sensitivity=_share(sums.agreed_s, sums.labelled_s),
        duration_predictivity=_share(sums.agreed_s, sums.found_s),
        duration_specificity=_share(without_af_s - (sums.found_s - sums.agreed_s), without_af_s),
        episode_sensitivity=_share(sums.labelled_found, sums.labelled),
        episode_predictivity=_share(sums.found_true, sums.found),
        burden_error=float(np.mean([abs(outcome.burden_error) for outcome in outcomes])),
        onset_error_beats=_median([n for outcome in outcomes for n in outcome.onset_errors]),
        end_error_beats=_median([n for outcome in outcomes for n in outcome.end_errors]),
        unreadable_share=_share(sums.unreadable_s, sums.scored_s),
        outcomes=tuple(outcomes),
    )


def report_of_beats(beats_s: Floats, model: EpisodeModel) -> AfReport:
    """What the detector makes of beat times with no waveform."""
    rr_s = np.diff(beats_s, prepend=np.nan)
    rr_s[(rr_s > MAX_LABELLED_RR_S) | (rr_s <= 0)] = np.nan
    tally = Tally()
    intervals = judged_intervals(model, beats_s, rr_s, np.zeros((WAVE_ROWS, len(beats_s))))
    episodes = EpisodeTracker(tally.add).finish(intervals)
    return tally.report(episodes, float(beats_s[-1]), model.algorithm)


def _outcome(record: LongRecord, model: EpisodeModel, lead: str | None) -> Outcome:
    labels = record.annotations()
    if not record.leads:
        if not len(labels.beats_s):
            raise AfscreenError(f"{record.parts[0]} has neither a signal nor labelled beats")
        return compare(record.name, report_of_beats(labels.beats_s, model), labels, labels.beats_s)
    recording, tally, beats_s = record.recording(lead), Tally(), []

    def count(interval: Interval) -> None:
        tally.add(interval)
        beats_s.append(interval.end_s)

    detector = AfDetector(recording.fs, model, count)
    episodes = detector.run(pieces_of(recording.ecg_mv, recording.fs))
    report = tally.report(episodes, detector.fed_s, model.algorithm)
    return compare(record.name, report, labels, np.array(beats_s))


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None


def _median(values: list[int]) -> float | None:
    return float(np.median(values)) if values else None
