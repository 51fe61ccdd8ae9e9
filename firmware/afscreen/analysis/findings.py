"""What a screen names beside its verdict. A trace that gets no verdict can still be urgent."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from afscreen.analysis.beat_typing import type_beats
from afscreen.analysis.conditioning import FS
from afscreen.analysis.fast_wide import fast_wide_chance
from afscreen.analysis.model import Judgement, Model
from afscreen.analysis.observation import Observation
from afscreen.analysis.qrs import qrs_duration_ms
from afscreen.analysis.quality import MIN_QRS_MV, MIN_RATE_BPM
from afscreen.analysis.result import MANY_EXTRA_BEATS, BeatKind, Finding, Verdict
from afscreen.analysis.rhythm import MIN_INTERVALS
from afscreen.analysis.shape import BEAT, span, unit_rows
from afscreen_gateware.common.arrays import Floats

# The rates beyond which resuscitation guidelines expect a rhythm to cause symptoms by itself.
VERY_SLOW_BPM = 40
VERY_FAST_BPM = 150
WIDE_QRS_MS = 120
# Up to this rate, a wide QRS is far more often sinus rhythm with a bundle branch block.
FAST_AND_WIDE_BPM = 120
# The network's probability above which a rhythm is fast and wide, and above which noise may be.
FAST_AND_WIDE_ABOVE = 0.8
DOUBT_ABOVE = 0.2
PAUSE_S = 3.0
# Noise hides beats, so a pause or a very slow rate is believed only in a plainly clean recording.
CLEAN_NOISE_BELOW = 0.15
# A beat's own waves reach this far after it and before it. What lies between must be still: less
# than these shares of the usual QRS complex's height and slope, or it could be a beat.
AFTER_BEAT_S, BEFORE_BEAT_S = 0.6, 0.3
STILL_HEIGHT, STILL_SLOPE = 0.6, 0.3
# Nor may it correlate this well with the usual beat, as no P wave or noise does.
FAINT_LIKENESS = 0.95
_QRS_AND_T = span(-120, 400) - BEAT[0]
# Beats too few to be judged must be this many, and this much alike, to count as a heart's.
FEWEST_BEATS, FEW_BEATS_LIKENESS = 3, 0.95


@dataclass(frozen=True)
class Findings:
    """`maybe_fast_and_wide` is for a trace that looks like such a rhythm, but not surely."""

    named: tuple[Finding, ...]
    maybe_fast_and_wide: bool
    qrs_ms: float | None = None
    beat_kinds: tuple[BeatKind, ...] = ()

    @property
    def extra_beats(self) -> int:
        return sum(kind is not BeatKind.NORMAL for kind in self.beat_kinds)


def find(seen: Observation, judged: Judgement | None, model: Model) -> Findings:
    """The findings, the weightiest first. `judged` is None where the beats can't be read."""
    chance = fast_wide_chance(seen.trace, model.fast_wide)
    sure = chance > FAST_AND_WIDE_ABOVE
    if judged is None:
        named = (Finding.FAST_AND_WIDE,) if sure else _of_few_beats(seen, model)
        return Findings(named, not sure and chance > DOUBT_ABOVE)

    p, limits = judged.probabilities, judged.limits
    in_af = p[Verdict.AF] > limits.af_above
    # In AF every beat comes at random, so none is early.
    beats = replace(judged.beats, atrial=judged.beats.atrial * (not in_af))
    kinds = beats.kinds
    qrs_ms = qrs_duration_ms(seen.dominant, model.qrs)
    rate_bpm = round(seen.rhythm.heart_rate_bpm or 0)
    sure_rate_bpm = rate_bpm * float(np.mean(beats.false < 0.5))
    clean = p[Verdict.UNREADABLE] < CLEAN_NOISE_BELOW
    wide = qrs_ms >= WIDE_QRS_MS
    fast_and_wide = sure or (wide and sure_rate_bpm > FAST_AND_WIDE_BPM)
    present = {
        Finding.FAST_AND_WIDE: fast_and_wide,
        Finding.PAUSE: clean and any(_still_waits(seen, PAUSE_S)),
        Finding.VERY_SLOW: clean and rate_bpm < VERY_SLOW_BPM,
        Finding.VERY_FAST: sure_rate_bpm > VERY_FAST_BPM,
        Finding.FLUTTER: not sure
        and judged.flutter > max(limits.flutter_above, p[Verdict.AF] * in_af),
        Finding.VENTRICULAR_EXTRA_BEATS: kinds.count(BeatKind.VENTRICULAR) >= MANY_EXTRA_BEATS,
        Finding.ATRIAL_EXTRA_BEATS: kinds.count(BeatKind.ATRIAL) >= MANY_EXTRA_BEATS,
        Finding.WIDE_QRS: wide and not fast_and_wide,
    }
    return Findings(tuple(name for name, there in present.items() if there), False, qrs_ms, kinds)


def waits(seen: Observation, at_least_s: float) -> Iterator[tuple[slice, Floats]]:
    """Each long wait for a beat, at either end too, and its trace clear of the beats' own waves."""
    edges = np.concatenate([[0], seen.beats, [len(seen.trace.clean_mv)]])
    for index in np.flatnonzero(np.diff(edges) >= at_least_s * FS):
        start, stop = edges[index : index + 2]
        between = slice(start + round(AFTER_BEAT_S * FS), stop - round(BEFORE_BEAT_S * FS))
        yield slice(start, stop), seen.trace.clean_mv[between]


def _of_few_beats(seen: Observation, model: Model) -> tuple[Finding, ...]:
    """The findings of a heart so slow that the quality gate finds no rate to trust."""
    count, rate_bpm = len(seen.beats), seen.rhythm.heart_rate_bpm
    if count < FEWEST_BEATS or (count > MIN_INTERVALS and (rate_bpm or np.inf) >= MIN_RATE_BPM):
        return ()
    typers = [fold.typer for fold in model.folds]
    very_slow = (
        60 / np.diff(seen.rhythm.beats_s).mean() < VERY_SLOW_BPM
        and seen.dominant.qrs_mv > MIN_QRS_MV
        and seen.dominant.twin_likeness.min() > FEW_BEATS_LIKENESS
        and all(_still_waits(seen, 60 / VERY_SLOW_BPM))
        and type_beats(seen.trace, seen.beats, typers).false.max() < 0.5
    )
    if not very_slow:
        return ()
    return (Finding.PAUSE,) * any(_still_waits(seen, PAUSE_S)) + (Finding.VERY_SLOW,)


def _still_waits(seen: Observation, at_least_s: float) -> Iterator[bool]:
    """For each long wait, whether the trace is watched and has nothing that could be a beat."""
    shapes = seen.dominant
    for wait, between_mv in waits(seen, at_least_s):
        yield bool(
            seen.trace.usable[wait].all()
            and np.ptp(between_mv) < STILL_HEIGHT * shapes.qrs_mv
            and _steepest(between_mv) < STILL_SLOPE * _steepest(shapes.usual_beat_mv)
            and not _holds_faint_beat(between_mv, shapes.usual_beat_mv)
        )


def _holds_faint_beat(ecg_mv: Floats, usual_beat_mv: Floats) -> bool:
    """A loose contact shrinks the beats, and leaves their shape."""
    stretches = np.lib.stride_tricks.sliding_window_view(ecg_mv, len(_QRS_AND_T))
    likeness = unit_rows(stretches) @ unit_rows(usual_beat_mv[_QRS_AND_T])
    return bool(likeness.max() > FAINT_LIKENESS)


def _steepest(ecg_mv: Floats) -> float:
    return float(np.abs(np.diff(ecg_mv)).max())
