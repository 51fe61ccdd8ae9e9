"""The figures of the risk index, by a protocol that was fixed before any result was seen.

A stretch's score is the mean index of its last half hour. Unless the model has seen none of the
stretches, each is scored by a model whose whole fitting, choices included, left its subject out.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from afscreen.analysis.risk.model import RiskModel
from afscreen.analysis.risk.result import PARAMETERS
from afscreen.analysis.samples import Floats
from afscreen.errors import AfscreenError
from afscreen.evaluation.figures import Estimate
from afscreen.evaluation.risk.ranking import mean_of_pairs, wins
from afscreen.training.risk.fitting import PAPER, Recipe, contrast, subject_folds, train
from afscreen.training.risk.stretch import Group, Stretch

FOLDS = 5
REPEATS = 5
# Both classes weigh the same in training, so this is the index at which they are equally likely.
CUT = 0.5
LEAD_MINUTES = (0, 5, 10, 15, 20, 26, 60, 120, 240, 541)
_PAC = list(PARAMETERS).index("pac_per_min")

Track = Callable[[range], Iterable[int]]
#: For each repeat, the model that judges each subject.
Judges = list[dict[str, RiskModel]]


@dataclass(frozen=True)
class Comparison:
    """AUCs of the mean index and of the mean rate of early atrial beats, and the difference."""

    positives: int
    negatives: int
    index: Estimate
    baseline: Estimate
    gain: Estimate


@dataclass(frozen=True)
class Calls:
    """Shares of windows on the right side of `CUT`. Accuracy is the mean of the other two."""

    sensitivity: float
    specificity: float
    accuracy: float

    @classmethod
    def of(cls, before_onset: Floats, controls: Floats) -> "Calls":
        hit, rejected = float(np.mean(before_onset >= CUT)), float(np.mean(controls < CUT))
        return cls(hit, rejected, (hit + rejected) / 2)


@dataclass(frozen=True)
class LeadTime:
    from_min: int
    to_min: int
    onsets: int
    calls: Calls


@dataclass(frozen=True)
class PaperProtocol:
    """The paper's network scored on its own training windows, and then on unseen subjects."""

    on_training_windows: Calls
    on_unseen_subjects: Calls


@dataclass(frozen=True)
class RiskReport:
    """A comparison is None where the folder lacks one of its groups."""

    cross_validated: bool
    subjects: int
    stretches_without_index: int
    share_of_windows_without_index: float
    against_no_af: Comparison | None
    against_far_from_onset: Comparison | None
    by_lead_time: list[LeadTime]
    paper_protocol: PaperProtocol | None


def evaluate(
    stretches: Sequence[Stretch],
    model: RiskModel,
    recipe: Recipe,
    *,
    helpers: Sequence[Stretch] = (),
    repeats: int = REPEATS,
    track: Track = iter,
) -> RiskReport:
    """`helpers` are offered to each fitting, and are never scored."""
    compared = contrast(stretches)
    if {s.target for s in compared} != {0, 1}:
        raise AfscreenError(
            "there is nothing to compare: add five minutes or more of usable signal before an "
            "onset of AF, and as much without AF"
        )
    seen = set(model.seen)
    refit = bool(helpers) or recipe != Recipe() or any(s.fingerprint in seen for s in stretches)
    judges = [{s.subject: model for s in stretches}]
    if refit:
        recipes = (replace(recipe, seed=recipe.seed + each) for each in track(range(repeats)))
        judges = [_cross_validated(stretches, helpers, each) for each in recipes]
    windows = np.vstack([s.values for s in stretches])
    return RiskReport(
        cross_validated=refit,
        subjects=len({s.subject for s in stretches}),
        stretches_without_index=sum(not len(s.last_half_hour) for s in stretches),
        share_of_windows_without_index=float(np.isnan(windows).all(axis=1).mean()),
        against_no_af=_comparison(stretches, Group.NO_AF, judges),
        against_far_from_onset=_comparison(stretches, Group.FAR_FROM_ONSET, judges),
        by_lead_time=_by_lead_time(compared, judges),
        paper_protocol=_paper_protocol(compared) if refit else None,
    )


def _cross_validated(
    stretches: Sequence[Stretch], helpers: Sequence[Stretch], recipe: Recipe
) -> dict[str, RiskModel]:
    judges = {}
    for tested in subject_folds(stretches, FOLDS, recipe.seed):
        known = [s for s in (*stretches, *helpers) if s.subject not in tested]
        judges |= dict.fromkeys(tested, train(known, recipe))
    return judges


def _comparison(stretches: Sequence[Stretch], control: Group, judges: Judges) -> Comparison | None:
    chosen = [s for s in stretches if s.group in (Group.BEFORE_ONSET, control)]
    positive = np.array([s.target == 1 for s in chosen])
    if positive.all():
        return None
    scores = [[_mean(by[s.subject].indices(s.last_half_hour)) for s in chosen] for by in judges]
    index = wins(np.array(scores), positive)
    baseline = wins(np.array([[_mean(s.last_half_hour[:, _PAC]) for s in chosen]]), positive)
    subjects = [s.subject for s in chosen]
    found = (
        mean_of_pairs(each, subjects, positive) for each in (index, baseline, index - baseline)
    )
    return Comparison(int(positive.sum()), int((~positive).sum()), *found)


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan


def _indices(windows: Iterable[tuple[Stretch, Floats]], judges: Judges) -> Floats:
    return np.concatenate([by[s.subject].indices(rows) for s, rows in windows for by in judges])


def _class_indices(compared: list[Stretch], target: int, judges: Judges) -> Floats:
    return _indices([(s, s.last_half_hour) for s in compared if s.target == target], judges)


def _by_lead_time(compared: list[Stretch], judges: Judges) -> list[LeadTime]:
    controls = _class_indices(compared, 0, judges)
    found = []
    for start, stop in pairwise(LEAD_MINUTES):
        windows = [(s, s.windows(60 * start, 60 * stop)) for s in compared if s.target]
        if onsets := sum(len(rows) > 0 for _, rows in windows):
            calls = Calls.of(_indices(windows, judges), controls)
            found.append(LeadTime(start, stop - 1, onsets, calls))
    return found


def _paper_protocol(compared: list[Stretch]) -> PaperProtocol:
    everyone = dict.fromkeys((s.subject for s in compared), train(compared, PAPER))
    own, unseen = (
        Calls.of(_class_indices(compared, 1, [by]), _class_indices(compared, 0, [by]))
        for by in (everyone, _cross_validated(compared, (), PAPER))
    )
    return PaperProtocol(own, unseen)
