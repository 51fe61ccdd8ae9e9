"""The figures of the risk index, on subjects that its fitting has not seen.

A stretch's score is the mean index of its last half hour. Unless the model has seen none of the
stretches, each is scored by a model whose whole fitting, choices included, left its subject out.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.stats import rankdata

from afscreen.analysis.risk.model import RiskModel
from afscreen.analysis.risk.result import PARAMETERS
from afscreen.evaluation.figures import Estimate
from afscreen.evaluation.risk.ranking import mean_of_pairs, wins
from afscreen.training.risk.fitting import (
    PAPER,
    Recipe,
    contrast,
    require_subjects,
    subject_folds,
    train,
)
from afscreen.training.risk.stretch import RECENT_S, Group, Stretch
from afscreen_gateware.common.arrays import Floats

FOLDS = 5
REPEATS = 5
# Both classes weigh the same in training, so this is the index at which they are equally likely.
CUT = 0.5
LEAD_MINUTES = (0, 5, 10, 15, 20, 26, 60, 120, 240, 541)
_PAC = PARAMETERS.index("pac_per_min")

Track = Callable[[range], Iterable[int]]
#: For each repeat, the model that judges each subject.
Judges = list[dict[str, RiskModel]]


@dataclass(frozen=True)
class Comparison:
    """AUCs of the mean index and of two baselines, and by how much the index beats each.

    `premature_rate` counts early beats by their timing alone. `pac_rate` is the index's own first
    parameter, which leaves out ventricular beats and noise.
    """

    positives: int
    negatives: int
    index: Estimate
    premature_rate: Estimate
    pac_rate: Estimate
    gain_on_premature_rate: Estimate
    gain_on_pac_rate: Estimate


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
    """The paper's network. Its two figures are like the first two; only the last one predicts."""

    on_training_windows: Calls
    on_same_subjects: Calls | None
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
    extra: Sequence[Stretch] = (),
    repeats: int = REPEATS,
    track: Track = iter,
) -> RiskReport:
    """`extra` stretches are offered to each fitting, and are never scored."""
    compared = contrast(stretches)
    require_subjects(compared, 1, "a comparison")
    scored = {s.fingerprint for s in stretches}
    extra = [s for s in extra if s.fingerprint not in scored]
    refit = bool(extra) or recipe != Recipe() or not scored.isdisjoint(model.seen)
    judges = [{s.subject: model for s in stretches}]
    if refit:
        require_subjects(compared, FOLDS, "cross-validation")
        recipes = (replace(recipe, seed=recipe.seed + each) for each in track(range(repeats)))
        judges = [_cross_validated(stretches, extra, each) for each in recipes]
    windows = np.vstack([s.values for s in stretches])
    return RiskReport(
        cross_validated=refit,
        subjects=len({s.subject for s in stretches}),
        stretches_without_index=sum(not len(s.last_half_hour) for s in stretches),
        share_of_windows_without_index=float(np.isnan(windows).all(axis=1).mean()),
        against_no_af=_comparison(stretches, Group.NO_AF, judges),
        against_far_from_onset=_comparison(stretches, Group.FAR_FROM_ONSET, judges),
        by_lead_time=_by_lead_time(compared, judges),
        paper_protocol=_paper_protocol(stretches) if refit else None,
    )


def _cross_validated(
    stretches: Sequence[Stretch], extra: Sequence[Stretch], recipe: Recipe
) -> dict[str, RiskModel]:
    judges: dict[str, RiskModel] = {}
    for tested in subject_folds(stretches, FOLDS, recipe.seed):
        known = [s for s in (*stretches, *extra) if s.subject not in tested]
        judges |= dict.fromkeys(tested, train(known, recipe))
    return judges


def _comparison(stretches: Sequence[Stretch], control: Group, judges: Judges) -> Comparison | None:
    chosen = [s for s in stretches if s.group in (Group.BEFORE_ONSET, control)]
    positive = np.array([s.target == 1 for s in chosen])
    if positive.all():
        return None
    index = wins(np.array([_ranks(chosen, by) for by in judges]), positive)
    by_timing = [_mean(s.premature_per_min[s.indexed(0, RECENT_S)]) for s in chosen]
    atrial = [_mean(s.last_half_hour[:, _PAC]) for s in chosen]
    baselines = [wins(np.array([rates]), positive) for rates in (by_timing, atrial)]
    pairs = index, *baselines, *(index - baseline for baseline in baselines)
    found = (mean_of_pairs(each, [s.subject for s in chosen], positive) for each in pairs)
    return Comparison(int(positive.sum()), int((~positive).sum()), *found)


def _ranks(stretches: Sequence[Stretch], judge_of: dict[str, RiskModel]) -> Floats:
    """Each stretch's place among them all, by the mean index that its own judge gives them.

    The folds' models differ a little in level, so their indices can't be compared as they are.
    Places can, and no label goes into them.
    """
    ranks = np.empty(len(stretches))
    for model in {id(model): model for model in judge_of.values()}.values():
        own = [judge_of[s.subject] is model for s in stretches]
        scores = [_mean(model.indices(s.last_half_hour)) for s in stretches]
        ranks[own] = rankdata(scores, nan_policy="omit")[own]
    return ranks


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
        windows = [(s, s.values[s.indexed(60 * start, 60 * stop)]) for s in compared if s.target]
        if onsets := sum(len(rows) > 0 for _, rows in windows):
            calls = Calls.of(_indices(windows, judges), controls)
            found.append(LeadTime(start, stop - 1, onsets, calls))
    return found


def _paper_protocol(stretches: Sequence[Stretch]) -> PaperProtocol:
    """As in the paper, one half hour of each subject is trained on, and the rest is "history"."""
    own = list({(s.subject, s.target): s for s in contrast(stretches)}.values())
    everyone = [dict.fromkeys((s.subject for s in stretches), train(own, PAPER))]
    rest = [(s, s.values[s.indexed(RECENT_S * (s in own), np.inf)]) for s in stretches]
    had_af = np.repeat([s.group is not Group.NO_AF for s, _ in rest], [len(w) for _, w in rest])
    history = _indices(rest, everyone)
    trained, unseen = (
        Calls.of(_class_indices(own, 1, judges), _class_indices(own, 0, judges))
        for judges in (everyone, [_cross_validated(own, (), PAPER)])
    )
    both = had_af.any() and not had_af.all()
    same = Calls.of(history[had_af], history[~had_af]) if both else None
    return PaperProtocol(trained, same, unseen)
