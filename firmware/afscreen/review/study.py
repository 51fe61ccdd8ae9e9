"""The device's verdicts against a reference: a reviewer's reading, or a 12-lead ECG."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from afscreen.analysis.result import WITHHELD, Verdict
from afscreen.evaluation.wilson import wilson_interval
from afscreen.records.label import Label
from afscreen.review.listing import patient_key

Counts = Mapping[tuple[Verdict, Label], int]


@dataclass(frozen=True)
class Judged:
    """A screen with the rhythm that it is judged against."""

    screen_id: str
    patient_code: str
    verdict: Verdict
    label: Label
    site: str = ""

    @property
    def patient(self) -> str:
        return patient_key(self.site, self.patient_code, self.screen_id)


@dataclass(frozen=True)
class Group:
    """The screens that have one of these verdicts and one of these labels."""

    verdicts: frozenset[Verdict]
    labels: frozenset[Label]

    def count(self, counts: Counts) -> int:
        return sum(counts.get(cell, 0) for cell in product(self.verdicts, self.labels))


_ANSWERED = frozenset(Verdict) - frozenset(WITHHELD)
_CALLED_AF = frozenset({Verdict.AF})
_AF = frozenset({Label.AF})
_NOT_AF = frozenset({Label.NORMAL, Label.OTHER})

EVERY = Group(frozenset(Verdict), frozenset(Label))
WITH_AF = Group(_ANSWERED, _AF)
WITHOUT_AF = Group(_ANSWERED, _NOT_AF)
ALARMS = Group(_CALLED_AF, _AF | _NOT_AF)
#: The groups that a figure is a share of.
WHOLES = (EVERY, WITH_AF, WITHOUT_AF, ALARMS)


@dataclass(frozen=True)
class Spread:
    """How a group's screens are spread over patients."""

    patients: int
    squares: int  # The sum, over patients, of the square of their number of screens.


@dataclass(frozen=True)
class Share:
    """`part` of `whole` screens, with the 95% confidence interval of that share."""

    part: int
    whole: int
    patients: int
    low: float
    high: float

    @property
    def value(self) -> float:
        return self.part / self.whole


@dataclass(frozen=True)
class Study:
    """A share is None until there is a screen to measure it on.

    As in `afscreen evaluate`, sensitivity, specificity and the predictive value are of screens
    that the device gave a verdict on and whose reference could be read.
    """

    counts: Counts
    screens: int
    patients: int
    sensitivity: Share | None
    specificity: Share | None
    predictive_value: Share | None
    withheld: Share | None


def study(judged: Sequence[Judged]) -> Study:
    def spread(group: Group) -> Spread:
        each = Counter(
            s.patient for s in judged if s.verdict in group.verdicts and s.label in group.labels
        )
        return Spread(len(each), sum(screens**2 for screens in each.values()))

    counts = Counter((s.verdict, s.label) for s in judged)
    return study_of_sums(counts, {group: spread(group) for group in WHOLES})


def study_of_sums(counts: Counts, spreads: Mapping[Group, Spread]) -> Study:
    """The figures from sums alone, which a database can make without sending every screen."""

    def share(verdicts: frozenset[Verdict], labels: frozenset[Label], of: Group) -> Share | None:
        return _share(Group(verdicts, labels).count(counts), of.count(counts), spreads[of])

    return Study(
        counts=counts,
        screens=EVERY.count(counts),
        patients=spreads[EVERY].patients,
        sensitivity=share(_CALLED_AF, _AF, of=WITH_AF),
        specificity=share(_ANSWERED - _CALLED_AF, _NOT_AF, of=WITHOUT_AF),
        predictive_value=share(_CALLED_AF, _AF, of=ALARMS),
        withheld=share(frozenset(WITHHELD), EVERY.labels, of=EVERY),
    )


def _share(part: int, whole: int, spread: Spread) -> Share | None:
    """Wilson's interval on Kish's effective size, which takes a patient's screens to be alike.

    With one screen a patient it is the plain interval. Repeat screens never make it narrower than
    that many patients would.
    """
    if not (whole and spread.squares):
        return None
    low, high = wilson_interval(part / whole, whole**2 / spread.squares)
    return Share(part, whole, spread.patients, low, high)
