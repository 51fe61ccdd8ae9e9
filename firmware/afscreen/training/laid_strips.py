"""Strips that were never recorded: real beats on other timings, and signals with no heart."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from afscreen.analysis.conditioning import FS
from afscreen.analysis.model import Answer
from afscreen.analysis.result import SCREEN_S
from afscreen.training import augment, scripts
from afscreen.training.augment import Noise, log_uniform
from afscreen.training.bank import BeatBank
from afscreen.training.laying import lay
from afscreen.training.real_timings import Kind, RealTimings
from afscreen.training.strips import NO_AF, SHORT_S, Beat, Recorder, Strip
from afscreen.training.timings import Origin, Timing

SEVERITY = 0.1
# The rest have only the noise that real ECGs have between their beats.
SPOILED_SHARE = 0.6
SHORT_SHARE = 0.5
NO_HEART_SHARE = 0.02
# AF and flutter with ventricular or paced beats are still AF and flutter.
VENTRICULAR_SHARE, PACED_SHARE = 0.25, 0.04
# From this rate on, a regular rhythm with no P waves can't be told from flutter in one lead.
LIKE_FLUTTER_BPM = 120

_KINDS = {Origin.ATRIAL: Beat.ATRIAL, Origin.VENTRICULAR: Beat.VENTRICULAR}


def laid_strip(bank: BeatBank, real: RealTimings, noise: Noise, rng: Generator) -> Strip:
    """A screen of one of the rhythms that are mistaken for AF, or of AF, or of no rhythm at all."""
    length_s = rng.choice(SHORT_S) if rng.random() < SHORT_SHARE else SCREEN_S
    if rng.random() < NO_HEART_SHARE:
        strip = no_heart(noise, rng)
    else:
        strip = strip_on(draw_timing(real, rng).part(1.2 * length_s + 3, rng), bank, noise, rng)
    return replace(strip, ecg_mv=strip.ecg_mv[: round(length_s * FS)])


def strip_on(timing: Timing, bank: BeatBank, noise: Noise, rng: Generator) -> Strip:
    """It starts at some time in the timing's first second."""
    bank = bank.one_fold(rng)
    heart, beats, start = bank.heart(rng), timing.conducted, int(rng.integers(FS))
    strip = Strip(
        lay(timing, heart, bank, noise, rng)[start:],
        heart.patient,
        Recorder.LAID,
        _answers(timing),
        otherwise=Beat.FALSE,
        beats_s=beats.times_s - start / FS,
        kinds=np.array([int(_KINDS.get(origin, Beat.NORMAL)) for origin in beats.origins.tolist()]),
    )
    return strip.spoiled(noise, SEVERITY, rng) if rng.random() < SPOILED_SHARE else strip


def no_heart(noise: Noise, rng: Generator) -> Strip:
    """Electrode pops between flat or quiet stretches, or plain noise."""
    length = SCREEN_S * FS
    ecg_mv = noise.draw(length, rng) * log_uniform(rng, 0.03, 0.5)
    if rng.random() < 0.75:
        ecg_mv *= log_uniform(rng, 0.002, 0.15)
        rise_s, fall_s = log_uniform(rng, 0.001, 0.02), log_uniform(rng, 0.015, 1)
        variety, up = rng.choice([0, 0.3, 0.8]), rng.choice([0.5, 0.5, 1])
        gaps_s = rng.choice([0.1, 0.35]) + rng.exponential(log_uniform(rng, 0.3, 3), 4 * SCREEN_S)
        starts = (np.cumsum(gaps_s) * FS).astype(int)
        for start in starts[starts < length]:
            size, pace = np.exp(rng.normal(0, variety, 2))
            height_mv = 0.6 * size * (1 if rng.random() < up else -1)
            ecg_mv[start:] += height_mv * augment.pop(length - start, rise_s, fall_s * pace)
        for _ in range(rng.choice([0, 0, 3, 8])):
            start = rng.integers(length)
            ecg_mv[start : start + rng.integers(FS // 4, FS)] = rng.choice([0, ecg_mv[start]])
    patient = f"no heart {rng.integers(1000)}"
    return Strip(ecg_mv, patient, Recorder.LAID, (Answer.NOISE,), otherwise=Beat.FALSE)


def heartless_strip(noise: Noise, rng: Generator) -> Strip:
    """Mostly plain noise, which can look very like beats; long or short."""
    strip = no_heart(noise, rng)
    if rng.random() < 0.85:
        ecg_mv = augment.stretched(noise.draw(2 * SCREEN_S * FS, rng), log_uniform(rng, 0.7, 1.4))
        strip = replace(strip, ecg_mv=ecg_mv * log_uniform(rng, 0.05, 1.5))
    strip = replace(strip, ecg_mv=strip.ecg_mv[: SCREEN_S * FS])
    return strip.shortened(rng) if rng.random() < SHORT_SHARE else strip


def draw_timing(real: RealTimings, rng: Generator) -> Timing:
    """A rhythm that stays the same throughout."""
    shares: list[tuple[float, Callable[[Generator], Timing]]] = [
        (0.23, partial(real.draw, Kind.AF)),
        (0.035, scripts.fibrillation),
        (0.005, scripts.fibrillation_with_block),
        (0.07, scripts.flutter),
        (0.15, partial(real.draw, Kind.ATRIAL)),
        (0.06, partial(real.draw, Kind.VENTRICULAR)),
        (0.05, partial(real.draw, Kind.UNEVEN)),
        (0.02, partial(real.draw, Kind.STEADY)),
        (0.13, scripts.extra_beats),
        (0.025, scripts.atrial_runs),
        (0.05, scripts.sick_sinus),
        (0.06, scripts.sinus),
        (0.025, scripts.wandering),
        (0.02, scripts.heart_block),
        (0.01, scripts.wenckebach),
        (0.035, scripts.partly_paced),
        (0.015, scripts.junctional),
        (0.01, scripts.ventricular_tachycardia),
    ]
    timing = shares[rng.choice(len(shares), p=[share for share, _ in shares])][1](rng)
    if (timing.in_af.all() or timing.flutter_s) and rng.random() < VENTRICULAR_SHARE:
        timing = scripts.with_ventricular_beats(timing, rng)
    if timing.in_af.all() and rng.random() < PACED_SHARE:
        timing = scripts.with_pacemaker(timing, rng)
    return timing


def _answers(timing: Timing) -> tuple[Answer, ...]:
    if timing.in_af.any():
        return (Answer.AF,) if timing.in_af.all() else (Answer.AF, Answer.OTHER)
    if timing.flutter_s:
        return (Answer.FLUTTER,)
    if (timing.origins == Origin.JUNCTIONAL).all() and 60 / timing.rr_s > LIKE_FLUTTER_BPM:
        return Answer.OTHER, Answer.FLUTTER
    return NO_AF if (timing.origins == Origin.SINUS).mean() > 0.85 else (Answer.OTHER,)
