"""Screening every window of a labelled record."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from afscreen.analysis.beats import find_beats
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.model import Model
from afscreen.analysis.result import MIN_SIGNAL_S, BeatKind, Finding, ScreenResult, Verdict
from afscreen.analysis.samples import checked
from afscreen.analysis.screening import screen
from afscreen.evaluation.folders import Record, Window, windows
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen_gateware.common.arrays import Floats

# ANSI/AAMI EC57's match window.
BEAT_TOLERANCE_S = 0.15


@dataclass(frozen=True)
class Outcome:
    """What one window is, and what the screen said of it.

    Attributes:
        label: None where the AF answer is not scored, as in flutter.
        likeliest: The class with the largest probability; without probabilities, the verdict.
        af_score: Higher for AF: the probability, or the share of irregular intervals.
        extra_beats: How many there truly are of each kind, where that is known.
    """

    patient: str
    duration_s: float
    label: Label | None
    verdict: Verdict
    likeliest: Verdict
    af_score: float
    findings: tuple[Finding, ...] = ()
    urgent: bool = False
    rhythm: RhythmGroup | None = None
    extra_beats: Mapping[BeatKind, int] = field(default_factory=dict)
    age_years: float | None = None
    sex: str | None = None

    @classmethod
    def of(
        cls, patient: str, duration_s: float, label: Label | None, result: ScreenResult
    ) -> "Outcome":
        p = result.probabilities
        likeliest = Verdict(max(p, key=p.__getitem__)) if p else result.verdict
        score = p.get(Verdict.AF, result.irregular_fraction)
        return cls(
            patient,
            duration_s,
            label,
            result.verdict,
            likeliest,
            score,
            result.findings,
            result.urgent,
        )


@dataclass(frozen=True)
class BeatCounts:
    found: int = 0
    missed: int = 0
    false: int = 0

    @classmethod
    def of(cls, true_s: Floats, detected_s: Floats) -> "BeatCounts":
        """Match two rising lists of times one to one, so that a beat reported twice is an error."""
        found = at = 0
        for beat_s in true_s:
            at = max(at, int(np.searchsorted(detected_s, beat_s - BEAT_TOLERANCE_S)))
            if at < len(detected_s) and detected_s[at] <= beat_s + BEAT_TOLERANCE_S:
                found, at = found + 1, at + 1
        return cls(found, len(true_s) - found, len(detected_s) - found)

    def __add__(self, other: "BeatCounts") -> "BeatCounts":
        return BeatCounts(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def sensitivity(self) -> float:
        return ratio(self.found, self.found + self.missed)

    @property
    def predictivity(self) -> float:
        return ratio(self.found, self.found + self.false)

    @property
    def f1(self) -> float:
        return ratio(2 * self.found, 2 * self.found + self.missed + self.false)


@dataclass(frozen=True)
class Method:
    """The analysis under test."""

    name: str
    model: Model
    thresholds: ClassicThresholds
    shortest_s: float = MIN_SIGNAL_S

    def screen(self, window: Window) -> ScreenResult:
        return screen(
            window.ecg_mv,
            window.fs,
            self.name,
            thresholds=self.thresholds,
            model=self.model,
            shortest_s=self.shortest_s,
        )

    def beats_s(self, window: Window, result: ScreenResult) -> Floats:
        """What `detect_beats` gives, or the classic method's own R waves."""
        if self.name == "classic":
            return np.array(result.beats_s)
        return find_beats(*checked(window.ecg_mv, window.fs), self.model.detector) / window.fs


def run(
    records: Iterable[Record], method: Method, lead: str | None
) -> tuple[list[Outcome], dict[str, BeatCounts]]:
    """The outcome of each window, and beat counts for each record with marked beats."""
    outcomes = []
    beats: dict[str, BeatCounts] = {}
    for record in records:
        for window in windows(record, lead):
            result = method.screen(window)
            outcomes.append(_outcome(record, window, result))
            if window.beats_s is not None:
                counts = BeatCounts.of(window.beats_s, method.beats_s(window, result))
                beats[record.path.name] = beats.get(record.path.name, BeatCounts()) + counts
    return outcomes, beats


def _outcome(record: Record, window: Window, result: ScreenResult) -> Outcome:
    outcome = Outcome.of(record.patient, len(window.ecg_mv) / window.fs, window.label, result)
    outcome = replace(outcome, rhythm=window.rhythm, extra_beats=window.extra_beats)
    noted = record.resting
    return replace(outcome, age_years=noted.age_years, sex=noted.sex) if noted else outcome


def unseen(records: list[Record], model: Model) -> list[Record]:
    """The records of patients of whom the model has seen nothing."""
    seen = set(model.manifest.seen)
    known = {record.patient for record in records if record.fingerprints & seen}
    return [record for record in records if record.patient not in known]


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else float("nan")
