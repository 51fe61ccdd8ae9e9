"""Both methods on the same first screens: the screener paper's Table 1, and the ROC.

A screen was stored with the result of one method. The other's is computed from its samples.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.result import WITHHELD, Verdict
from afscreen.analysis.screening import ALGORITHMS
from afscreen.evaluation.figures import roc_curve
from afscreen.evaluation.outcomes import Outcome
from afscreen.evaluation.tuning import Statistics, statistics_of
from afscreen.records.label import Label
from afscreen.records.screen import ScreenRecord, analyse
from afscreen.review.studies.participants import Participant
from afscreen.store.errors import DamagedRecordError
from afscreen_gateware.common.arrays import Floats

#: Some 30 MB. Past it, the screens that were analysed first are forgotten.
_REMEMBERED_SCREENS = 40_000


@dataclass(frozen=True)
class _Answer:
    """One method's answer for one screen. The outcome's label is filled in when it is used."""

    outcome: Outcome
    algorithm: str
    thresholds: ClassicThresholds


@dataclass(frozen=True, eq=False)
class MethodFigures:
    """A withheld screen is one of Table 1's heart rate errors; the ROC withholds none.

    Attributes:
        algorithms: Each version that gave an answer.
        thresholds: Each set that the devices had. Only the classic method uses them.
    """

    name: str
    algorithms: list[str]
    thresholds: list[ClassicThresholds]
    statistics: Statistics
    one_minus_specificity: Floats
    sensitivity: Floats

    @property
    def auc(self) -> float:
        return float(np.trapezoid(self.sensitivity, self.one_minus_specificity))


@dataclass(frozen=True)
class Comparison:
    """`methods` is empty while screens are `waiting`, and until there are both AF and not AF."""

    methods: list[MethodFigures]
    waiting: int = 0
    damaged: int = 0


class Reanalysis:
    """Remembers each screen's answers, since a screen never changes. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._answers: dict[str, dict[str, _Answer]] = {}

    def compare(
        self,
        participants: Sequence[Participant],
        load: Callable[[str], ScreenRecord],
        budget_s: float = math.inf,
    ) -> Comparison:
        """It analyses for about `budget_s`, and the next call goes on from there."""
        labels = {
            p.first.id: p.reference.label
            for p in participants
            if p.reference and p.reference.label is not Label.NOISY
        }
        if len({label is Label.AF for label in labels.values()}) < 2:
            return Comparison([])
        deadline_s = time.monotonic() + budget_s
        with self._lock:
            known = {each: self._answers[each] for each in labels if each in self._answers}
        damaged = 0
        for screen_id in labels.keys() - known.keys():
            try:
                known[screen_id] = self._remember(screen_id, _answers(load(screen_id)))
            except DamagedRecordError:
                damaged += 1
            else:
                if time.monotonic() > deadline_s:
                    break
        if waiting := len(labels) - len(known) - damaged:
            return Comparison([], waiting)
        found = (
            _figures(name, [(answers[name], labels[each]) for each, answers in known.items()])
            for name in ALGORITHMS
        )
        return Comparison([figures for figures in found if figures], damaged=damaged)

    def _remember(self, screen_id: str, answers: dict[str, _Answer]) -> dict[str, _Answer]:
        with self._lock:
            self._answers[screen_id] = answers
            if len(self._answers) > _REMEMBERED_SCREENS:
                del self._answers[next(iter(self._answers))]
        return answers


def _answers(record: ScreenRecord) -> dict[str, _Answer]:
    used, chosen = record.provenance, record.provenance.thresholds
    thresholds = ClassicThresholds(chosen.r_wave, chosen.interval, chosen.irregular)
    answers = {}
    for name in ALGORITHMS:
        is_stored = name == used.method
        result = record.result if is_stored else analyse(record.capture, replace(used, method=name))
        outcome = Outcome.of(record.id, record.capture.duration_s, Label.NOISY, result)
        answers[name] = _Answer(outcome, result.algorithm, thresholds)
    return answers


def _figures(name: str, labelled: list[tuple[_Answer, Label]]) -> MethodFigures | None:
    outcomes = [replace(answer.outcome, label=label) for answer, label in labelled]
    if (curve := roc_curve(outcomes)) is None:
        return None
    counts = np.zeros((2, 3), np.int64)
    for outcome in outcomes:
        answer = 2 if outcome.verdict in WITHHELD else int(outcome.verdict is Verdict.AF)
        counts[int(outcome.label is Label.AF), answer] += 1
    algorithms = sorted({answer.algorithm for answer, _ in labelled})
    thresholds = sorted({answer.thresholds for answer, _ in labelled}, key=repr)
    return MethodFigures(name, algorithms, thresholds, statistics_of(thresholds[0], counts), *curve)
