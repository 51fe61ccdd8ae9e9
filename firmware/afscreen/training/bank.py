"""The parts from which strips are laid, and the records that they are cut from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.random import Generator

from afscreen.analysis.result import BeatKind
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.evaluation.splits import FOLDS, fold_of
from afscreen.training.hearts import AllLeads, Background, Heart
from afscreen.training.sources import Clip
from afscreen_gateware.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class BeatBank:
    """Usual beats and ventricular extra beats, and backgrounds without AF and with it."""

    hearts: list[Heart] = field(default_factory=list)
    ventricular: list[Heart] = field(default_factory=list)
    quiet: list[Background] = field(default_factory=list)
    fibrillating: list[Background] = field(default_factory=list)

    def add(self, clip: Clip, leads: AllLeads) -> None:
        """A handheld record labelled "other" gives nothing, as it may be flutter."""
        patient, noted = clip.record.patient, clip.record.resting
        has_p_waves = (
            noted.rhythm is not RhythmGroup.FLUTTER if noted else clip.label is Label.NORMAL
        )
        if clip.label is Label.AF:
            self.fibrillating.extend(filter(None, [leads.background(patient, in_af=True)]))
        elif has_p_waves:
            self.hearts.extend(filter(None, [leads.heart(patient)]))
            self.quiet.extend(filter(None, [leads.background(patient, in_af=False)]))
        if noted and noted.extra_beats == {BeatKind.VENTRICULAR}:
            self.ventricular.extend(leads.ventricular_beats(patient))

    def heart(self, rng: Generator) -> Heart:
        """Twelve leads give more to learn from than one, so they are drawn more often."""
        return self.hearts[int(np.searchsorted(self._edges, rng.random() * self._edges[-1]))]

    def one_fold(self, rng: Generator) -> "BeatBank":
        """A strip takes all its parts from one fold, or a fold's patients would be in the rest."""
        return self._folds[rng.integers(len(self._folds))]

    @cached_property
    def _edges(self) -> Floats:
        return np.cumsum([len(heart.p_waves_mv) ** 0.5 for heart in self.hearts])

    @cached_property
    def _folds(self) -> list["BeatBank"]:
        def bank_of(fold: int) -> BeatBank:
            return BeatBank(
                [each for each in self.hearts if fold_of(each.patient) == fold],
                [each for each in self.ventricular if fold_of(each.patient) == fold],
                [each for each in self.quiet if fold_of(each.patient) == fold],
                [each for each in self.fibrillating if fold_of(each.patient) == fold],
            )

        return [bank for bank in map(bank_of, range(FOLDS)) if bank.hearts]
