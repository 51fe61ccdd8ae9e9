"""Made-up timings, for what the day-long records lack or don't label."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from afscreen.training.augment import log_uniform
from afscreen.training.timings import MIN_RR_S, TIMING_S, Origin, Timing
from afscreen_gateware.common.arrays import Floats


def extra_beats(rng: Generator) -> Timing:
    """Sinus rhythm with atrial or ventricular beats or both, alone, in patterns or in runs."""
    kinds = [(1, 0), (0, 1), (1, 1)][rng.choice(3, p=[0.5, 0.3, 0.2])]
    atrial, ventricular = (each * log_uniform(rng, 0.06, 1) / sum(kinds) for each in kinds)
    runs_on = rng.choice([0, 0.2, 0.5])
    return _ectopic(rng, 60 / log_uniform(rng, 42, 120), atrial, ventricular, runs_on, (1, 1.35))


def sick_sinus(rng: Generator) -> Timing:
    """A slow sinus node that wakes late after each run of atrial beats."""
    rr_s = rng.uniform(1, 2)
    return _ectopic(rng, rr_s, rng.uniform(0.2, 1), 0, rng.uniform(0.2, 0.75), (0.9, 2))


def sinus(rng: Generator) -> Timing:
    """From very slow to fast, and from steady to an unevenness that follows no breathing."""
    rr_s = 60 / log_uniform(rng, 28, 170)
    spread = log_uniform(rng, 0.004, 0.14 * min(rr_s, 1) ** 2)
    return Timing.of(np.cumsum(_sinus_intervals(rng, rr_s, spread)), Origin.SINUS)


def wandering(rng: Generator) -> Timing:
    """Several places in the atria take turns. Only the P waves tell it from AF."""
    rr_s, spread = 60 / log_uniform(rng, 45, 120), rng.uniform(0.05, 0.2)
    shares = np.exp(rng.normal(0, spread, 3 * TIMING_S))
    origins = np.where(shares < rng.uniform(0.8, 0.92), Origin.ATRIAL, Origin.SINUS)
    return Timing.of(np.cumsum(np.maximum(rr_s * shares, 0.35)), origins)


def heart_block(rng: Generator) -> Timing:
    """Sinus beats that are not conducted, or that don't come at all."""
    timing = _steady_sinus(rng)
    count = len(timing.times_s)
    dropped = rng.random(count) < rng.uniform(0.03, 0.3)
    if rng.random() < 0.4:
        dropped = np.arange(count) % rng.integers(2, 7) == 0
    elif rng.random() < 0.4:
        dropped = np.arange(count) % rng.integers(20, 40) < rng.integers(2, 6)
    if rng.random() < 0.5:
        return replace(timing, origins=np.where(dropped, Origin.BLOCKED, timing.origins))
    return timing.only(~dropped)


def wenckebach(rng: Generator) -> Timing:
    """Conduction slows, by less at each beat, until one beat fails."""
    timing = _steady_sinus(rng)
    count = len(timing.times_s)
    groups = rng.integers(3, 7) + rng.integers(0, rng.integers(1, 4), count)
    left = np.concatenate([np.arange(size)[::-1] for size in groups])[:count]
    done = np.concatenate([np.arange(size) for size in groups])[:count]
    delays_s = rng.uniform(0.06, 0.2) * (1 - 0.5**done) * (left > 0)
    origins = np.where(left > 0, Origin.SINUS, Origin.BLOCKED)
    return replace(timing, times_s=timing.times_s + delays_s, origins=origins, delays_s=delays_s)


def partly_paced(rng: Generator) -> Timing:
    """A pacemaker's fixed interval, cut short now and then by the heart's own beats."""
    paced_s = 60 / rng.uniform(50, 85)
    own = Origin.SINUS if rng.random() < 0.7 else Origin.JUNCTIONAL
    breaks_in, stays = rng.uniform(0, 0.3), rng.uniform(0, 0.8 if own is Origin.SINUS else 0.3)
    extra, earliest = rng.choice([0, 0.05, 0.15]), 0.85 if own is Origin.SINUS else 0.6
    times_s, origins = [paced_s], [Origin.PACED]
    while times_s[-1] < TIMING_S:
        if rng.random() < extra:
            origin, share = Origin.VENTRICULAR, rng.uniform(0.5, 0.8)
        elif rng.random() < (stays if origins[-1] is own else breaks_in):
            origin, share = own, rng.uniform(earliest, 1)
        else:
            origin, share = Origin.PACED, rng.normal(1, 0.006)
        times_s.append(times_s[-1] + paced_s * share)
        origins.append(origin)
    return Timing.of(np.array(times_s), np.array(origins))


def junctional(rng: Generator) -> Timing:
    """A regular rhythm with no P waves: a slow escape, or a supraventricular tachycardia."""
    rate_bpm = rng.uniform(30, 70) if rng.random() < 0.5 else rng.uniform(160, 230)
    spread = log_uniform(rng, 0.002, 0.015 if rate_bpm < 100 else 0.006)
    return Timing.of(np.cumsum(_sinus_intervals(rng, 60 / rate_bpm, spread)), Origin.JUNCTIONAL)


def fibrillation(rng: Generator) -> Timing:
    spread = rng.uniform(0.25, 0.55)
    shares = 1 - spread + rng.gamma(3, spread / 3, 4 * TIMING_S)
    intervals_s = np.maximum(shares * 60 / log_uniform(rng, 42, 170), MIN_RR_S)
    return Timing.of(np.cumsum(intervals_s), Origin.JUNCTIONAL, in_af=True)


def fibrillation_with_block(rng: Generator) -> Timing:
    """No wave is conducted, so the beats are regular. Only the trace between them shows AF."""
    intervals_s = _sinus_intervals(rng, 60 / rng.uniform(32, 60), log_uniform(rng, 0.003, 0.03))
    return Timing.of(np.cumsum(intervals_s), Origin.JUNCTIONAL, in_af=True)


def paroxysm(rng: Generator) -> Timing:
    """AF that starts or ends amid extra beats."""
    return _by_turns(extra_beats(rng), fibrillation(rng), TIMING_S / 2, rng)


def atrial_runs(rng: Generator) -> Timing:
    """Bursts of a fast and nearly regular atrial rhythm."""
    intervals_s = _sinus_intervals(rng, 60 / rng.uniform(110, 190), log_uniform(rng, 0.005, 0.04))
    runs = Timing.of(np.cumsum(intervals_s), Origin.ATRIAL)
    return _by_turns(extra_beats(rng), runs, log_uniform(rng, 4, 30), rng)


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
    timing = Timing.of(np.cumsum(waves) * cycle_s + delays_s, Origin.JUNCTIONAL)
    return replace(timing, flutter_s=cycle_s)


def ventricular_tachycardia(rng: Generator) -> Timing:
    rr_s = 60 / log_uniform(rng, 115, 270)
    intervals_s = _sinus_intervals(rng, rr_s, log_uniform(rng, 0.003, 0.07))
    return Timing.of(np.cumsum(intervals_s), Origin.VENTRICULAR)


def with_ventricular_beats(timing: Timing, rng: Generator) -> Timing:
    """Some of the beats that come early turn ventricular, and may keep one coupling interval."""
    rr_s = np.diff(timing.times_s, prepend=timing.times_s[0] - timing.rr_s)
    turned = (rr_s < timing.rr_s) & (rng.random(len(rr_s)) < log_uniform(rng, 0.08, 0.8))
    turned &= timing.origins == Origin.JUNCTIONAL
    times_s = timing.times_s
    if not timing.flutter_s and rng.random() < 0.5:
        coupling_s = rng.uniform(0.4, 0.6) * rng.lognormal(0, 0.04, len(rr_s))
        times_s = times_s - turned * np.maximum(rr_s - coupling_s, 0)
        if np.diff(times_s).min() < MIN_RR_S:
            times_s = timing.times_s
    origins = np.where(turned, Origin.VENTRICULAR, timing.origins)
    return replace(timing, times_s=times_s, origins=origins)


def with_pacemaker(timing: Timing, rng: Generator) -> Timing:
    """A pacemaker ends the longest waits of AF."""
    rr_s = np.diff(timing.times_s, prepend=0)
    paced_s = max(float(np.quantile(rr_s, rng.uniform(0.6, 0.9))), 0.7)
    origins = np.where(rr_s > paced_s, Origin.PACED, timing.origins)
    return replace(timing, times_s=np.cumsum(np.minimum(rr_s, paced_s)), origins=origins)


def _by_turns(one: Timing, other: Timing, turn_s: float, rng: Generator) -> Timing:
    """Each has a turn of about `turn_s`. Its first beat keeps the interval that it had."""
    edges_s = np.cumsum(turn_s * rng.uniform(0.4, 1.6, TIMING_S))
    both, first = (one, other), rng.integers(2)
    turns = [np.searchsorted(edges_s, each.times_s) for each in both]
    kept = np.concatenate([(turn + first) % 2 == index for index, turn in enumerate(turns)])
    order = np.flatnonzero(kept)[np.concatenate(turns)[kept].argsort(kind="stable")]
    return Timing.of(
        np.cumsum(np.concatenate([np.diff(each.times_s, prepend=0) for each in both])[order]),
        np.append(one.origins, other.origins)[order],
        np.append(one.in_af, other.in_af)[order],
    )


def _steady_sinus(rng: Generator) -> Timing:
    return Timing.of(np.cumsum(_sinus_intervals(rng, rng.uniform(0.6, 1.2), 0.01)), Origin.SINUS)


def _sinus_intervals(rng: Generator, rr_s: float, spread: float) -> Floats:
    """Breathing, a slower swing and chance, each up to `spread` of the interval."""
    times_s = np.arange(int(1.3 * TIMING_S / rr_s)) * rr_s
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
    coupling_s = min(rr_s * rng.uniform(0.52, 0.85), rng.uniform(0.5, 1))
    spread, blocked = log_uniform(rng, 0.015, 0.15), rng.choice([0, 0, 0, 0.3])
    longest_reset = rng.uniform(*reset)
    intervals_s: list[float] = []
    origins: list[Origin] = []
    wait = 1.0
    for sinus_s in _sinus_intervals(rng, rr_s, log_uniform(rng, 0.005, 0.06)).tolist():
        intervals_s.append(sinus_s * wait)
        origins.append(Origin.SINUS)
        wait, chance = 1.0, rng.random()
        if chance >= atrial + ventricular:
            continue
        origin = Origin.ATRIAL if chance < atrial else Origin.VENTRICULAR
        run_s = [
            min(max(coupling_s * rng.lognormal(0, spread), 0.3), 0.9 * rr_s)
            for _ in range(rng.geometric(1 - runs_on))
        ]
        intervals_s += run_s
        origins += [origin] * len(run_s)
        if origin is Origin.ATRIAL:
            wait = rng.uniform(reset[0], longest_reset)
            if rng.random() < blocked:
                origins[-1] = Origin.BLOCKED
        else:  # The sinus node keeps its time; a slow one is conducted at once.
            wait = 1 - sum(run_s) / rr_s % 1
            wait += wait * rr_s < 0.45 or (len(run_s) == 1 and rng.random() < 0.8)
    return Timing.of(np.cumsum(intervals_s), np.array(origins))
