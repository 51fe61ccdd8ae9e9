"""What became of each group of windows: by rhythm, age, sex and patient; and how well extra beats
are named."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from afscreen.analysis.result import MANY_EXTRA_BEATS, WITHHELD, BeatKind, Finding, Verdict
from afscreen.evaluation.outcomes import Outcome
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup

# Screening is offered from 65 on, and most of the AF that it finds is in people of 75 or more.
AGE_BANDS = {"under 65": 0, "65 to 74": 65, "75 and over": 75}
_FINDINGS = {
    BeatKind.ATRIAL: Finding.ATRIAL_EXTRA_BEATS,
    BeatKind.VENTRICULAR: Finding.VENTRICULAR_EXTRA_BEATS,
}
WITHOUT_AF = "no AF"
_STATES = {Label.AF: "AF", Label.NORMAL: WITHOUT_AF, Label.OTHER: WITHOUT_AF}


@dataclass(frozen=True)
class Tally:
    """Counts of windows. Each is `called_af`, `withheld` or `cleared`.

    Attributes:
        patients_called_af: Patients of whom more than half of the windows were.
        af_or_flutter: Called AF or named as flutter, either of which gets a 12-lead ECG.
    """

    windows: int
    patients: int
    called_af: int
    withheld: int
    cleared: int
    af_or_flutter: int
    urgent: int
    patients_called_af: int

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> "Tally":
        calls = defaultdict(list)
        for each in outcomes:
            calls[each.patient].append(each.verdict is Verdict.AF)
        called_af = sum(map(sum, calls.values()))
        withheld = sum(each.verdict in WITHHELD for each in outcomes)
        return cls(
            windows=len(outcomes),
            patients=len(calls),
            called_af=called_af,
            withheld=withheld,
            cleared=len(outcomes) - called_af - withheld,
            af_or_flutter=sum(
                e.verdict is Verdict.AF or Finding.FLUTTER in e.findings for e in outcomes
            ),
            urgent=sum(each.urgent for each in outcomes),
            patients_called_af=sum(2 * sum(own) > len(own) for own in calls.values()),
        )


@dataclass(frozen=True)
class Naming:
    """Of the windows `with_many` extra beats of a kind, those `named`; and of the windows
    `with_fewer` than three, those `named_wrongly`."""

    with_many: int
    named: int
    with_fewer: int
    named_wrongly: int


@dataclass(frozen=True)
class Breakdown:
    """Ages, sexes and patients are each split into windows with and without AF.

    `by_patient` has only those with several windows. A part is empty where the folder doesn't say.
    """

    by_rhythm: dict[str, Tally]
    by_age: dict[str, Tally]
    by_sex: dict[str, Tally]
    by_patient: dict[str, Tally]
    extra_beats: dict[str, Naming]


def breakdown(outcomes: Sequence[Outcome]) -> Breakdown:
    by_rhythm = _tallies(outcomes, lambda each: each.rhythm)
    by_age = _tallies(outcomes, lambda each: _with_state(_age_band(each.age_years), each))
    by_patient = _tallies(outcomes, lambda each: _with_state(each.patient, each))
    bands = list(AGE_BANDS)
    return Breakdown(
        by_rhythm={group.value: by_rhythm[group] for group in RhythmGroup if group in by_rhythm},
        by_age={
            key: by_age[key] for key in sorted(by_age, key=lambda k: bands.index(k.split(",")[0]))
        },
        by_sex=_tallies(outcomes, lambda each: _with_state(each.sex, each)),
        by_patient={name: tally for name, tally in by_patient.items() if tally.windows > 1},
        extra_beats={kind.value: found for kind in _FINDINGS if (found := _naming(outcomes, kind))},
    )


def _tallies(outcomes: Sequence[Outcome], key: Callable[[Outcome], str | None]) -> dict[str, Tally]:
    groups = defaultdict(list)
    for each in outcomes:
        if name := key(each):
            groups[name].append(each)
    return {name: Tally.of(groups[name]) for name in sorted(groups)}


def _with_state(name: str | None, outcome: Outcome) -> str | None:
    return f"{name}, {_STATES[outcome.label]}" if name and outcome.label in _STATES else None


def _age_band(age_years: float | None) -> str | None:
    reached = [
        name for name, years in AGE_BANDS.items() if age_years is not None and age_years >= years
    ]
    return reached[-1] if reached else None


def _naming(outcomes: Sequence[Outcome], kind: BeatKind) -> Naming | None:
    known = [each for each in outcomes if kind in each.extra_beats]
    many = [_FINDINGS[kind] in e.findings for e in known if e.extra_beats[kind] >= MANY_EXTRA_BEATS]
    fewer = [_FINDINGS[kind] in e.findings for e in known if e.extra_beats[kind] < MANY_EXTRA_BEATS]
    return Naming(len(many), sum(many), len(fewer), sum(fewer)) if known else None
