"""Endless varied strips with known beats, for the beat detector to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from afscreen.analysis.conditioning import FS, RAIL_MV
from afscreen.training import augment
from afscreen.training.augment import Noise, log_uniform
from afscreen_gateware.common.arrays import Floats

STRIP_S = 7.2
_LENGTH = round(STRIP_S * FS)
# A change of rate leaves the QRS complex as it is: this long on each side of the beat.
_QRS_S = 0.07


@dataclass(frozen=True, eq=False)
class Beats:
    """Simultaneous leads (one a row, at 250 Hz) in which every beat is marked."""

    leads_mv: Floats
    beats_s: Floats


def draw_strip(
    sources: Sequence[Sequence[Beats]], noise: Noise, rng: Generator
) -> tuple[Floats, Floats]:
    """A spoiled strip and its beat times, from one of the sources, or made up, or pure noise."""
    chance = rng.random()
    if chance < 0.02:
        return noise.draw(_LENGTH, rng) * log_uniform(rng, 0.01, 1), np.empty(0)
    if chance < 0.1:
        ecg_mv, beats_s = _made_up(rng)
    else:
        source = sources[int(rng.integers(len(sources)))]
        ecg_mv, beats_s = _retimed(source[int(rng.integers(len(source)))], rng)
    if rng.random() < 0.15:
        ecg_mv = augment.with_tall_t_waves(ecg_mv, beats_s, rng)
    if rng.random() < 0.25:  # The QRS height changes with posture and grip.
        ecg_mv = (ecg_mv - np.median(ecg_mv)) * np.exp(
            np.interp(np.arange(_LENGTH), np.linspace(0, _LENGTH, 5), rng.normal(0, 0.6, 5))
        )
    if rng.random() < 0.25:
        ecg_mv = augment.with_pops(ecg_mv, rng)
    ecg_mv = augment.spoiled(ecg_mv, noise, 0.25, rng)
    if rng.random() < 0.5:
        ecg_mv = np.clip(ecg_mv, -RAIL_MV, RAIL_MV)
    if rng.random() < 0.1:
        ecg_mv, gap = augment.with_gap(ecg_mv, rng)
        beats_s = beats_s[(beats_s * FS < gap.start) | (beats_s * FS >= gap.stop)]
    return ecg_mv, beats_s[(beats_s >= 0) & (beats_s < STRIP_S)]


def _retimed(record: Beats, rng: Generator) -> tuple[Floats, Floats]:
    """A random stretch of a random lead, at another rate and QRS width, with some beats dropped."""
    duration_s = record.leads_mv.shape[1] / FS
    width = log_uniform(rng, 0.75, 1.4) if rng.random() < 0.9 else log_uniform(rng, 0.35, 2.4)
    rest = width * (1 if rng.random() < 0.6 else log_uniform(rng, 0.4, 2.2))
    rest = max(rest, 0.25)
    span_s = STRIP_S / min(width, rest)
    start_s = rng.uniform(0, max(duration_s - span_s, 0))
    first, last = np.searchsorted(record.beats_s, [start_s, start_s + span_s])
    old_s = record.beats_s[first:last] - start_s
    leads = record.leads_mv[:, int(start_s * FS) : int((start_s + span_s) * FS)]
    ecg_mv = leads[rng.integers(len(leads))].astype(np.float64)
    if rng.random() < 0.3:
        ecg_mv += rng.uniform(-0.6, 0.6) * leads[rng.integers(len(leads))]
    if len(old_s) > 2 and rng.random() < 0.12:
        ecg_mv, old_s = _with_blocked_beats(ecg_mv, old_s, rng)

    t = np.arange(len(ecg_mv)) / FS
    in_qrs = np.searchsorted(old_s, t + _QRS_S) > np.searchsorted(old_s, t - _QRS_S)
    pace = np.where(in_qrs, width, rest)
    if rng.random() < 0.25:  # Ventricular beats: wide, with another lead's shape and any height.
        odd_s = old_s[rng.random(len(old_s)) < rng.uniform(0.1, 0.5)]
        odd = np.minimum(2 * augment.with_waves(np.zeros(len(t)), odd_s + 0.04, 0.1, 1), 1)
        other = leads[rng.integers(len(leads))]
        ecg_mv -= np.median(ecg_mv)
        gain = log_uniform(rng, 0.45, 3) * np.ptp(ecg_mv) / (np.ptp(other) + 1e-6)
        ecg_mv += odd * (rng.choice([-gain, gain]) * (other - np.median(other)) - ecg_mv)
        pace *= 1 + in_qrs * odd * rng.uniform(0.2, 1.2)
    new_t = np.cumsum(pace) / FS
    beats_s = np.interp(old_s, t, new_t)
    if len(beats_s) > 2 and np.median(np.diff(beats_s)) < 0.25:  # Beyond any heart.
        return _retimed(record, rng)
    # A record that comes out too short ends in a flat line.
    return np.interp(np.arange(_LENGTH) / FS, new_t, ecg_mv), beats_s


def _with_blocked_beats(ecg_mv: Floats, beats_s: Floats, rng: Generator) -> tuple[Floats, Floats]:
    """Take out some QRS complexes and their T waves, leaving lone P waves and pauses."""
    blocked = rng.random(len(beats_s)) < 0.3
    blocked[-1] = False
    for index in np.flatnonzero(blocked):
        start = max(int((beats_s[index] - 0.08) * FS), 0)
        stop = int(min(beats_s[index] + 0.5, beats_s[index + 1] - 0.08) * FS)
        if stop > start:
            ecg_mv[start:stop] = np.linspace(ecg_mv[start], ecg_mv[stop], stop - start)
    return ecg_mv, beats_s[~blocked]


def _made_up(rng: Generator) -> tuple[Floats, Floats]:
    """Bell-shaped waves, as a signal generator makes them, at 25 to 240 bpm."""
    rr_s = 60 / log_uniform(rng, 25, 240)
    intervals_s = rr_s * np.exp(rng.normal(0, rng.choice([0, 0.03, 0.25]), 40))
    beats_s = np.cumsum(np.maximum(intervals_s, 0.24)) - rng.uniform(0, 2) * rr_s
    beats_s = beats_s[(beats_s >= 0) & (beats_s < STRIP_S)]
    scale, width = rr_s ** rng.choice([0, 0.5, 0.5, 1]), log_uniform(rng, 0.6, 2)
    ecg_mv = np.zeros(_LENGTH)
    for delay_s, width_s, height_mv in (
        (-rng.uniform(0.12, 0.22) * scale, rng.uniform(0.015, 0.035), rng.uniform(0, 0.25)),
        (-0.028 * width, 0.009 * width, -rng.uniform(0, 0.2)),
        (0, 0.011 * width, 1),
        (0.028 * width, 0.009 * width, -rng.uniform(0, 0.6)),
        (rng.uniform(0.2, 0.33) * scale, rng.uniform(0.035, 0.07), rng.uniform(-0.2, 0.6)),
    ):
        ecg_mv = augment.with_waves(ecg_mv, beats_s + delay_s, width_s, height_mv)
    return ecg_mv, beats_s
