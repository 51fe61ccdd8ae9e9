"""The device's verdicts against the reviewers' readings."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from afscreen.analysis.result import Verdict
from afscreen.evaluation.figures import WITHHELD
from afscreen.evaluation.reference import Label
from afscreen.review.repository import Judged

_Z = NormalDist().inv_cdf(0.975)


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
    that the device gave a verdict on and that the reviewer could read.
    """

    counts: Mapping[tuple[Verdict, Label], int]
    screens: int
    patients: int
    sensitivity: Share | None
    specificity: Share | None
    predictive_value: Share | None
    withheld: Share | None


def study(judged: Sequence[Judged]) -> Study:
    both = [s for s in judged if s.verdict not in WITHHELD and s.label is not Label.NOISY]
    with_af = [s for s in both if s.label is Label.AF]
    without_af = [s for s in both if s.label is not Label.AF]
    alarms = [s for s in both if s.verdict is Verdict.AF]
    return Study(
        counts=Counter((s.verdict, s.label) for s in judged),
        screens=len(judged),
        patients=len({s.patient for s in judged}),
        sensitivity=_share(with_af, lambda s: s.verdict is Verdict.AF),
        specificity=_share(without_af, lambda s: s.verdict is not Verdict.AF),
        predictive_value=_share(alarms, lambda s: s.label is Label.AF),
        withheld=_share(judged, lambda s: s.verdict in WITHHELD),
    )


def _share(screens: Sequence[Judged], counts: Callable[[Judged], bool]) -> Share | None:
    """Wilson's interval on Kish's effective size, which takes a patient's screens to be alike.

    With a screen a patient it is the plain interval. Repeat screens never make it narrower than
    that many patients would.
    """
    if not screens:
        return None
    part = sum(map(counts, screens))
    each = Counter(s.patient for s in screens).values()
    size = len(screens) ** 2 / sum(n**2 for n in each)
    share, pull = part / len(screens), _Z**2 / size
    centre = (share + pull / 2) / (1 + pull)
    half = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Share(part, len(screens), len(each), max(0, centre - half), min(1, centre + half))
