"""The classifier's examples: each window as recorded, and spoiled in several ways."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from afscreen.analysis.conditioning import FS, SCREEN_S, condition, device_view
from afscreen.analysis.evidence import Evidence, interval_input
from afscreen.analysis.network import Network
from afscreen.analysis.observation import Observation
from afscreen.analysis.quality import signal_problem
from afscreen.analysis.samples import checked
from afscreen.evaluation.folders import windows
from afscreen.evaluation.reference import Label
from afscreen.evaluation.splits import fold_of
from afscreen.training import augment
from afscreen.training.augment import Noise, log_uniform
from afscreen.training.sources import Holter, Sources
from afscreen_gateware.common.arrays import Floats

SPOILED_COPIES = 3
# A window with fewer has a stretch that was not annotated.
MIN_BEATS = 12
# Mild enough that the label still holds.
SEVERITY = 0.07
# Windows without AF from each long record; uneven ones are the likelier to be picked.
AUDITED_WINDOWS = 30
UNAUDITED_WINDOWS = 10
# Unaudited labels need the interval network's log odds on their side of these: some episodes
# are flutter, and some records without an episode have short runs of AF.
MIN_AF_LOG_ODDS = 1.0
MAX_NOT_AF_LOG_ODDS = 3.0
# The share of the clips that is used again, drowned in noise.
DROWNED_SHARE = 0.04

#: A Holter's annotators did not judge "normal" against "other" by the handheld set's rules.
NOT_AF = (Label.NORMAL, Label.OTHER)
# AF with ventricular beats is still AF, but few short records show it.
_VENTRICULAR_CHANCE: dict[tuple[Label, ...], float] = {(Label.AF,): 0.2, (Label.OTHER,): 0.04}


@dataclass(frozen=True, eq=False)
class Source:
    """A window to learn from, whose class is one of `labels`."""

    ecg_mv: Floats
    patient: str
    labels: tuple[Label, ...]
    handheld: bool


@dataclass(frozen=True, eq=False)
class Example:
    """`copies` starts with the window as it was recorded."""

    copies: tuple[Evidence, ...]
    patient: str
    labels: tuple[Label, ...]
    handheld: bool
    usable_s: float

    @property
    def weights(self) -> Floats:
        """For each copy. What a handheld really recorded counts most."""
        weights = np.append(1, np.full(len(self.copies) - 1, 1 / SPOILED_COPIES / 2))
        return weights if self.handheld else weights / 2

    @property
    def fold(self) -> int:
        return fold_of(self.patient)


def select_windows(sources: Sources, intervals: Network, rng: Generator) -> list[Source]:
    chosen = []
    for record in sources.clips:
        (window,) = windows(record)
        view_mv = device_view(*checked(window.ecg_mv, window.fs))
        chosen.append(Source(view_mv, record.patient, (Label(str(record.label)),), handheld=True))
    for holter in sources.holters:
        chosen += _holter_windows(holter, intervals, rng)
    for index in rng.permutation(len(sources.clips))[: round(DROWNED_SHARE * len(sources.clips))]:
        chosen.append(_drowned(chosen[index], sources.noise, rng))
    return chosen


def make_example(
    source: Source, noise: Noise, detector: Network, intervals: Network, rng: Generator
) -> Example | None:
    """None if the quality gate refuses the window, as the classifier would then never see it."""
    original = Observation.of(device_view(source.ecg_mv, FS), detector)
    if signal_problem(original):
        return None
    observations = [original]
    for _ in range(SPOILED_COPIES):
        spoiled_mv = _spoiled(source, original.rhythm.beats_s, noise, rng)
        seen = Observation.of(device_view(spoiled_mv, FS), detector)
        if not signal_problem(seen):
            observations.append(seen)
    copies = tuple(Evidence.of(seen, intervals) for seen in observations)
    return Example(copies, source.patient, source.labels, source.handheld, original.trace.usable_s)


def unevenness(rr_s: Floats) -> float:
    """The mean change from one interval to the next, as a share of the mean interval."""
    return float(np.abs(np.diff(rr_s)).mean() / rr_s.mean())


def _drowned(source: Source, noise: Noise, rng: Generator) -> Source:
    """The same heart, under noise whose peaks are as high as its QRS complexes all the way."""
    length = len(source.ecg_mv)
    noise_mv = condition(0.1 * (noise.draw(length, rng) + noise.draw(length, rng))).clean_mv
    height = augment.usual_height_mv(source.ecg_mv) / augment.usual_height_mv(noise_mv)
    drowned_mv = source.ecg_mv + noise_mv * height * rng.uniform(1.3, 2.5)
    return Source(drowned_mv, source.patient, (Label.NOISY,), handheld=False)


def _spoiled(source: Source, beats_s: Floats, noise: Noise, rng: Generator) -> Floats:
    ecg_mv = source.ecg_mv
    if rng.random() < 0.12:
        ecg_mv = augment.with_tall_t_waves(ecg_mv, beats_s, rng)
    if rng.random() < _VENTRICULAR_CHANCE.get(source.labels, 0):
        odd_s = beats_s[rng.random(len(beats_s)) < rng.uniform(0.03, 0.25)]
        height_mv = augment.usual_height_mv(ecg_mv) * rng.uniform(0.7, 2) * rng.choice([-1, 1])
        ecg_mv = augment.with_waves(ecg_mv, odd_s + 0.02, rng.uniform(0.02, 0.035), height_mv)
        ecg_mv = augment.with_waves(ecg_mv, odd_s + 0.25, 0.06, -0.35 * height_mv)
    # The rate is part of what makes a rhythm normal, and no part of what makes it AF.
    stretch = 1.25 if source.labels == (Label.AF,) else 1.05
    ecg_mv = augment.stretched(ecg_mv, log_uniform(rng, 1 / stretch, stretch))
    ecg_mv = augment.spoiled(ecg_mv, noise, SEVERITY, rng)
    return augment.with_gap(ecg_mv, rng)[0] if rng.random() < 0.2 else ecg_mv


def _holter_windows(holter: Holter, intervals: Network, rng: Generator) -> Iterator[Source]:
    def window(start_s: int, lead: int, labels: tuple[Label, ...]) -> Source:
        ecg_mv = holter.leads_mv[lead, start_s * FS : (start_s + SCREEN_S) * FS]
        return Source(ecg_mv, holter.record.patient, labels, handheld=False)

    weights = {}
    for start_s in range(0, holter.leads_mv.shape[1] // FS - SCREEN_S + 1, SCREEN_S):
        label = holter.annotations.label(start_s, start_s + SCREEN_S)
        rr_s = np.diff(np.unique(holter.annotations.beats_in(start_s, start_s + SCREEN_S)))
        if label is None or len(rr_s) < MIN_BEATS:
            continue
        log_odds = intervals(interval_input(rr_s)).item()
        doubted = (
            log_odds < MIN_AF_LOG_ODDS if label is Label.AF else log_odds > MAX_NOT_AF_LOG_ODDS
        )
        if doubted and not holter.audited:
            continue
        if label is Label.AF:
            yield from (window(start_s, lead, (label,)) for lead in range(len(holter.leads_mv)))
        else:
            weights[start_s] = 0.03 + unevenness(rr_s)
    if weights:
        count = min(AUDITED_WINDOWS if holter.audited else UNAUDITED_WINDOWS, len(weights) // 2 + 1)
        chances = np.square(list(weights.values()))
        for start in rng.choice(list(weights), count, replace=False, p=chances / chances.sum()):
            yield window(int(start), int(rng.integers(len(holter.leads_mv))), NOT_AF)
