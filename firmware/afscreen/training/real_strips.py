"""Strips of real recordings: handheld clips, resting ECGs and Holter windows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from afscreen.analysis.beats import find_beats
from afscreen.analysis.conditioning import FS
from afscreen.analysis.evidence import interval_input
from afscreen.analysis.model import Answer
from afscreen.analysis.result import SCREEN_S, BeatKind
from afscreen.analysis.samples import median
from afscreen.evaluation.annotations import EXTRA_SYMBOLS
from afscreen.evaluation.reference import Label
from afscreen.evaluation.resting import Resting
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.training.augment import Noise, drowned, some_lead
from afscreen.training.cases import Readers
from afscreen.training.examples import EARLY, MIN_AF_LOG_ODDS, believed_windows, uneven_picks
from afscreen.training.hearts import OTHER_ORIGIN, AllLeads
from afscreen.training.sources import Clip, Holter
from afscreen.training.strips import NO_AF, SEVERITY, Beat, Recorder, Strip
from afscreen_gateware.common.arrays import Indices

# Besides the device's lead. ECGs with AF, flutter or extra beats are few, and give more.
OTHER_LEADS, OTHER_LEADS_IF_RARE = 3, 10
# The share of the handheld records that is used again, spoiled or cut short.
AGAIN_SHARES = {Label.AF: 1, Label.NORMAL: 0.3, Label.OTHER: 0.6, Label.NOISY: 1}
# The share that is used again, drowned in noise.
DROWNED_SHARE = 0.04
# Windows without AF from a record whose beats nobody typed.
UNAUDITED_WINDOWS = 20
# An interval over this share of the usual one does not end in an extra beat.
ON_TIME = 0.95

_ANSWERS = dict(zip(Label, Answer, strict=False))
_IN_AF = Beat.NORMAL | Beat.VENTRICULAR | Beat.FALSE
_CLIP_BEATS = {Label.AF: _IN_AF, Label.NORMAL: Beat.NORMAL | Beat.FALSE}
_SYMBOLS = {
    **dict.fromkeys("NLRBej/fn", Beat.NORMAL),
    **dict.fromkeys("FE", Beat.NORMAL | Beat.VENTRICULAR),
    **dict.fromkeys(EXTRA_SYMBOLS[BeatKind.ATRIAL], Beat.ATRIAL),
    **dict.fromkeys(EXTRA_SYMBOLS[BeatKind.VENTRICULAR], Beat.VENTRICULAR),
}


def handheld_strips(clip: Clip, noise: Noise, rng: Generator) -> Iterator[Strip]:
    """As recorded, spoiled and cut short. AF and noise are rare, so they get two turns."""
    label = clip.label
    strip = Strip(
        clip.leads_mv[0, : SCREEN_S * FS],
        clip.record.patient,
        Recorder.HANDHELD,
        (_ANSWERS[label],),
        as_recorded=True,
        otherwise=_CLIP_BEATS.get(label, Beat.ANY),
    )
    yield strip
    if len(strip.ecg_mv) < FS or np.isnan(strip.ecg_mv).all():
        return
    for _ in range(2 if label in (Label.AF, Label.NOISY) else 1):
        if rng.random() < AGAIN_SHARES[label]:
            yield strip.spoiled(noise, SEVERITY, rng)
        if rng.random() < 0.8 * AGAIN_SHARES[label]:
            yield strip.shortened(rng)
    if rng.random() < DROWNED_SHARE:
        lost = Strip(
            drowned(strip.ecg_mv, noise, rng), strip.patient, Recorder.LAID, (Answer.NOISE,)
        )
        yield lost if rng.random() < 0.6 else lost.shortened(rng)


def af_minute_strips(clip: Clip, readers: Readers, rng: Generator) -> Iterator[Strip]:
    """Some of these minutes start in sinus rhythm, so the intervals have to agree."""
    for lead_mv in clip.leads_mv:
        for half_mv in np.array_split(lead_mv, 2):
            rr_s = np.diff(find_beats(half_mv, FS, readers.detector)) / FS
            if len(rr_s) < 2 or readers.intervals(interval_input(rr_s)).item() < MIN_AF_LOG_ODDS:
                continue
            strip = Strip(half_mv, clip.record.patient, Recorder.HOLTER, (Answer.AF,), True, _IN_AF)
            yield from (strip, strip.shortened(rng))


def resting_strips(
    clip: Clip, noted: Resting, leads: AllLeads, noise: Noise, rng: Generator
) -> Iterator[Strip]:
    answers = {RhythmGroup.AF: (Answer.AF,), RhythmGroup.FLUTTER: (Answer.FLUTTER,)}
    strip = Strip(
        clip.leads_mv[0],
        clip.record.patient,
        Recorder.RESTING,
        answers.get(noted.rhythm, NO_AF),
        as_recorded=True,
        beats_s=leads.beats / FS,
        kinds=_resting_kinds(noted, leads),
    )
    yield from (strip, strip.spoiled(noise, SEVERITY, rng))
    rare = noted.rhythm is not RhythmGroup.SINUS
    for _ in range(OTHER_LEADS_IF_RARE if rare else OTHER_LEADS):
        lead_mv = some_lead(len(clip.leads_mv), rng) @ clip.leads_mv
        other = replace(strip, ecg_mv=lead_mv, as_recorded=False)
        yield other.spoiled(noise, SEVERITY, rng) if rng.random() < 0.3 else other


def holter_strips(
    holter: Holter, readers: Readers, noise: Noise, rng: Generator
) -> Iterator[Strip]:
    """Every window of an audited record, and the AF and the most uneven windows of another."""
    af, uneven = believed_windows(holter, readers.intervals)
    others = list(uneven) if holter.audited else uneven_picks(uneven, UNAUDITED_WINDOWS, rng)
    for start_s in [*af, *others]:
        span_s = start_s, start_s + SCREEN_S
        symbols = holter.annotations.symbols_in(*span_s)
        kinds = np.array([int(_SYMBOLS.get(symbol, Beat.ANY)) for symbol in symbols], dtype=np.intp)
        leads_mv = rng.permutation(holter.leads_mv[:, start_s * FS : span_s[1] * FS])
        beats_s = (holter.annotations.beats_in(*span_s) - start_s)[: len(kinds)]
        otherwise = Beat.FALSE if len(kinds) else _IN_AF if start_s in af else Beat.ANY
        if otherwise is Beat.ANY and (leads := AllLeads.of(leads_mv, readers.detector)):
            beats_s, kinds = leads.beats / FS, _plain_kinds(leads, atrial=True)
        instructive = start_s in af or np.isin(kinds, [Beat.ATRIAL, Beat.VENTRICULAR]).any()
        for lead_mv in leads_mv[: None if instructive else 1]:
            strip = Strip(
                lead_mv,
                holter.record.patient,
                Recorder.HOLTER,
                (Answer.AF,) if start_s in af else NO_AF,
                as_recorded=True,
                otherwise=otherwise,
                beats_s=beats_s,
                kinds=kinds,
            )
            yield strip
            if instructive or rng.random() < 0.3:
                mixed = replace(strip, ecg_mv=some_lead(len(leads_mv), rng) @ leads_mv)
                yield replace(mixed, as_recorded=False).shortened(rng)
            if instructive and rng.random() < 0.5:
                yield strip.spoiled(noise, SEVERITY, rng)


def _resting_kinds(noted: Resting, leads: AllLeads) -> Indices:
    """The cardiologist says only which kinds there are. The twelve leads say which beats they are,
    where that is plain."""
    atrial = BeatKind.ATRIAL in noted.extra_beats and noted.rhythm is not RhythmGroup.AF
    kinds = _plain_kinds(leads, atrial)
    if noted.extra_beats == {BeatKind.VENTRICULAR}:
        kinds[1:-1][leads.likeness[1:-1] < OTHER_ORIGIN] = Beat.VENTRICULAR
    return kinds


def _plain_kinds(leads: AllLeads, atrial: bool) -> Indices:
    """A beat of the usual shape in every lead is normal, or else, if early, `atrial`."""
    rr = np.diff(leads.beats)
    share = np.append(np.nan, rr / median(rr))
    usual = leads.likeness > 0.9
    kinds = np.where(usual, Beat.NORMAL, Beat.ANY)
    if atrial:
        # Where half of the beats are early the median is no guide, but the next interval is.
        before_wait = np.concatenate([[False], rr[:-1] < EARLY * rr[1:], [False]])
        kinds[~(share > ON_TIME) | before_wait] |= Beat.ATRIAL
        # An interval after a false or a ventricular beat says nothing of the atria.
        kinds[usual & np.roll(usual, 1) & (share < EARLY)] = Beat.ATRIAL
    return kinds
