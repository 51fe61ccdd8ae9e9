"""From the model's judgement and the findings to a verdict and its reasons."""

import numpy as np

from afscreen.analysis.conditioning import FS
from afscreen.analysis.findings import CLEAN_NOISE_BELOW, Findings, waits
from afscreen.analysis.model import Judgement
from afscreen.analysis.observation import Observation
from afscreen.analysis.quality import MAX_UNUSABLE_SHARE
from afscreen.analysis.result import MANY_EXTRA_BEATS, Finding, Reason, Verdict
from afscreen.analysis.rhythm import Rhythm
from afscreen.analysis.samples import median

SLOW_BPM = 50
FAST_BPM = 100
# The model blurs those limits, which the rules here judge exactly. So this close to one, its odds
# of "other" must be this high before they count as a sign of anything but the rate.
NEAR_LIMIT_BPM, NEAR_LIMIT_ODDS = 3, 9
# Under this, the stretches before the QRS complexes have little in common.
MIN_P_LIKENESS = 0.6
# Successive intervals of a regular rhythm differ by less than this share, as a rule.
MAX_REGULAR_STEP = 0.03
# A strip with more of its beats marked than this can't be called regular, harmless as it may be.
MAX_IRREGULAR_SHARE = 0.3
# A pause this long is rare in a heart and common where noise hides the beats, so it is believed
# only in a recording that is plainly clean.
LONG_PAUSE_S = 3.5
# An artefact may have hidden beats in a wait that is this long, and twice the usual one.
HIDING_WAIT_S = 1.2

Call = tuple[Verdict, tuple[Reason, ...]]


def decide(seen: Observation, judged: Judgement, found: Findings, shortest_s: float) -> Call:
    """The default method's call on a recording that passed the gate and is not too noisy."""
    p, limits = judged.probabilities, judged.limits
    if too_short(seen, shortest_s):
        return Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,)
    reasons = rate_reasons(seen.rhythm)
    if p[Verdict.AF] > limits.af_above:
        return Verdict.AF, _signs_of_af(seen) + reasons
    if p[Verdict.AF] >= limits.no_af_below:
        return Verdict.INCONCLUSIVE, (Reason.TOO_CLOSE, *reasons)
    # A wide QRS says nothing against the rhythm; every other finding does.
    unusual = _looks_other(seen, judged) or bool(set(found.named) - {Finding.WIDE_QRS})
    if found.extra_beats >= (1 if unusual else MANY_EXTRA_BEATS):
        reasons += (Reason.EXTRA_BEATS,)
    elif seen.rhythm.share_of_intervals(seen.rhythm.irregular) > MAX_IRREGULAR_SHARE:
        reasons += (Reason.IRREGULAR,)
    if reasons or unusual:
        return Verdict.OTHER, reasons or (Reason.ATYPICAL,)
    return Verdict.SINUS, (Reason.REGULAR,)


def too_short(seen: Observation, shortest_s: float) -> bool:
    """Resampling may round a sample away, which must not cost a ten-second ECG its verdict."""
    return seen.trace.usable_s + 1 / FS < shortest_s


def too_noisy(seen: Observation, judged: Judgement) -> bool:
    beats_vanish = seen.rhythm.rr_s.max() > LONG_PAUSE_S
    most = CLEAN_NOISE_BELOW if beats_vanish else judged.limits.unreadable_above
    return (
        judged.probabilities[Verdict.UNREADABLE] > most
        or _unwatched_share(seen) > MAX_UNUSABLE_SHARE
    )


def _unwatched_share(seen: Observation) -> float:
    """The gaps, and the waits in which the trace swings more than a beat, as electrode pops do."""
    watched = seen.trace.usable.copy()
    long_s = max(HIDING_WAIT_S, 2 * float(median(seen.rhythm.rr_s)))
    for wait, between_mv in waits(seen, long_s):
        watched[wait] &= np.ptp(between_mv) < seen.dominant.qrs_mv
    return 1 - float(watched.mean())


def rate_reasons(rhythm: Rhythm) -> tuple[Reason, ...]:
    """Judged on the rate as it is shown, in whole beats a minute."""
    rate_bpm = round(rhythm.heart_rate_bpm or 0)
    if rate_bpm < SLOW_BPM:
        return (Reason.SLOW,)
    return (Reason.FAST,) if rate_bpm > FAST_BPM else ()


def _looks_other(seen: Observation, judged: Judgement) -> bool:
    rate_bpm = seen.rhythm.heart_rate_bpm or 0
    near = min(abs(rate_bpm - SLOW_BPM), abs(rate_bpm - FAST_BPM)) < NEAR_LIMIT_BPM
    p = judged.probabilities
    return p[Verdict.OTHER] > p[Verdict.SINUS] * (NEAR_LIMIT_ODDS if near else 1)


def _signs_of_af(seen: Observation) -> tuple[Reason, ...]:
    signs = {
        Reason.IRREGULAR: seen.features["rr_step_p50"] > MAX_REGULAR_STEP,
        Reason.NO_P_WAVES: seen.features["p_late_likeness"] < MIN_P_LIKENESS,
    }
    return tuple(reason for reason, present in signs.items() if present) or (Reason.ATYPICAL,)
