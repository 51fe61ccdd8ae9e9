"""When each beat comes and where from: real timings of day-long records, and scripted ones.

The scripts cover what those records lack or don't label: sick sinus, block, pacing and flutter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

import numpy as np
from numpy.random import Generator

from afscreen.analysis.result import MANY_EXTRA_BEATS, SCREEN_S, BeatKind
from afscreen.evaluation.annotations import EXTRA_SYMBOLS, Annotations
from afscreen.evaluation.reference import Label
from afscreen.training.augment import log_uniform
from afscreen.training.examples import MIN_BEATS, UNEVEN, unevenness
from afscreen_gateware.common.arrays import Floats, Indices

#: A timing lasts this long, which leaves a whole screen after any change of rate.
TIMING_S = 40
# Outside these, an interval is a fault of the annotations.
MIN_RR_S, MAX_RR_S = 0.24, 4.0
# Of each patient and kind of rhythm; more would only take memory.
MAX_WINDOWS = 150


class Origin(IntEnum):
    SINUS = auto()
    ATRIAL = auto()
    VENTRICULAR = auto()
    JUNCTIONAL = auto()  # The usual QRS complex with no P wave before it, as in AF too.
    PACED = auto()
    BLOCKED = auto()  # A P wave with no QRS complex after it.


class Atria(Enum):
    """What the atria do between the beats."""

    BEAT = auto()
    FIBRILLATE = auto()
    FLUTTER = auto()


@dataclass(frozen=True, eq=False)
class Timing:
    """Beats and their `Origin`s. `cycle_s` is the flutter's."""

    times_s: Floats
    origins: Indices
    atria: Atria = Atria.BEAT
    cycle_s: float = 0.0

    @property
    def rr_s(self) -> float:
        return float(np.diff(self.times_s).mean())


class RealTimings:
    """Windows of annotated records, by kind of rhythm and then by patient."""

    def __init__(self, records: Sequence[Annotations], rng: Generator) -> None:
        self._kinds: dict[str, list[list[Timing]]] = {}
        for annotations in records:
            own: dict[str, list[Timing]] = {}
            for start_s in range(0, int(annotations.beats_s.max(initial=0)), TIMING_S):
                if found := _window(annotations, start_s):
                    own.setdefault(found[0], []).append(found[1])
            for kind, timings in own.items():
                if len(timings) >= 3:
                    kept = [timings[at] for at in rng.permutation(len(timings))[:MAX_WINDOWS]]
                    self._kinds.setdefault(kind, []).append(kept)

    def draw(self, kind: str, rng: Generator) -> Timing:
        """A window of `af`, `atrial`, `ventricular`, `uneven` or `steady` rhythm, at another rate.

        A script stands in where the records have none of that kind.
        """
        patients = self._kinds.get(kind)
        if not patients:
            return fibrillation(rng) if kind == "af" else extra_beats(rng)
        timings = patients[rng.integers(len(patients))]
        timing = timings[rng.integers(len(timings))]
        shortest = max(0.85, MIN_RR_S / np.diff(timing.times_s).min())
        return replace(timing, times_s=timing.times_s * log_uniform(rng, shortest, 1.25))


def extra_beats(rng: Generator) -> Timing:
    """Sinus rhythm with atrial or ventricular beats or both, alone, in patterns or in runs."""
    kinds = [(1, 0), (0, 1), (1, 1)][rng.choice(3, p=[0.45, 0.35, 0.2])]
    atrial, ventricular = (each * log_uniform(rng, 0.04, 1) / sum(kinds) for each in kinds)
    runs_on = rng.choice([0, 0.2, 0.5])
    return _ectopic(rng, 60 / log_uniform(rng, 45, 115), atrial, ventricular, runs_on, (1, 1.35))


def sick_sinus(rng: Generator) -> Timing:
    """A slow sinus node that wakes late after each run of atrial beats."""
    rr_s = rng.uniform(1, 2)
    return _ectopic(rng, rr_s, rng.uniform(0.2, 1), 0, rng.uniform(0.2, 0.75), (0.9, 1.7))


def sinus(rng: Generator) -> Timing:
    """From very slow to fast, and from steady to an unevenness that follows no breathing."""
    rr_s = 60 / log_uniform(rng, 28, 170)
    return _all_of(
        Origin.SINUS, _sinus_intervals(rng, rr_s, log_uniform(rng, 0.003, 0.13 * min(rr_s, 1) ** 2))
    )


def heart_block(rng: Generator) -> Timing:
    """Sinus beats that are not conducted, or that don't come at all."""
    timing = _all_of(Origin.SINUS, _sinus_intervals(rng, rng.uniform(0.6, 1.2), 0.01))
    count = len(timing.times_s)
    dropped = rng.random(count) < rng.uniform(0.03, 0.3)
    if rng.random() < 0.4:
        dropped = np.arange(count) % rng.integers(2, 7) == 0
    elif rng.random() < 0.4:
        dropped[:] = False
        dropped[rng.integers(count // 2) :][: rng.integers(2, 6)] = True
    if rng.random() < 0.5:
        return Timing(timing.times_s, np.where(dropped, Origin.BLOCKED, timing.origins))
    return Timing(timing.times_s[~dropped], timing.origins[~dropped])


def partly_paced(rng: Generator) -> Timing:
    """A pacemaker's fixed interval, cut short now and then by the heart's own beats."""
    paced_s = 60 / rng.uniform(50, 85)
    own = Origin.SINUS if rng.random() < 0.6 else Origin.JUNCTIONAL
    breaks_in, stays = rng.uniform(0, 0.3), rng.uniform(0, 0.8 if own is Origin.SINUS else 0.4)
    extra, earliest = rng.choice([0, 0.05, 0.15]), 0.85 if own is Origin.SINUS else 0.6
    intervals_s, origins = [paced_s], [Origin.PACED]
    while sum(intervals_s) < TIMING_S:
        if rng.random() < extra:
            origin, share = Origin.VENTRICULAR, rng.uniform(0.5, 0.8)
        elif rng.random() < (stays if origins[-1] is own else breaks_in):
            origin, share = own, rng.uniform(earliest, 1)
        else:
            origin, share = Origin.PACED, rng.normal(1, 0.006)
        intervals_s.append(paced_s * share)
        origins.append(origin)
    return Timing(np.cumsum(intervals_s), np.array(origins))


def junctional(rng: Generator) -> Timing:
    """A regular rhythm with no P waves: a slow escape, or a supraventricular tachycardia."""
    rate_bpm = rng.uniform(30, 65) if rng.random() < 0.4 else rng.uniform(160, 230)
    return _all_of(Origin.JUNCTIONAL, _sinus_intervals(rng, 60 / rate_bpm, 0.004))


def fibrillation(rng: Generator) -> Timing:
    spread = rng.uniform(0.3, 0.55)
    shares = 1 - spread + rng.gamma(3, spread / 3, 4 * TIMING_S)
    intervals_s = np.maximum(shares * 60 / log_uniform(rng, 45, 170), MIN_RR_S)
    return replace(_all_of(Origin.JUNCTIONAL, intervals_s), atria=Atria.FIBRILLATE)


def flutter(rng: Generator) -> Timing:
    """Every second, third or fourth flutter wave is conducted, or a changing number of them."""
    cycle_s = float(np.clip(rng.normal(0.215, 0.025), 0.17, 0.29))
    count = 4 * TIMING_S
    if rng.random() < 0.6:
        waves = np.full(count, rng.choice([2, 3, 4], p=[0.7, 0.08, 0.22]))
    else:
        waves = rng.choice([2, 3, 4, 5], count, p=rng.dirichlet([1.5, 0.7, 1, 0.1]))
    # The AV node conducts more slowly after a short rest.
    delays_s = rng.uniform(0, 0.08) * (waves == 2) + rng.normal(0, rng.uniform(0.001, 0.008), count)
    times_s = np.cumsum(waves) * cycle_s + delays_s
    times_s = times_s[times_s < TIMING_S]
    return Timing(times_s, np.full(len(times_s), Origin.JUNCTIONAL), Atria.FLUTTER, cycle_s)


def ventricular_tachycardia(rng: Generator) -> Timing:
    rr_s = 60 / log_uniform(rng, 115, 270)
    return _all_of(Origin.VENTRICULAR, _sinus_intervals(rng, rr_s, log_uniform(rng, 0.003, 0.07)))


def with_ventricular_beats(timing: Timing, rng: Generator) -> Timing:
    """Some of the beats that come early turn ventricular."""
    rr_s = np.diff(timing.times_s, prepend=-np.inf)
    turned = (rr_s < timing.rr_s) & (rng.random(len(rr_s)) < log_uniform(rng, 0.08, 0.7))
    return replace(timing, origins=np.where(turned, Origin.VENTRICULAR, timing.origins))


def _all_of(origin: Origin, intervals_s: Floats) -> Timing:
    times_s = np.cumsum(intervals_s)
    times_s = times_s[times_s < TIMING_S]
    return Timing(times_s, np.full(len(times_s), origin))


def _sinus_intervals(rng: Generator, rr_s: float, spread: float) -> Floats:
    """Breathing, a slower swing and chance, each up to `spread` of the interval."""
    times_s = np.arange(int(1.5 * TIMING_S / rr_s)) * rr_s
    swings = rng.uniform(0.2, 1) * rng.standard_normal(len(times_s))
    for hz in (rng.uniform(0.15, 0.4), rng.uniform(0.02, 0.12)):
        swings += rng.uniform(0, 1.4) * np.sin(2 * np.pi * (hz * times_s + rng.random()))
    return np.asarray(rr_s * np.exp(spread * swings))


def _ectopic(
    rng: Generator,
    rr_s: float,
    atrial: float,
    ventricular: float,
    runs_on: float,
    reset: tuple[float, float],
) -> Timing:
    """Each sinus beat is followed by an extra beat with the chance `atrial` or `ventricular`, and
    that by another with the chance `runs_on`. After atrial beats the sinus node waits for a number
    of its intervals in the range `reset`."""
    coupling_s = min(rr_s * rng.uniform(0.52, 0.82), rng.uniform(0.5, 0.8))
    spread = log_uniform(rng, 0.015, 0.13)
    longest_reset = rng.uniform(*reset)
    intervals_s: list[float] = []
    origins: list[Origin] = []
    wait = 1.0
    for sinus_s in _sinus_intervals(rng, rr_s, log_uniform(rng, 0.005, 0.05)):
        intervals_s.append(sinus_s * wait)
        origins.append(Origin.SINUS)
        wait, chance = 1.0, rng.random()
        if chance >= atrial + ventricular:
            continue
        origin = Origin.ATRIAL if chance < atrial else Origin.VENTRICULAR
        run_s = coupling_s * np.exp(rng.normal(0, spread, rng.geometric(1 - runs_on)))
        run_s = np.clip(run_s, 0.3, 0.88 * rr_s)
        intervals_s += list(run_s)
        origins += [origin] * len(run_s)
        if origin is Origin.ATRIAL:
            wait = rng.uniform(reset[0], longest_reset)
        else:  # The sinus node keeps its time; a slow one is conducted at once.
            wait = 1 - run_s.sum() / rr_s % 1
            wait += wait * rr_s < 0.45 or (len(run_s) == 1 and rng.random() < 0.8)
    times_s = np.cumsum(intervals_s)
    return Timing(times_s[times_s < TIMING_S], np.array(origins)[times_s < TIMING_S])


def _window(annotations: Annotations, start_s: int) -> tuple[str, Timing] | None:
    span_s = start_s, start_s + TIMING_S
    times_s = annotations.beats_in(*span_s) - start_s
    label, rr_s = annotations.label(*span_s), np.diff(times_s)
    if not label or len(rr_s) < MIN_BEATS or times_s[-1] < 1.2 * SCREEN_S:
        return None
    symbols = annotations.symbols_in(*span_s)
    if not MIN_RR_S < rr_s.min() <= rr_s.max() < MAX_RR_S or not (
        len(symbols) or label is Label.AF
    ):
        return None
    origins = np.full(len(times_s), Origin.JUNCTIONAL if label is Label.AF else Origin.SINUS)
    ventricular = np.flatnonzero(np.isin(symbols, EXTRA_SYMBOLS[BeatKind.VENTRICULAR]))
    origins[ventricular] = Origin.VENTRICULAR
    if label is Label.AF:
        return "af", Timing(times_s, origins, Atria.FIBRILLATE)
    atrial = np.flatnonzero(np.isin(symbols, EXTRA_SYMBOLS[BeatKind.ATRIAL]))
    origins[atrial] = Origin.ATRIAL
    if max(len(atrial), len(ventricular)) >= MANY_EXTRA_BEATS:
        return "atrial" if len(atrial) >= len(ventricular) else "ventricular", Timing(
            times_s, origins
        )
    return "uneven" if unevenness(rr_s) > UNEVEN else "steady", Timing(times_s, origins)
