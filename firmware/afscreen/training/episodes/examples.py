"""Drawing examples of a fixed number of beats from the lessons.

Real strips show what waveforms say, but few patients have AF in them for long. Laid strips show
thousands of onsets, and of rhythms that mimic AF. Timings with no waveform at all teach what to do
when the P waves can't be seen.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.episodes.signs import USUAL_P_ROWS, WAVE_ROWS, network_input
from afscreen.training.augment import log_uniform
from afscreen.training.episodes.beat_runs import UNSCORED, BeatRun, Labels
from afscreen.training.episodes.lessons import Lesson
from afscreen.training.examples import UNEVEN, unevenness
from afscreen.training.real_timings import Kind, RealTimings
from afscreen.training.strips import Recorder
from afscreen.training.timings import Timing
from afscreen_gateware.common.arrays import Floats

REAL_SHARE, BLIND_SHARE = 0.4, 0.15
# After a real strip, the chance that the next is of the same kind, as it would be in a recording.
STAYS = 0.6
# A few hundred patients have AF, and their waveforms would identify them. So each example's rows
# are shifted by about this much, and this share of examples doesn't show the usual P wave's shape.
ROW_SHIFT, NO_P_SHAPE_SHARE = 0.25, 0.3

_T = TypeVar("_T")


class _Kind(Enum):
    AF = auto()
    UNEVEN = auto()
    STEADY = auto()
    NOISE = auto()


_SHARES = {_Kind.AF: 0.42, _Kind.UNEVEN: 0.36, _Kind.STEADY: 0.12, _Kind.NOISE: 0.1}
_BLIND_SHARES = {
    Kind.AF: 0.36,
    Kind.CHANGE: 0.2,
    Kind.ATRIAL: 0.2,
    Kind.VENTRICULAR: 0.08,
    Kind.UNEVEN: 0.1,
    Kind.STEADY: 0.06,
}


class Examples:
    def __init__(self, lessons: Iterable[Lesson], timings: RealTimings, rng: Generator) -> None:
        self._timings, self._rng = timings, rng
        self._laid: list[BeatRun] = []
        sorted_: dict[_Kind, dict[Recorder, dict[str, list[BeatRun]]]] = defaultdict(dict)
        for recorder, patient, run in lessons:
            if recorder is Recorder.LAID:
                self._laid.append(run)
            else:
                patients = sorted_[_kind_of(run)].setdefault(recorder, {})
                patients.setdefault(patient, []).append(run)
        #: For each kind: recorders, their patients, and each patient's runs.
        self._real = {
            kind: [list(patients.values()) for patients in recorders.values()]
            for kind, recorders in sorted_.items()
        }

    def draw(self, beats: int) -> tuple[Floats, Labels]:
        """The network's input for this many beats, and their labels."""
        rng, choice = self._rng, self._rng.random()
        runs: list[BeatRun] = []
        while (count := sum(len(run.rr_s) for run in runs)) < beats:
            if choice < REAL_SHARE:
                runs += self._of_a_patient(_kind_of(runs[-1]) if runs else None)
            elif choice < REAL_SHARE + BLIND_SHARE:
                runs.append(BeatRun.without_waves(self._blind_timing()))
            else:
                runs.append(self._pick(self._laid))
        first = rng.integers(count - beats + 1)
        kept = slice(first, first + beats)
        rr_s = np.concatenate([run.rr_s for run in runs])[kept]
        waves = np.hstack([run.waves for run in runs])[:, kept].astype(np.float64)
        labels = np.concatenate([run.labels for run in runs])[kept]
        rr_s = rr_s * log_uniform(rng, 0.88, 1.15) + rng.normal(0, rng.uniform(0, 0.004), beats)
        if waves.any():
            waves[USUAL_P_ROWS] *= log_uniform(rng, 0.6, 1.5) * (rng.random() >= NO_P_SHAPE_SHARE)
            waves[:-1] += rng.normal(0, ROW_SHIFT, (WAVE_ROWS - 1, 1))
        # The network must know the start of a recording, and a gap.
        if rng.random() < 0.7:
            rr_s[0] = np.nan
        if rng.random() < 0.08:
            rr_s[rng.integers(beats)] = np.nan
        return network_input(rr_s, waves), np.where(np.isnan(rr_s), UNSCORED, labels)

    def _blind_timing(self) -> Timing:
        """No script: some of those differ from AF in their P waves alone."""
        kind = self._weighted(list(_BLIND_SHARES), list(_BLIND_SHARES.values()))
        return self._timings.draw(kind, self._rng)

    def _of_a_patient(self, last: _Kind | None) -> list[BeatRun]:
        """Recorders are drawn by the root of their patients, so that no one of them prevails."""
        kinds = list(self._real)
        kind = self._weighted(kinds, [_SHARES[kind] for kind in kinds])
        recorders = self._real[last if last and self._rng.random() < STAYS else kind]
        own = self._pick(self._weighted(recorders, [len(each) ** 0.5 for each in recorders]))
        count = min(len(own) // 4 + 1, int(self._rng.integers(1, 4)))
        return [self._pick(own) for _ in range(count)]

    def _weighted(self, choices: Sequence[_T], weights: Sequence[float]) -> _T:
        edges = np.cumsum(weights)
        return choices[int(np.searchsorted(edges, self._rng.random() * edges[-1]))]

    def _pick(self, choices: Sequence[_T]) -> _T:
        return choices[int(self._rng.integers(len(choices)))]


def _kind_of(run: BeatRun) -> _Kind:
    if np.mean(run.labels == Rhythm.NOISE) > 0.3:
        return _Kind.NOISE
    if (run.labels == Rhythm.AF).any():
        return _Kind.AF
    return _Kind.UNEVEN if unevenness(np.diff(run.times_s)) > UNEVEN else _Kind.STEADY
