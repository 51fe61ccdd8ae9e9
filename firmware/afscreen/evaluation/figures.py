"""Accuracy figures with 95% confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afscreen.analysis.model import CLASSES
from afscreen.analysis.result import MIN_SIGNAL_S, WITHHELD, Verdict
from afscreen.evaluation.outcomes import Outcome
from afscreen.evaluation.reference import Label
from afscreen.evaluation.wilson import wilson_interval
from afscreen_gateware.common.arrays import Floats, Mask

# About the share of people over 65 who have AF that nobody knows of.
PREVALENCE = 0.02
RESAMPLES = 1000


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Figures:
    """A figure is None where the folder has no window to measure it on.

    Sensitivity, specificity and predictive values are of the windows given a verdict. F1 is by
    largest probability, over all windows. `withheld_*` leave out windows too short to
    get a verdict; `withheld_all` and the confusion matrix count them.
    """

    confusion: dict[str, dict[str, int]]
    sensitivity: Estimate | None
    specificity: Estimate | None
    specificity_normal: Estimate | None
    specificity_other: Estimate | None
    withheld_normal: Estimate | None
    withheld_af: Estimate | None
    withheld_other: Estimate | None
    withheld_all: Estimate | None
    ppv_at_2_percent: Estimate | None
    npv_at_2_percent: Estimate | None
    f1_af: Estimate | None
    f1_mean: Estimate | None
    auc: float | None


class _Resampler:
    """Draws patients, not windows: one patient's windows are not independent evidence."""

    def __init__(self, patients: Sequence[str]) -> None:
        names, self._patient = np.unique(patients, return_inverse=True)
        chances = np.full(len(names), 1 / len(names))
        draws = np.random.default_rng(0).multinomial(len(names), chances, RESAMPLES)
        self._draws = np.vstack([np.ones(len(names)), draws])

    def count(self, windows: Mask) -> Floats:
        """How many there are in the folder itself, and then in each resample."""
        return np.asarray(self._draws @ np.bincount(self._patient, windows))

    def share(self, part: Mask, whole: Mask) -> Estimate | None:
        """The wider of the bootstrap's limits and Wilson's, which hold at 0 and 100% too."""
        found = _estimate(_divided(self.count(part & whole), self.count(whole)))
        if found is None:
            return None
        low, high = wilson_interval(found.value, int(whole.sum()))
        return Estimate(found.value, min(found.low, low), max(found.high, high))

    def f1(self, true: Mask, called: Mask) -> Floats:
        total = (self.count(true) + self.count(called)) * true.any()
        return _divided(2 * self.count(true & called), total)


def figures(outcomes: Sequence[Outcome], shortest_s: float = MIN_SIGNAL_S) -> Figures:
    """Of the windows that have a label, of which there must be one."""
    outcomes = [outcome for outcome in outcomes if outcome.label]
    resampler = _Resampler([outcome.patient for outcome in outcomes])
    labels = np.array([outcome.label for outcome in outcomes])
    verdicts = np.array([outcome.verdict for outcome in outcomes])
    likeliest = np.array([outcome.likeliest for outcome in outcomes])
    long = np.array([outcome.duration_s >= shortest_s for outcome in outcomes])
    af, normal, other = (labels == label for label in (Label.AF, Label.NORMAL, Label.OTHER))
    withheld, alarm = np.isin(verdicts, WITHHELD), verdicts == Verdict.AF

    sensitivity = resampler.share(alarm, af & ~withheld)
    specificity = resampler.share(~alarm, (normal | other) & ~withheld)
    f1 = [
        resampler.f1(true, likeliest == name)
        for true, name in zip((af, normal, other), CLASSES[:3], strict=True)
    ]
    curve = roc_curve(outcomes)
    return Figures(
        confusion={
            label.name.lower(): {
                verdict.value: int(((labels == label) & (verdicts == verdict)).sum())
                for verdict in Verdict
            }
            for label in Label
        },
        sensitivity=sensitivity,
        specificity=specificity,
        specificity_normal=resampler.share(~alarm, normal & ~withheld),
        specificity_other=resampler.share(~alarm, other & ~withheld),
        withheld_normal=resampler.share(withheld, normal & long),
        withheld_af=resampler.share(withheld, af & long),
        withheld_other=resampler.share(withheld, other & long),
        withheld_all=resampler.share(withheld, np.ones_like(withheld)),
        ppv_at_2_percent=_predictive_value(sensitivity, specificity, PREVALENCE),
        npv_at_2_percent=_predictive_value(specificity, sensitivity, 1 - PREVALENCE),
        f1_af=_estimate(f1[0]),
        f1_mean=_estimate(np.mean(f1, axis=0)),
        auc=float(np.trapezoid(curve[1], curve[0])) if curve else None,
    )


def roc_curve(outcomes: Sequence[Outcome]) -> tuple[Floats, Floats] | None:
    """1 − specificity and sensitivity at each score, with nothing withheld. Noise is left out."""
    af = np.sort([each.af_score for each in outcomes if each.label is Label.AF])
    rest = np.sort([e.af_score for e in outcomes if e.label in (Label.NORMAL, Label.OTHER)])
    if not (len(af) and len(rest)):
        return None
    cuts = np.append(np.unique(np.concatenate([af, rest])), np.inf)[::-1]
    return 1 - np.searchsorted(rest, cuts) / len(rest), 1 - np.searchsorted(af, cuts) / len(af)


def _divided(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0))


def _estimate(values: Floats) -> Estimate | None:
    if np.isnan(values[0]):
        return None
    low, high = np.nanpercentile(values[1:], [2.5, 97.5])
    return Estimate(float(values[0]), float(low), float(high))


def _predictive_value(
    hit: Estimate | None, rejection: Estimate | None, prior: float
) -> Estimate | None:
    """Bayes' rule. The limits take both rates at their limits together, so they err wide."""
    if hit is None or rejection is None or (hit.value == 0 and rejection.value == 1):
        return None

    def value(hit_rate: float, rejection_rate: float) -> float:
        return prior * hit_rate / (prior * hit_rate + (1 - prior) * (1 - rejection_rate))

    return Estimate(
        value(hit.value, rejection.value),
        value(hit.low, rejection.low),
        value(hit.high, rejection.high),
    )
