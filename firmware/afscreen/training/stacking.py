"""The cases as one table of numbers, in which no opinion comes from a part that saw the patient."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afscreen.analysis.beat_typing import run_typers
from afscreen.analysis.beat_votes import votes
from afscreen.analysis.model import Answer, opinions, tree_input
from afscreen.analysis.network import Network, log_chances
from afscreen.analysis.trees import Trees
from afscreen.training.boosting import train_trees
from afscreen.training.cases import Case
from afscreen.training.strips import Recorder
from afscreen_gateware.common.arrays import Floats, Indices, Mask

# What was really recorded between the hands counts most.
AS_RECORDED_WEIGHTS = {Recorder.HANDHELD: 1.0, Recorder.RESTING: 1.0, Recorder.HOLTER: 0.5}
OTHER_WEIGHT = 0.35


@dataclass(frozen=True, eq=False)
class Table:
    """A row for each case. `rows` are the trees' inputs, `typer` the typing network's log
    probabilities, and `voted` the voter's `votes`."""

    cases: Sequence[Case]
    rows: Floats
    typer: Floats
    voted: Floats
    allowed: Mask
    weights: Floats
    folds: Indices

    @classmethod
    def of(
        cls, cases: Sequence[Case], typers: Sequence[Network], voters: Sequence[Network]
    ) -> "Table":
        folds = [case.fold for case in cases]
        rows, typer, voted = [], [], []
        for case, fold in zip(cases, folds, strict=True):
            beats, rhythm = run_typers([typers[fold]], case.rows.T.astype(np.float32))
            voted.append(votes([voters[fold]], case.voter_rows.astype(np.float64)))
            rows.append(tree_input(case.features, beats, case.beats_s, voted[-1]))
            typer.append(rhythm)
        allowed = [[answer in case.answers for answer in Answer] for case in cases]
        weights = [
            AS_RECORDED_WEIGHTS[c.recorder] if c.as_recorded else OTHER_WEIGHT for c in cases
        ]
        return cls(cases, *map(np.array, (rows, typer, voted, allowed, weights, folds)))

    def trees_without(self, fold: int, rounds: int, seed: int) -> Trees:
        """Trees need one answer each, so where a case allows two, the typing network picks."""
        answers = np.where(self.allowed, self.typer, -np.inf).argmax(axis=1)
        kept = self.folds != fold
        return train_trees(self.rows[kept], answers[kept], self.weights[kept], rounds, seed)

    def opinions(self, trees: Sequence[Trees]) -> Floats:
        """What the blend hears of each case, given the trees that leave out each fold."""
        return np.array(
            [
                opinions(typer, log_chances(trees[fold].scores(row)), case.af_log_odds, voted)
                for case, fold, row, typer, voted in zip(
                    self.cases, self.folds, self.rows, self.typer, self.voted, strict=True
                )
            ]
        )
