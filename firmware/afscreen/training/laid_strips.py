"""Strips that were never recorded: real beats on other timings, and signals with no heart."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from afscreen.analysis.conditioning import FS
from afscreen.analysis.model import Answer
from afscreen.analysis.result import SCREEN_S
from afscreen.training import augment, timings
from afscreen.training.augment import Noise, log_uniform
from afscreen.training.laying import BeatBank, lay
from afscreen.training.strips import NO_AF, Beat, Recorder, Strip
from afscreen.training.timings import Atria, Origin, RealTimings, Timing

# More than real records get, since these start with no noise at all.
SEVERITY = 0.1
SHORT_SHARE = 0.35
NO_HEART_SHARE = 0.03
# AF and flutter with ventricular beats are still AF and flutter.
VENTRICULAR_SHARE = 0.25
# From this rate on, a regular rhythm with no P waves can't be told from flutter in one lead.
LIKE_FLUTTER_BPM = 120

_KINDS = {Origin.ATRIAL: Beat.ATRIAL, Origin.VENTRICULAR: Beat.VENTRICULAR}


def laid_strip(bank: BeatBank, real: RealTimings, noise: Noise, rng: Generator) -> Strip:
    """One of the rhythms that are mistaken for AF, or AF itself, or no rhythm at all."""
    if rng.random() < NO_HEART_SHARE:
        strip = no_heart(noise, rng)
    else:
        strip = strip_on(_draw_timing(real, rng), bank, noise, rng)
    return strip.shortened(rng) if rng.random() < SHORT_SHARE else strip


def strip_on(timing: Timing, bank: BeatBank, noise: Noise, rng: Generator) -> Strip:
    heart = bank.heart(rng)
    ecg_mv = lay(timing, heart, bank, rng)
    # No recording is without the noise of skin and amplifier.
    floor = augment.usual_height_mv(ecg_mv) * log_uniform(rng, 0.002, 0.02)
    ecg_mv += floor * noise.draw(len(ecg_mv), rng) + floor / 2 * rng.standard_normal(len(ecg_mv))
    beats = timing.origins != Origin.BLOCKED
    start = int(rng.integers(FS, 3 * FS))
    strip = Strip(
        ecg_mv[start : start + round(1.05 * SCREEN_S * FS)],
        heart.patient,
        Recorder.LAID,
        _answers(timing),
        otherwise=Beat.FALSE,
        beats_s=timing.times_s[beats] - start / FS,
        kinds=np.array(
            [int(_KINDS.get(origin, Beat.NORMAL)) for origin in timing.origins[beats].tolist()]
        ),
    )
    return strip.spoiled(noise, SEVERITY, rng)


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


def _draw_timing(real: RealTimings, rng: Generator) -> Timing:
    shares: list[tuple[float, Callable[[Generator], Timing]]] = [
        (0.2, partial(real.draw, "af")),
        (0.03, timings.fibrillation),
        (0.08, timings.flutter),
        (0.15, partial(real.draw, "atrial")),
        (0.09, partial(real.draw, "ventricular")),
        (0.05, partial(real.draw, "uneven")),
        (0.03, partial(real.draw, "steady")),
        (0.14, timings.extra_beats),
        (0.06, timings.sick_sinus),
        (0.07, timings.sinus),
        (0.03, timings.heart_block),
        (0.045, timings.partly_paced),
        (0.015, timings.junctional),
        (0.01, timings.ventricular_tachycardia),
    ]
    timing = shares[rng.choice(len(shares), p=[share for share, _ in shares])][1](rng)
    if timing.atria is not Atria.BEAT and rng.random() < VENTRICULAR_SHARE:
        return timings.with_ventricular_beats(timing, rng)
    return timing


def _answers(timing: Timing) -> tuple[Answer, ...]:
    if timing.atria is not Atria.BEAT:
        return (Answer.AF if timing.atria is Atria.FIBRILLATE else Answer.FLUTTER,)
    if (timing.origins == Origin.JUNCTIONAL).all() and 60 / timing.rr_s > LIKE_FLUTTER_BPM:
        return Answer.OTHER, Answer.FLUTTER
    return NO_AF if (timing.origins == Origin.SINUS).mean() > 0.85 else (Answer.OTHER,)
