from afscreen import BeatKind, Finding, Verdict
from afscreen.evaluation.breakdown import Naming, Tally, breakdown
from afscreen.evaluation.outcomes import Outcome
from afscreen.evaluation.reference import Label


def outcome(patient, verdict, label=Label.OTHER, **known):
    return Outcome(patient, 30, label, Verdict(verdict), Verdict(verdict), 0.5, **known)


def test_a_patient_who_is_nearly_always_called_af_stands_out():
    outcomes = [outcome("a", "af"), outcome("a", "af"), outcome("a", "unreadable", urgent=True)]
    outcomes += [outcome("b", "af"), outcome("b", "other", findings=(Finding.FLUTTER,))]
    assert Tally.of(outcomes) == Tally(
        5, 2, 3, 1, 1, af_or_flutter=4, urgent=1, patients_called_af=1
    )
    by_patient = breakdown([*outcomes, outcome("c", "sinus")]).by_patient
    assert {name: each.called_af for name, each in by_patient.items()} == {
        "a, no AF": 2,
        "b, no AF": 1,
    }


def test_age_bands_start_at_65_and_75_and_leave_out_the_unknown():
    ages = 75, 74.5, 65, 64, None
    by_age = breakdown([outcome(str(age), "sinus", age_years=age) for age in ages]).by_age
    assert [(name, each.windows) for name, each in by_age.items()] == [
        ("under 65, no AF", 1),
        ("65 to 74, no AF", 2),
        ("75 and over, no AF", 1),
    ]


def test_extra_beats_should_be_named_from_three_on():
    named = (Finding.ATRIAL_EXTRA_BEATS,)
    cases = (3, named), (9, ()), (2, named), (0, ()), (0, ())
    outcomes = [
        outcome("a", "other", findings=f, extra_beats={BeatKind.ATRIAL: n}) for n, f in cases
    ]
    assert breakdown([*outcomes, outcome("b", "other")]).extra_beats == {
        "atrial": Naming(2, 1, 3, 1)
    }
