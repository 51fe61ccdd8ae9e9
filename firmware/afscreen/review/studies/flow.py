"""The flow of participants, in the boxes of the STARD 2015 diagram."""

from collections import Counter
from dataclasses import dataclass

from afscreen.analysis.result import WITHHELD, Verdict
from afscreen.review.reading import RHYTHM_WORDS
from afscreen.review.studies.participants import Enrolment

_INDEX_RESULTS = {
    "Possible AF": (Verdict.AF,),
    "No AF seen": (Verdict.SINUS, Verdict.OTHER),
    "Withheld": tuple(WITHHELD),
}


@dataclass(frozen=True)
class Step:
    """A box, and the box beside it of those who go no further, by reason."""

    words: str
    count: int
    left_out: dict[str, int]


@dataclass(frozen=True)
class Branch:
    """The participants who had one kind of result, and what their 12-lead showed."""

    result: Step
    with_reference: int
    diagnoses: dict[str, int]


@dataclass(frozen=True)
class Flow:
    trunk: list[Step]
    branches: list[Branch]


def flow(enrolment: Enrolment) -> Flow:
    participants = enrolment.participants
    not_counted = {
        "Voided": enrolment.voided,
        "No consent recorded": enrolment.without_consent,
        "Simulated": enrolment.simulated,
        "Not the person’s first": enrolment.repeats,
    }
    trunk = [
        Step("Screens taken for the study", enrolment.screens, not_counted),
        Step(
            "Participants",
            len(participants) + enrolment.damaged,
            {"First screen damaged": enrolment.damaged},
        ),
        Step("Index test: the first screen", len(participants), {}),
    ]
    branches = []
    for words, verdicts in _INDEX_RESULTS.items():
        own = [p for p in participants if p.result.verdict in verdicts]
        rhythms = Counter(p.reference.rhythm for p in own if p.reference)
        diagnoses = {name: rhythms[rhythm] for rhythm, name in RHYTHM_WORDS.items()}
        result = Step(words, len(own), {"No 12-lead": len(own) - rhythms.total()})
        branches.append(Branch(result, rhythms.total(), diagnoses))
    return Flow(trunk, branches)
