"""The runs that the network learns from, made of the same material as the screen's strips."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from numpy.random import Generator

from afscreen.analysis.conditioning import FS
from afscreen.analysis.episodes.model import Rhythm
from afscreen.analysis.model import Answer
from afscreen.analysis.result import SCREEN_S
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.training.augment import Noise
from afscreen.training.episodes.beat_runs import BeatRun, labels_of
from afscreen.training.laid_strips import draw_timing, heartless_strip, strip_on
from afscreen.training.material import Material
from afscreen.training.real_timings import Kind, RealTimings
from afscreen.training.sources import Holter
from afscreen.training.strips import Recorder, Strip
from afscreen.training.timings import Timing
from afscreen_gateware.common.arrays import Floats

LAID_STRIPS = 20_000
HEARTLESS_STRIPS = 1_000
# Of the timings, the share in which AF starts or ends.
CHANGE_SHARE = 0.18
# A screen's rhythms are mostly AF's mimics. A day has far fewer, so this share is AF besides.
AF_SHARE = 0.12
# The network is not shown a QRS complex's width, and would take the start of a wide one for a
# P wave. Few of the hearts have one, so this share is used again, widened by this much.
WIDE_SHARE, WIDENING = 0.18, (1.4, 2.5)
# This share of the strips is used again, under a day's noise.
NOISY_SHARE = 0.3
# Ventricular fibrillation has no beats to read. What vfdb calls normal may be AF, and is not used.
_OF_GROUP = {
    RhythmGroup.AF: Rhythm.AF,
    RhythmGroup.VENTRICULAR_TACHYCARDIA: Rhythm.NOT_AF,
    RhythmGroup.VENTRICULAR_FIBRILLATION: Rhythm.NOISE,
}
_OF_ANSWERS: dict[tuple[Answer, ...], Rhythm] = {
    (Answer.AF,): Rhythm.AF,
    (Answer.NOISE,): Rhythm.NOISE,
}


class Lesson(NamedTuple):
    recorder: Recorder
    patient: str
    run: BeatRun


def lessons_of(material: Material) -> list[Lesson]:
    return [*_real_lessons(material), *_laid_lessons(material)]


def _real_lessons(material: Material) -> Iterator[Lesson]:
    """Flutter is treated as AF in the clinic and not scored by EC57, so it is taught as neither."""
    noise, rng = material.sources.noise, material.rng("real lessons")
    for strip in material.real_strips("episodes"):
        if Answer.FLUTTER not in strip.answers and _is_whole(strip):
            run = BeatRun.of(strip.ecg_mv, _OF_ANSWERS.get(strip.answers, Rhythm.NOT_AF))
            for each in _with_noisy_copy(run, strip.ecg_mv, noise, rng):
                yield Lesson(strip.recorder, strip.patient, each)
    for holter in material.sources.ventricular:
        yield from _ventricular_lessons(holter)


def _laid_lessons(material: Material) -> Iterator[Lesson]:
    noise, rng = material.sources.noise, material.rng("laid lessons")
    hearts = material.bank.hearts
    wide = [each.widened(rng.uniform(*WIDENING)) for each in hearts if rng.random() < WIDE_SHARE]
    bank = replace(material.bank, hearts=hearts + wide)
    for _ in material.turns(LAID_STRIPS if hearts else 0, "Laying strips"):
        timing = _timing(material.timings, rng)
        strip = strip_on(timing, bank, noise, rng)
        run = BeatRun.of(strip.ecg_mv, Rhythm.NOT_AF)
        run = run and run.labelled(strip.beats_s, labels_of(timing.conducted))
        for each in _with_noisy_copy(run, strip.ecg_mv, noise, rng):
            yield Lesson(Recorder.LAID, strip.patient, each)
    for _ in material.turns(HEARTLESS_STRIPS, "Making noise"):
        strip = heartless_strip(noise, rng)
        if run := BeatRun.of(strip.ecg_mv, Rhythm.NOISE):
            yield Lesson(Recorder.LAID, strip.patient, run)


def _timing(real: RealTimings, rng: Generator) -> Timing:
    """Any rhythm but flutter, or one that changes."""
    choice = rng.random()
    if choice < CHANGE_SHARE + AF_SHARE:
        return real.draw(Kind.CHANGE if choice < CHANGE_SHARE else Kind.AF, rng)
    timing = draw_timing(real, rng)
    return _timing(real, rng) if timing.flutter_s else timing


def _is_whole(strip: Strip) -> bool:
    """Not one of the cuts that teach the screen to judge ten seconds."""
    return strip.recorder is Recorder.RESTING or len(strip.ecg_mv) > SCREEN_S * FS / 2


def _with_noisy_copy(
    run: BeatRun | None, ecg_mv: Floats, noise: Noise, rng: Generator
) -> Iterator[BeatRun]:
    if run:
        yield run
        if rng.random() < NOISY_SHARE and (noisy := run.in_noise(ecg_mv, noise, rng)):
            yield noisy


def _ventricular_lessons(holter: Holter) -> Iterator[Lesson]:
    for start_s in range(0, holter.leads_mv.shape[1] // FS - SCREEN_S + 1, SCREEN_S):
        group = holter.annotations.group(start_s, start_s + SCREEN_S)
        if group in _OF_GROUP:
            for lead_mv in holter.leads_mv[:, start_s * FS : (start_s + SCREEN_S) * FS]:
                if run := BeatRun.of(lead_mv, _OF_GROUP[group]):
                    yield Lesson(Recorder.HOLTER, holter.record.patient, run)
