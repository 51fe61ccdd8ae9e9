"""Drawing runs of beats to learn from.

Real strips show what waveforms say, but few patients have AF in them for long. Day-long beat
labels show thousands of onsets and of rhythms that mimic AF, but have no waveform. So half the
examples are real strips, and half are labelled timings that borrow each beat's waveform from a
real strip of the same rhythm.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.episodes.signs import (
    MISMATCH_ROW,
    OWN_P_ROWS,
    OWN_ROWS,
    USUAL_P_ROWS,
    WAVE_ROWS,
    network_input,
)
from afscreen.errors import AfscreenError
from afscreen.training.augment import log_uniform
from afscreen.training.episodes.sources import Sources
from afscreen.training.episodes.strips import UNSCORED, Labels, Strip
from afscreen.training.episodes.timings import Timing, made_up
from afscreen_gateware.common.arrays import Floats, Mask

BEATS = 96
# A rhythm whose intervals change by this share, on average, could be mistaken for AF.
UNEVEN_STEP = 0.07
# An interval under this share of the one before ends in an early beat.
EARLY = 0.8
# Under this value of the mismatch's row, a beat has the usual shape.
USUAL_SHAPE = 0.6
# A patient needs this many runs of a kind to be drawn for it: fewer would be learnt by heart.
MIN_RUNS = 3
# The shares of timings that get no waveform, and that get one of the opposite rhythm. So the
# network learns that P waves can be too small to see, and that coarse AF can seem to have them.
BLIND_SHARE, UNSEEN_P_SHARE, FALSE_P_SHARE = 0.2, 0.22, 0.02
# This share gets ventricular beats in its AF, lest they seem to speak against it.
WIDE_IN_AF_SHARE = 0.2
# A few hundred patients have AF, and their waveforms would identify them. So each example's rows
# are shifted by about this much, and this share of examples doesn't show the usual P wave's shape.
ROW_SHIFT, NO_P_SHAPE_SHARE = 0.3, 0.4

_T = TypeVar("_T")


class _Kind(Enum):
    AF = auto()
    CHANGE = auto()
    UNEVEN = auto()
    STEADY = auto()
    NOISE = auto()
    MADE_UP = auto()


_STRIP_SHARES = {_Kind.AF: 0.38, _Kind.UNEVEN: 0.36, _Kind.STEADY: 0.12, _Kind.NOISE: 0.14}
_TIMING_SHARES = {
    _Kind.AF: 0.33,
    _Kind.CHANGE: 0.17,
    _Kind.UNEVEN: 0.28,
    _Kind.STEADY: 0.04,
    _Kind.MADE_UP: 0.18,
}


class Examples:
    def __init__(self, sources: Sources, rng: Generator) -> None:
        self._rng = rng
        self._strips = _strips_by_kind(sources)
        self._timings = _timings_by_kind(sources)
        if len(self._strips) < len(_STRIP_SHARES) or _Kind.AF not in self._timings:
            raise AfscreenError("the folders need AF, and steady and uneven rhythms without it")
        every = [strip for strips in sources.strips.values() for strip in strips]
        self._ventricular = np.hstack([s.waves[OWN_ROWS, s.ventricular] for s in every])
        early = [(s, _early(s.rr_s) & _usual(s) & (s.labels == Rhythm.NOT_AF)) for s in every]
        self._early_p = np.hstack([strip.waves[OWN_P_ROWS, beats] for strip, beats in early])

    def draw(self) -> tuple[Floats, Labels]:
        """The network's input for `BEATS` beats, and their labels."""
        rng = self._rng
        rr_s, waves, labels = self._real() if rng.random() < 0.5 else self._borrowed()
        rr_s = rr_s * log_uniform(rng, 0.85, 1.25) + rng.normal(0, rng.uniform(0, 0.004), BEATS)
        if waves.any():
            waves[USUAL_P_ROWS] *= log_uniform(rng, 0.6, 1.5) * (rng.random() >= NO_P_SHAPE_SHARE)
            waves[:-1] += rng.normal(0, ROW_SHIFT, (WAVE_ROWS - 1, 1))
        if rng.random() < 0.1:  # The network must know a gap, and the start of a recording.
            rr_s[rng.choice([0, int(rng.integers(BEATS))])] = np.nan
        return network_input(rr_s, waves), np.where(np.isnan(rr_s), UNSCORED, labels)

    def _real(self) -> tuple[Floats, Floats, Labels]:
        """Strips end to end. One patient's go on for a while, as they would in a recording."""
        strips: list[Strip] = []
        while sum(len(strip.rr_s) for strip in strips) < BEATS:
            own = self._patient(self._kind(_STRIP_SHARES))
            count = min(len(own) // 6 + 1, int(self._rng.integers(1, 4)))
            strips += [self._pick(own) for _ in range(count)]
        return (
            np.concatenate([strip.rr_s for strip in strips])[:BEATS],
            np.hstack([strip.waves for strip in strips], dtype=np.float64)[:, :BEATS],
            np.concatenate([strip.labels for strip in strips])[:BEATS],
        )

    def _borrowed(self) -> tuple[Floats, Floats, Labels]:
        rng, kind = self._rng, self._kind(_TIMING_SHARES)
        if kind in self._timings:
            whole, starts = self._pick(self._timings[kind])
            timing = whole.part(self._pick(starts), BEATS)
        else:
            timing = made_up(BEATS, rng)
        waves = np.zeros((WAVE_ROWS, BEATS))
        if rng.random() >= BLIND_SHARE:
            in_af = timing.labels == Rhythm.AF
            with_p = self._pick([_Kind.STEADY, _Kind.UNEVEN])
            for beats, lender in (
                (in_af, with_p if rng.random() < FALSE_P_SHARE else _Kind.AF),
                (~in_af, _Kind.AF if rng.random() < UNSEEN_P_SHARE else with_p),
            ):
                if beats.any():
                    waves[:, beats] = self._lent(lender, timing.rr_s[beats])
            self._replace(waves[OWN_P_ROWS], _early(timing.rr_s) & ~in_af, self._early_p)
            wide = timing.ventricular
            if rng.random() < WIDE_IN_AF_SHARE:
                short = timing.rr_s < np.roll(timing.rr_s, 1)
                wide = wide | (in_af & short & (rng.random(BEATS) < rng.uniform(0.05, 0.6)))
            self._replace(waves[OWN_ROWS], wide, self._ventricular)
        return timing.rr_s, waves, timing.labels

    def _lent(self, kind: _Kind, rr_s: Floats) -> NDArray[np.float32]:
        """For each interval, the waves of a beat that ends a like one, all from one strip."""
        log_rr = np.log(np.nan_to_num(rr_s, nan=0.8))
        offers = [self._pick(self._patient(kind)) for _ in range(3)]
        rates = [np.log(np.nan_to_num(offer.rr_s, nan=0.8)) for offer in offers]
        best = int(np.argmin([abs(rate.mean() - log_rr.mean()) for rate in rates]))
        apart = np.abs(log_rr[:, None] - rates[best]) + ~_usual(offers[best])
        return offers[best].waves[:, (apart + 0.3 * self._rng.random(apart.shape)).argmin(axis=1)]

    def _replace(self, rows: Floats, beats: Mask, bank: NDArray[np.float32]) -> None:
        """Beats that are near in the bank are of one patient, as those of one example are."""
        if bank.shape[1]:
            columns = self._rng.integers(bank.shape[1]) + self._rng.integers(40, size=beats.sum())
            rows[:, beats] = bank.take(columns, axis=1, mode="wrap")

    def _patient(self, kind: _Kind) -> list[Strip]:
        """Folders are drawn by the root of their patients, so that no one recorder prevails."""
        folders = self._strips[kind]
        weights = np.cumsum([len(patients) ** 0.5 for patients in folders])
        return self._pick(folders[int(np.searchsorted(weights, self._rng.random() * weights[-1]))])

    def _kind(self, shares: dict[_Kind, float]) -> _Kind:
        edges = np.cumsum(list(shares.values()))
        return list(shares)[int(np.searchsorted(edges, self._rng.random() * edges[-1]))]

    def _pick(self, choices: Sequence[_T]) -> _T:
        return choices[int(self._rng.integers(len(choices)))]


def _kind_of(rr_s: Floats, labels: Labels) -> _Kind:
    if np.mean(labels == Rhythm.NOISE) > 0.3:
        return _Kind.NOISE
    in_af = labels == Rhythm.AF
    if in_af.any():
        return _Kind.CHANGE if (labels == Rhythm.NOT_AF).any() else _Kind.AF
    steps = np.nan_to_num(np.abs(np.diff(np.log(rr_s))))
    return _Kind.UNEVEN if steps.mean() > UNEVEN_STEP else _Kind.STEADY


def _strips_by_kind(sources: Sources) -> dict[_Kind, list[list[list[Strip]]]]:
    """For each kind: folders, their patients, and each patient's strips."""
    sorted_: dict[_Kind, dict[str, dict[str, list[Strip]]]] = defaultdict(dict)
    for (folder, patient), strips in sources.strips.items():
        for number, strip in enumerate(strips):
            kind = _kind_of(strip.rr_s, strip.labels)
            if kind in _STRIP_SHARES and (strip.labels != UNSCORED).any():
                patients = sorted_[kind].setdefault(folder, {})
                patients.setdefault(patient or str(number), []).append(strip)
    return {
        kind: [list(patients.values()) for patients in folders.values()]
        for kind, folders in sorted_.items()
    }


def _timings_by_kind(sources: Sources) -> dict[_Kind, list[tuple[Timing, list[int]]]]:
    """For each kind: patients, and where in each one's beats a run of that kind starts."""
    kinds = defaultdict(list)
    for timing in sources.timings.values():
        starts = defaultdict(list)
        for start in range(0, len(timing.rr_s) - BEATS + 1, BEATS // 2):
            part = timing.part(start, BEATS)
            if (part.labels != UNSCORED).any():
                starts[_kind_of(part.rr_s, part.labels)].append(start)
        for kind, own in starts.items():
            if len(own) >= MIN_RUNS:
                kinds[kind].append((timing, own))
    return dict(kinds)


def _early(rr_s: Floats) -> Mask:
    return np.asarray(rr_s < EARLY * np.roll(rr_s, 1))


def _usual(strip: Strip) -> Mask:
    return np.asarray(strip.waves[MISMATCH_ROW] < USUAL_SHAPE)
